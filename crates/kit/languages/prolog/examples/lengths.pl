main :-
    length([a, b, c], N), write(N), nl,
    length(Fresh, 2), Fresh = [x, y], write(Fresh), nl,
    length([a|Tail], 3), Tail = [b, c], write(Tail), nl,
    ( length(Open, Size), maplist(=(o), Open), write(Size-Open), nl, Size >= 3 -> true ; true ),
    ( length([a, b|_], 1) -> write(yes) ; write(no) ), nl,
    between(1, inf, K), K * K > 5000, !, write(K), nl.
:- initialization(main).
