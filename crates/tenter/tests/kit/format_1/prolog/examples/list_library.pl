all(X, Goal) :- findall(X, Goal, Xs), write(Xs), nl.
main :-
    all(F+B, append(F, B, [1, 2, 3])), all(X-R, select(X, [a, b, c], R)), all(P, permutation([1, 2, 3], P)),
    all(I-X, nth1(I, [a, b], X)), all(X, nth0(2, [a, b, c], X)), all(R, reverse([1, 2, 3], R)),
    all(X, last([1, 2, 3], X)), all(L, delete([a, b, a, c], a, L)), all(X, memberchk(k-X, [j-1, k-2, k-3])),
    numlist(1, 200, Ns), sum_list(Ns, Sum), max_list(Ns, Max), min_list(Ns, Min), write(Sum/Max/Min), nl,
    all(L, append([[1], [], [2, 3]], L)), all(X, between(3, 1, X)), all(X, succ(X, 4)).
:- initialization(main).
