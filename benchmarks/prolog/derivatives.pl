% Takes the third derivative of four expressions many times, and counts the nodes of the results.

derive(U + V, X, DU + DV) :- !, derive(U, X, DU), derive(V, X, DV).
derive(U - V, X, DU - DV) :- !, derive(U, X, DU), derive(V, X, DV).
derive(U * V, X, DU * V + U * DV) :- !, derive(U, X, DU), derive(V, X, DV).
derive(U / V, X, (DU * V - U * DV) / V ^ 2) :- !, derive(U, X, DU), derive(V, X, DV).
derive(U ^ N, X, N * U ^ M * DU) :- !, M is N - 1, derive(U, X, DU).
derive(sin(U), X, cos(U) * DU) :- !, derive(U, X, DU).
derive(cos(U), X, (0 - sin(U)) * DU) :- !, derive(U, X, DU).
derive(log(U), X, DU / U) :- !, derive(U, X, DU).
derive(X, X, 1) :- !.
derive(_, _, 0).

sample((x + 1) * (x ^ 2 + y) * (x ^ 3 - 3)).
sample(x / (x + y) / x).
sample(log(log(x * x))).
sample(sin(x) * cos(2 * x)).

third(E, D3) :- derive(E, x, D1), derive(D1, x, D2), derive(D2, x, D3).

nodes(T, 1) :- atomic(T), !.
nodes(T, N) :- T =.. [_|Parts], all_nodes(Parts, 1, N).
all_nodes([], N, N).
all_nodes([T|Ts], Before, N) :- nodes(T, Own), After is Before + Own, all_nodes(Ts, After, N).

again(1, E, D) :- !, third(E, D).
again(N, E, D) :- third(E, _), M is N - 1, again(M, E, D).

main :- forall(sample(E), ( again(8000, E, D), nodes(D, N), write(N), nl )).
:- initialization(main).
