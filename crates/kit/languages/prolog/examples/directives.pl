:- use_module(library(lists)).
:- initialization(( greet(second), halt )).
greet(Who) :- member(Word, [hello, ' ', Who]), write(Word), fail.
greet(_) :- nl.
:- greet(first).
:- initialization(greet(never)).
