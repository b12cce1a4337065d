value(N, _, N) :- integer(N).
value(Name, Store, V) :- atom(Name), memberchk(Name = V, Store).
value(E, Store, V) :- E =.. [Op, A, B], value(A, Store, X), value(B, Store, Y), Ground =.. [Op, X, Y], V is Ground.
true_in(Test, Store) :- Test =.. [Op, A, B], value(A, Store, X), value(B, Store, Y), call(Op, X, Y).
run([], Store, Store).
run([S|Ss], Before, After) :- run(S, Before, Middle), run(Ss, Middle, After).
run(set(Name, E), Store, [Name = V|Rest]) :- value(E, Store, V), delete(Store, Name = _, Rest).
run(if(Test, Yes, No), Before, After) :- ( true_in(Test, Before) -> run(Yes, Before, After) ; run(No, Before, After) ).
run(while(Test, Body), Before, After) :- run(if(Test, [Body, while(Test, Body)], []), Before, After).
main :- run([set(n, 27), set(steps, 0),
             while(n > 1, [if(n mod 2 =:= 0, set(n, n // 2), set(n, 3 * n + 1)), set(steps, steps + 1)])], [], Store),
    write(Store), nl.
:- initialization(main).
