replace(Old, New, Term, New) :- Term == Old, !.
replace(_, _, Term, Term) :- \+ compound(Term), !.
replace(Old, New, Term, Result) :- Term =.. [Name|As], maplist(replace(Old, New), As, Bs), Result =.. [Name|Bs].
main :-
    functor(point(1, 2, 3), Name, Arity), write(Name/Arity), nl,
    functor(Row, row, 3), arg(1, Row, a), arg(3, Row, c), arg(2, Row, b), write(Row), nl,
    findall(N-A, arg(N, Row, A), All), write(All), nl,
    ( arg(4, Row, _) -> write(yes) ; write(no) ), nl,
    functor(Atom, alone, 0), 7 =.. Parts, [x, y] =.. Cell, writeq([Atom, Parts, Cell]), nl,
    replace(x, 2 * y, f(x, g(x + 1), [x]), Replaced), write(Replaced), nl,
    copy_term(p(X, Y, X), p(1, 2, Third)), ( var(X), var(Y) -> write(Third) ; write(shared) ), nl.
:- initialization(main).
