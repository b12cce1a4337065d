main :-
    msort([f(b), 10, zebra, g(a, a), -2, f(a), 'Apple', [1], 2, h(z), zebra], All), writeq(All), nl,
    sort([c, a, b, a, c], Set), write(Set), nl,
    keysort([2-b, 1-z, 2-a, 1-y, 0-m], Stable), write(Stable), nl,
    forall(member(A/B, [1/2, b/a, f(1)/f(1), z/f(a), _/0, f(1, 2)/f(1, 1)]), ( compare(O, A, B), write(O) )), nl,
    ( a @< b, f(a) @> z, 1 @=< 1, g(1) @>= f(2) -> write(ordered) ; write(disordered) ), nl.
:- initialization(main).
