colour(red). colour(green). colour(blue).
borders([1-2, 1-3, 2-3, 2-4, 3-4, 4-5, 3-5, 5-6, 6-1]).
paint([], _).
paint([Region-Colour|Rest], Done) :-
    colour(Colour), borders(Borders),
    \+ ( member(Other-Colour, Done), ( member(Region-Other, Borders) ; member(Other-Region, Borders) ) ),
    paint(Rest, [Region-Colour|Done]).
main :- findall(R-_, between(1, 6, R), Map), findall(Map, paint(Map, []), Maps), Maps = [First|_], length(Maps, N), write(N:First), nl.
:- initialization(main).
