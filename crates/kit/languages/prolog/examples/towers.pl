move(0, _, _, _, Moves, Moves) :- !.
move(N, From, To, Spare, Moves, Rest) :-
    M is N - 1, move(M, From, Spare, To, Moves, [From -> To|Middle]), move(M, Spare, To, From, Middle, Rest).
main :- move(3, left, right, middle, Few, []), write(Few), nl, move(12, a, b, c, Many, []), length(Many, N), write(N), nl.
:- initialization(main).
