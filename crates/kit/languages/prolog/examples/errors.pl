try(Goal) :- catch((Goal, write(succeeded)), error(Formal, _), write(Formal)), nl.
halve(X, Y) :- Y is X // 2.
main :-
    try(_ is foo + 1), try(halve(_, _)), try(halve(f(1), _)), try(_ is 1 // 0), try(_ is 5 mod 0),
    try(1 < a), try(missing(1, 2)), try(call(_)), try(call(3)), try(functor(_, _, _)), try(arg(x, f(1), _)),
    try(arg(1, atom, _)), try(_ =.. [f(a), b]), try(length(_, -1)), try(length([a|b], _)),
    try(between(1, x, _)), try(atom_length(_, _)), try(throw(_)), try(halve(8, 4)).
:- initialization(main).
