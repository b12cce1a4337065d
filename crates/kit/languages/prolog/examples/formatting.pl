row(Name, Score) :- format("~a scored ~d~n", [Name, Score]).
main :-
    row(ada, 31), row('Ben Ng', -4),
    format('~w and ~q~n', ['A b', 'A b']), format("~s~c ~~ ~w~n", [[104, 105], 0'!, f([1, 2])]),
    format("alone: ~w~n", hello), format("none~n"), writeln("line\twith a tab").
:- initialization(main).
