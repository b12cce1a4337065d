build(0, []) :- !.
build(N, [N|Ns]) :- M is N - 1, build(M, Ns).
total([], 0).
total([X|Xs], Sum) :- total(Xs, Rest), Sum is Rest + X.
nest(0, T, T) :- !.
nest(N, T, Deep) :- M is N - 1, nest(M, pair(T, N), Deep).
main :- build(50000, Ns), total(Ns, Sum), write(Sum), nl, copy_term(Ns, Copy), Copy == Ns,
    nest(20000, _, A), nest(20000, core, B), copy_term(A, C), C = B, compare(Order, A, C), write(Order), nl.
:- initialization(main).
