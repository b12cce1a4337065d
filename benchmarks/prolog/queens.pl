% Finds every way to place 11 queens, choosing a column for each row in turn.

take(X, [X|Rest], Rest).
take(X, [Y|Ys], [Y|Rest]) :- take(X, Ys, Rest).

unattacked([], _, _).
unattacked([Other|Others], Column, Distance) :-
    Column =\= Other + Distance,
    Column =\= Other - Distance,
    Further is Distance + 1,
    unattacked(Others, Column, Further).

place([], Placed, Placed).
place(Free, Placed, Board) :-
    take(Column, Free, Left),
    unattacked(Placed, Column, 1),
    place(Left, [Column|Placed], Board).

main :-
    findall(Column, between(1, 11, Column), Columns),
    findall(Board, place(Columns, [], Board), Boards),
    Boards = [First|_],
    length(Boards, Count),
    write(First), nl, write(Count), nl.
:- initialization(main).
