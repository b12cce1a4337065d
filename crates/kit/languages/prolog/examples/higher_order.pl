square(X, Y) :- Y is X * X.
add(X, Y, Z) :- Z is X + Y.
even(X) :- X mod 2 =:= 0.
compose(F, G, X, Z) :- call(F, X, Y), call(G, Y, Z).
iterate(0, _, X, X) :- !.
iterate(N, F, X, Z) :- call(F, X, Y), M is N - 1, iterate(M, F, Y, Z).
main :-
    numlist(1, 8, Xs), maplist(square, Xs, Squares), maplist(add, Xs, Squares, Sums), write(Sums), nl,
    include(even, Squares, Even), exclude(even, Squares, Odd), write(Even/Odd), nl,
    foldl(add, Sums, 0, Total), write(Total), nl,
    maplist(compose(add(1), square), Xs, Ys), write(Ys), nl,
    iterate(5000, compose(succ, add(2)), 0, Far), write(Far), nl.
:- initialization(main).
