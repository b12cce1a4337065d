same(X, X).
twice(f(X), g(X), X).
swap(p(A, B), p(B, A)).
deep(a(b(c(d(e(f(X), Y))))), X, Y).
holds(Goal) :- ( Goal -> write(yes) ; write(no) ), nl.
main :-
    same(f(A, b, C), f(a, B, B)), write([A, B, C]), nl,
    holds(same(f(X, X), f(1, 2))), holds(same(f(_), f(_, _))), holds(same(f, f(_))), holds(f(X, 1) \= f(2, X)),
    holds(twice(V, V, _)), twice(F, G, 5), write(F-G), nl,
    swap(P, P), P = p(1, Other), write(Other), nl,
    deep(T, 1, 2), write(T), nl, deep(T, I, J), write(I+J), nl,
    K = L, L = M, M = N, N = end, write(K), nl,
    holds(( Q = R, Q == R )), holds(_ == _), holds(same(1, one)), holds(same([], '[]')).
:- initialization(main).
