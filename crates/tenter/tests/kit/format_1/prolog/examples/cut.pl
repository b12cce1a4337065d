digit(1). digit(2). digit(3).
first(X) :- digit(X), !.
pair(X, Y) :- digit(X), !, digit(Y).
in_branch(X) :- ( digit(X), X > 1, ! ; X = none ).
in_branch(later).
in_condition(X) :- ( digit(X), !, X > 1 -> true ; X = else ).
in_condition(later).
in_then(X) :- digit(X), ( X >= 2 -> ! ; true ).
in_call(X) :- call((digit(X), !)).
in_call(later).
in_negation(X) :- digit(X), \+ (digit(Y), !, Y =:= X).
all(X, Goal) :- findall(X, Goal, Xs), write(Xs), nl.
main :- all(X, first(X)), all(X-Y, pair(X, Y)), all(X, in_branch(X)), all(X, in_condition(X)),
    all(X, in_then(X)), all(X, in_call(X)), all(X, in_negation(X)).
:- initialization(main).
