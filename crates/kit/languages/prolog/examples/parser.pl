sum(Value, S0, S) :- product(First, S0, S1), more_terms(First, Value, S1, S).
more_terms(Left, Value, [+|S0], S) :- product(Right, S0, S1), more_terms(Left + Right, Value, S1, S).
more_terms(Left, Value, [-|S0], S) :- product(Right, S0, S1), more_terms(Left - Right, Value, S1, S).
more_terms(Value, Value, S, S).
product(Left * Right, S0, S) :- factor(Left, S0, [*|S1]), product(Right, S1, S).
product(Value, S0, S) :- factor(Value, S0, S).
factor(N, [N|S], S) :- integer(N).
factor(Value, ['('|S0], S) :- sum(Value, S0, [')'|S]).
try(Tokens) :- ( sum(Tree, Tokens, []) -> Value is Tree, write(Tree = Value) ; write(rejected) ), nl.
main :- try([1, +, 2, *, 3]), try(['(', 1, +, 2, ')', *, 3, -, 4, -, 5]), try([1, +, *]), try([9, -, '(', 4, -, 1, ')']).
:- initialization(main).
