% Clauses are tried in order, whichever arguments are bound.
fact(a, 1). fact(b, 2). fact(a, 3). fact(_, 4). fact(f(x), 5). fact(f(x, y), 6). fact(f, 7). fact(1, 8). fact([], 9). fact(b, 1).
size(N, many) :- N > 1.
size(0, none).
size(1, one).
size(N, odd) :- N mod 2 =:= 1.
all(X, Goal) :- findall(X, Goal, Xs), write(Xs), nl.
main :- forall(member(Key, [a, b, f(_), f(_, _), f, 1, [], other, _]), all(N, fact(Key, N))),
    all(K, fact(K, 1)), forall(between(0, 3, N), all(S, size(N, S))).
:- initialization(main).
