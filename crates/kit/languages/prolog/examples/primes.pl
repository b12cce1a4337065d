sieve([], []).
sieve([P|Xs], [P|Ps]) :- strike(Xs, P, Left), sieve(Left, Ps).
strike([], _, []).
strike([X|Xs], P, Left) :- ( X mod P =:= 0 -> Left = Rest ; Left = [X|Rest] ), strike(Xs, P, Rest).
main :- numlist(2, 1000, Ns), sieve(Ns, Ps), length(Ps, N), write(N), nl,
    findall(P, ( append(_, [P, Q|_], Ps), Q - P =:= 2, P > 800 ), Twins), write(Twins), nl.
:- initialization(main).
