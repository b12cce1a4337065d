digit(1). digit(2). digit(3).
add(X, Y, Z) :- Z is X + Y.
seven(A, B, C, D, E, F, G) :- write([A, B, C, D, E, F, G]), nl.
all(X, Goal) :- findall(X, Goal, Xs), write(Xs), nl.
main :-
    all(X, (digit(X), X > 1)), all(X, (digit(X), ! ; X = 9)), all(X, (digit(X) ; X = 9)),
    all(X, (digit(X) -> true ; X = 9)), all(X-Y, (digit(X), (X > 1 -> ! ; true), digit(Y))),
    all(X, (digit(X), \+ X = 2)), all(X, once(digit(X))), all(X, (fail -> X = 1)),
    Add = add(10), call(Add, 5, Sum), write(Sum), nl,
    Is = is, call(Is, Product, 6 * 7), write(Product), nl,
    Seven = seven(a, b), call(Seven, c, d, e, f, g),
    Goal =.. [digit, D], Goal, D > 2, write(D), nl,
    atom_concat(dig, it, Name), all(X, call(Name, X)).
:- initialization(main).
