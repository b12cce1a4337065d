% The fewest pourings that leave 4 litres in a jug of 5, with another of 3.
pour(_-B, 5-B). pour(A-_, A-3). pour(_-B, 0-B). pour(A-_, A-0).
pour(A-B, C-D) :- Moved is min(A, 3 - B), C is A - Moved, D is B + Moved.
pour(A-B, C-D) :- Moved is min(B, 5 - A), C is A + Moved, D is B - Moved.
search([[4-B|Path]|_], _, [4-B|Path]) :- !.
search([[State|Path]|Queue], Seen, Found) :-
    findall([Next, State|Path], ( pour(State, Next), \+ member(Next, Seen) ), Longer),
    append(Queue, Longer, All), search(All, [State|Seen], Found).
main :- search([[0-0]], [], Backwards), reverse(Backwards, Path), write(Path), nl.
:- initialization(main).
