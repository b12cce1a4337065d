encode([], []).
encode([X|Xs], [N*X|Runs]) :- run(Xs, X, 1, N, Rest), encode(Rest, Runs).
run([X|Xs], X, Before, N, Rest) :- !, After is Before + 1, run(Xs, X, After, N, Rest).
run(Rest, _, N, N, Rest).
say([], []).
say([N*X|Runs], [N, X|Digits]) :- say(Runs, Digits).
look(0, Digits, Digits) :- !.
look(N, Digits, Last) :- encode(Digits, Runs), say(Runs, Next), M is N - 1, look(M, Next, Last).
main :- encode([a, a, b, c, c, c], Runs), write(Runs), nl, look(5, [1], Short), write(Short), nl,
    look(22, [1], Long), length(Long, N), write(N), nl.
:- initialization(main).
