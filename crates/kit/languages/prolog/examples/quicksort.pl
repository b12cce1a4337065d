quick([], Sorted, Sorted).
quick([Pivot|Xs], Sorted, Rest) :- split(Xs, Pivot, Low, High), quick(Low, Sorted, [Pivot|Middle]), quick(High, Middle, Rest).
split([], _, [], []).
split([X|Xs], Pivot, [X|Low], High) :- X < Pivot, !, split(Xs, Pivot, Low, High).
split([X|Xs], Pivot, Low, [X|High]) :- split(Xs, Pivot, Low, High).
noise(0, _, []) :- !.
noise(N, Seed, [X|Xs]) :- X is (Seed * 7919 + 13) mod 10007, M is N - 1, noise(M, X, Xs).
main :- noise(600, 1, Xs), quick(Xs, Sorted, []), msort(Xs, Sorted), Sorted = [A, B, C|_], last(Sorted, Z), write([A, B, C, Z]), nl.
:- initialization(main).
