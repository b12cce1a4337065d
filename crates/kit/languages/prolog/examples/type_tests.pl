kinds(Term, Kinds) :-
    findall(Kind, ( member(Kind, [var, nonvar, atom, number, integer, atomic, compound, callable, is_list, ground]),
                    call(Kind, Term) ), Kinds).
main :- forall(member(Term, [_, a, 'A b', 12, -3, f(_), [1, 2], [1|_], a - b, "text", {}]), ( kinds(Term, Ks), write(Ks), nl )).
:- initialization(main).
