main :-
    forall(member(Term, [1 - (2 - 3), (1 - 2) - 3, 2 * (3 + 4), -(1), -(-(a)), a - -1, -(1 + 2), \+ a, 7 mod 2,
                         f(x) mod (a + b), (a :- b, c ; d -> e), f((a, b)), [a, b|c], {x, y}, 'Hello, world', [],
                         f(+), a = \+, 2 ** 3, a:b:c, 'it''s', "a string", f('A', b, 'c d', ','), -(2 ^ 2), [(a :- b)]]),
           ( write(Term), tab(2), writeq(Term), nl )).
:- initialization(main).
