plus(z, Y, Y).
plus(s(X), Y, s(Z)) :- plus(X, Y, Z).
times(z, _, z).
times(s(X), Y, Z) :- times(X, Y, W), plus(Y, W, Z).
peano(0, z) :- !.
peano(N, s(P)) :- M is N - 1, peano(M, P).
count(z, 0).
count(s(P), N) :- count(P, M), N is M + 1.
main :- peano(2, Two), findall(X + Y, plus(X, Y, Two), Ways), write(Ways), nl,
    peano(300, Big), times(Big, Big, Square), count(Square, N), write(N), nl.
:- initialization(main).
