jump(X/Y, U/V) :- member(A/B, [1/2, 2/1, -1/2, -2/1, 1/(-2), 2/(-1), -1/(-2), -2/(-1)]),
    U is X + A, V is Y + B, between(1, 3, U), between(1, 4, V).
tour(0, Path, Path) :- !.
tour(N, [Here|Past], Path) :- jump(Here, Next), \+ memberchk(Next, Past), M is N - 1, tour(M, [Next, Here|Past], Path).
main :- findall(Path, ( between(1, 3, X), between(1, 4, Y), tour(11, [X/Y], Path) ), Paths),
    length(Paths, N), Paths = [First|_], write(N), nl, write(First), nl.
:- initialization(main).
