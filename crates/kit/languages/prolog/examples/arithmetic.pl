show(Expression) :- Value is Expression, write(Expression = Value), nl.
main :-
    forall(( member(A, [7, -7]), member(B, [2, -2]) ),
           ( Q is A // B, D is A div B, M is A mod B, R is A rem B, write([Q, D, M, R]), nl )),
    forall(member(E, [2 + 3 * 4, (2 + 3) * 4, 10 - 3 - 2, 2 ^ 3 ^ 2, 2 ** 10, 12 / 4, -(5), abs(-9), sign(-4),
                      min(3, 1), max(3, 1), gcd(84, -36), 1 << 40, -9 >> 1, 12 /\ 10, 12 \/ 3, 6 xor 3, \ 5]), show(E)),
    X is 0'a + 0x10 + 0b11 + 0o7 + 1_000, Y is X-1, Z is X -1 - -1, write(X/Y/Z), nl.
:- initialization(main).
