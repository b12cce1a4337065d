parent(ada, ben). parent(ada, cleo). parent(ben, dora). parent(ben, emil).
parent(cleo, finn). parent(dora, gus). parent(finn, hana).
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).
sibling(X, Y) :- parent(P, X), parent(P, Y), X \== Y.
cousin(X, Y) :- parent(P, X), sibling(P, Q), parent(Q, Y).
main :- ancestor(ada, X), write(X), nl, fail.
main :- findall(X-Y, cousin(X, Y), Pairs), write(Pairs), nl, findall(A, ancestor(A, hana), As), write(As), nl.
:- initialization(main).
