% Reverses lists of 30 and of 400 numbers the quadratic way, many times over.

join([], Back, Back).
join([X|Front], Back, [X|Both]) :- join(Front, Back, Both).

mirror([], []).
mirror([X|Xs], Mirrored) :- mirror(Xs, Rest), join(Rest, [X], Mirrored).

ascending(Low, High, []) :- Low > High, !.
ascending(Low, High, [Low|Rest]) :- Next is Low + 1, ascending(Next, High, Rest).

rounds(0, _, Sum, Sum) :- !.
rounds(N, List, Before, Sum) :-
    mirror(List, Mirrored),
    Mirrored = [First|_],
    After is Before + First,
    M is N - 1,
    rounds(M, Mirrored, After, Sum).

measure(Length, Rounds) :- ascending(1, Length, List), rounds(Rounds, List, 0, Sum), write(Sum), nl.

main :- measure(30, 40000), measure(400, 200).
:- initialization(main).
