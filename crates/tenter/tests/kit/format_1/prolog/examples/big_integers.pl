factorial(0, 1) :- !.
factorial(N, F) :- M is N - 1, factorial(M, G), F is N * G.
digit_sum(0, 0) :- !.
digit_sum(N, Sum) :- Rest is N // 10, digit_sum(Rest, Before), Sum is Before + N mod 10.
huge(1267650600228229401496703205376).
main :-
    factorial(40, F), write(F), nl, factorial(200, G), digit_sum(G, Sum), write(Sum), nl,
    P is 2 ^ 100, ( huge(P) -> write(same) ; write(differs) ), nl,
    Edge is 9223372036854775807 + 1, Back is Edge - Edge + 3, write(Edge/Back), nl,
    msort([P, 1, Edge, -1180591620717411303424], Sorted), write(Sorted), nl,
    Bits is (P - 1) /\ (255 << 90), write(Bits), nl.
:- initialization(main).
