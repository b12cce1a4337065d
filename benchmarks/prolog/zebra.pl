% The puzzle of the five houses, searched to the end 500 times.
% A house is house(Colour, Nation, Pet, Drink, Hobby).

among(X, [X|_]).
among(X, [_|Rest]) :- among(X, Rest).

left_of(Left, Right, [Left, Right|_]).
left_of(Left, Right, [_|Rest]) :- left_of(Left, Right, Rest).

beside(A, B, Street) :- left_of(A, B, Street).
beside(A, B, Street) :- left_of(B, A, Street).

street(Street) :-
    Street = [_, _, _, _, _],
    among(house(red, english, _, _, _), Street),
    among(house(_, spanish, dog, _, _), Street),
    among(house(green, _, _, coffee, _), Street),
    among(house(_, ukrainian, _, tea, _), Street),
    left_of(house(ivory, _, _, _, _), house(green, _, _, _, _), Street),
    among(house(_, _, snails, _, chess), Street),
    among(house(yellow, _, _, _, painting), Street),
    Street = [_, _, house(_, _, _, milk, _), _, _],
    Street = [house(_, norwegian, _, _, _)|_],
    beside(house(_, _, _, _, reading), house(_, _, fox, _, _), Street),
    beside(house(_, _, _, _, painting), house(_, _, horse, _, _), Street),
    among(house(_, _, _, juice, running), Street),
    among(house(_, japanese, _, _, singing), Street),
    beside(house(_, norwegian, _, _, _), house(blue, _, _, _, _), Street),
    among(house(_, _, zebra, _, _), Street),
    among(house(_, _, _, water, _), Street).

main :-
    findall(Owner, ( between(1, 500, _), street(Street), among(house(_, Owner, zebra, _, _), Street) ), Owners),
    Owners = [First|_],
    length(Owners, Count),
    write(First), nl, write(Count), nl.
:- initialization(main).
