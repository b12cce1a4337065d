type(_, N, int) :- integer(N), !.
type(Env, Name, T) :- atom(Name), !, memberchk(Name:Found, Env), T = Found.
type(Env, fn(X, Body), A -> B) :- type([X:A|Env], Body, B).
type(Env, app(F, X), B) :- type(Env, F, A -> B), type(Env, X, A).
type(Env, pair(X, Y), A * B) :- type(Env, X, A), type(Env, Y, B).
name_all(T, [Name|Names], Names) :- var(T), !, T = Name.
name_all(T, Before, After) :- T =.. [_|Parts], foldl(name_all, Parts, Before, After).
show(E) :- ( type([], E, T) -> name_all(T, [a, b, c, d], _), write(T) ; write(ill_typed) ), nl.
main :- show(fn(x, x)), show(fn(f, fn(g, fn(x, app(f, app(g, x)))))), show(app(fn(x, pair(x, x)), 1)), show(app(1, 2)).
:- initialization(main).
