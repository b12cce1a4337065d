% TO + GO = OUT, and AB * C = DEF with all digits different.
digits([], _).
digits([D|Ds], Pool) :- select(D, Pool, Left), digits(Ds, Left).
main :-
    numlist(0, 9, Pool),
    forall(( digits([T, O, G, U], Pool), T > 0, G > 0, O > 0, 10 * (T + G) + 2 * O =:= 100 * O + 10 * U + T ), ( write([T, O, G, U]), nl )),
    numlist(1, 6, Small),
    forall(( digits([A, B, C, D, E, F], Small), (10 * A + B) * C =:= 100 * D + 10 * E + F ), ( write([A, B] * C = [D, E, F]), nl )).
:- initialization(main).
