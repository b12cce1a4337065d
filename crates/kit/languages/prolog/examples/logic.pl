bit(0). bit(1).
truth(X, X) :- var(X), !, bit(X).
truth(0, 0).
truth(1, 1).
truth(not(A), V) :- truth(A, X), V is 1 - X.
truth(and(A, B), V) :- truth(A, X), truth(B, Y), V is X /\ Y.
truth(or(A, B), V) :- truth(A, X), truth(B, Y), V is X \/ Y.
truth(implies(A, B), V) :- truth(or(not(A), B), V).
verdict(F) :- ( \+ truth(F, 0) -> write(valid) ; \+ \+ truth(F, 1) -> write(satisfiable) ; write(impossible) ), nl.
main :- verdict(implies(and(P, implies(P, Q)), Q)), verdict(and(P, not(P))), verdict(or(P, Q)),
    forall(truth(implies(P, Q), V), ( write(P-Q-V), nl )).
:- initialization(main).
