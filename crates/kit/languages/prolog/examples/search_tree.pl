insert(leaf, K, V, node(leaf, K, V, leaf)).
insert(node(L, K0, V0, R), K, V, Tree) :- compare(Order, K, K0), insert(Order, L, K0, V0, R, K, V, Tree).
insert(<, L, K0, V0, R, K, V, node(New, K0, V0, R)) :- insert(L, K, V, New).
insert(=, L, K, _, R, K, V, node(L, K, V, R)).
insert(>, L, K0, V0, R, K, V, node(L, K0, V0, New)) :- insert(R, K, V, New).
entry(node(L, K0, V0, R), K, V) :- ( entry(L, K, V) ; K = K0, V = V0 ; entry(R, K, V) ).
height(leaf, 0).
height(node(L, _, _, R), H) :- height(L, A), height(R, B), H is max(A, B) + 1.
add(N, Before, After) :- K is N * N mod 37, insert(Before, K, N, After).
main :- numlist(1, 300, Ns), foldl(add, Ns, leaf, Tree), findall(K-V, entry(Tree, K, V), All), write(All), nl, height(Tree, H), write(H), nl.
:- initialization(main).
