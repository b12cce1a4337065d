% The predicates that are not compiled in place. Every head is in functional notation.
% `Result := operation(...)` is one of the operations in builtins.dnx.

% Control. Where a clause calls itself, the body is compiled in place and the head serves call/N.

true.
fail :- fail.
false :- fail.
repeat.
repeat :- repeat.
\+(G) :- \+ G.
not(G) :- \+ G.
once(G) :- call(G), !.
ignore(G) :- ( call(G) -> true ; true ).
forall(Condition, Action) :- forall(Condition, Action).
findall(Template, G, List) :- findall(Template, G, List).
catch(G, Catcher, Recovery) :- catch(G, Catcher, Recovery).
call(G) :- call(G).
call(G, A) :- call(G, A).
call(G, A, B) :- call(G, A, B).
call(G, A, B, C) :- call(G, A, B, C).
call(G, A, B, C, D) :- call(G, A, B, C, D).
call(G, A, B, C, D, E) :- call(G, A, B, C, D, E).
call(G, A, B, C, D, E, F) :- call(G, A, B, C, D, E, F).
call(G, A, B, C, D, E, F, H) :- call(G, A, B, C, D, E, F, H).
throw(Ball) :- '$must_be_bound'(Ball), _ := throw(Ball).
halt :- _ := exit(0).
halt(Status) :- '$must_be_integer'(Status), _ := exit(Status).

'$call'(G) :- '$is_control'(G), !, '$until_cut'(G, Rest), ( Rest = after(Next) -> !, '$call'(Next) ; true ).
'$call'(G) :- '$dispatch'(G).

'$is_control'(G) :- var(G), !, '$error'(instantiation_error).
'$is_control'(!).
'$is_control'((_, _)).
'$is_control'((_ ; _)).
'$is_control'((_ -> _)).

% Runs a body up to its first cut. Rest is then after(Goal), and else none.
'$until_cut'(G, _) :- var(G), !, '$error'(instantiation_error).
'$until_cut'(!, Rest) :- !, Rest = after(true).
'$until_cut'((A, B), Rest) :- !,
    '$until_cut'(A, First),
    ( First = after(Next) -> Rest = after((Next, B)) ; '$until_cut'(B, Rest) ).
'$until_cut'((A ; B), Rest) :- !,
    (   nonvar(A), A = (If -> Then)
    ->  ( '$call'(If) -> '$until_cut'(Then, Rest) ; '$until_cut'(B, Rest) )
    ;   ( '$until_cut'(A, Rest) ; '$until_cut'(B, Rest) )
    ).
'$until_cut'((If -> Then), Rest) :- !, '$call'(If), !, '$until_cut'(Then, Rest).
'$until_cut'(true, Rest) :- !, Rest = none.
'$until_cut'(G, none) :- '$call'(G).

% Errors

'$error'(Formal) :- _ := throw(error(Formal, _)).
'$must_be_bound'(X) :- ( var(X) -> '$error'(instantiation_error) ; true ).
'$wrong'(Type, X) :- '$must_be_bound'(X), '$error'(type_error(Type, X)).
'$must_be_integer'(X) :- ( integer(X) -> true ; '$wrong'(integer, X) ).
'$must_be_count'(X) :- '$must_be_integer'(X), ( X >= 0 -> true ; '$error'(domain_error(not_less_than_zero, X)) ).
'$must_be_list'(List) :-
    '$skip'(List, 0, _, End), ( End == [] -> true ; '$must_be_bound'(End), '$wrong'(list, List) ).
'$outside'(What) :- Message := join(What, ' is outside this subset of Prolog'), _ := give_up(Message).
'$uncaught'(Ball) :-
    '$pieces'(Ball, quoted, Pieces), '$join'(Pieces, 'uncaught exception: ', Message), _ := give_up(Message).

% Comparison and type tests

=(X, X).
\=(X, Y) :- X \= Y.
==(X, Y) :- X == Y.
\==(X, Y) :- X \== Y.
@<(X, Y) :- X @< Y.
@>(X, Y) :- X @> Y.
@=<(X, Y) :- X @=< Y.
@>=(X, Y) :- X @>= Y.
compare(Order, X, Y) :- Sign := order(X, Y), ( Sign < 0 -> Order = (<) ; Sign > 0 -> Order = (>) ; Order = (=) ).
is(X, Y) :- X is Y.
<(X, Y) :- X < Y.
>(X, Y) :- X > Y.
=<(X, Y) :- X =< Y.
>=(X, Y) :- X >= Y.
=:=(X, Y) :- X =:= Y.
=\=(X, Y) :- X =\= Y.
var(X) :- var(X).
nonvar(X) :- nonvar(X).
atom(X) :- atom(X).
integer(X) :- integer(X).
number(X) :- number(X).
float(X) :- float(X).
string(X) :- string(X).
atomic(X) :- atomic(X).
compound(X) :- compound(X).
callable(X) :- callable(X).
is_list(X) :- '$skip'(X, 0, _, End), End == [].
ground(X) :- ( compound(X) -> X =.. [_|Arguments], '$all_ground'(Arguments) ; nonvar(X) ).
'$all_ground'([]).
'$all_ground'([X|Xs]) :- ground(X), '$all_ground'(Xs).

% Terms

functor(T, Name, Arity) :- compound(T), !, Name := name(T), Arity := arity(T).
functor(T, Name, Arity) :- nonvar(T), !, Name = T, Arity = 0.
functor(T, Name, Arity) :-
    '$must_be_count'(Arity),
    ( atomic(Name) -> true ; '$wrong'(atomic, Name) ),
    ( Arity =:= 0 -> T = Name ; length(Arguments, Arity), T =.. [Name|Arguments] ).

arg(N, T, A) :- integer(N), compound(T), !, Arity := arity(T), N >= 1, N =< Arity, A := argument(T, N).
arg(N, T, A) :- var(N), compound(T), !, Arity := arity(T), between(1, Arity, N), A := argument(T, N).
arg(N, T, _) :- ( compound(T) -> '$wrong'(integer, N) ; '$wrong'(compound, T) ).

=..(T, List) :-
    compound(T), !, Name := name(T), Arity := arity(T), '$arguments'(Arity, T, [], As), List = [Name|As].
=..(T, List) :- nonvar(T), !, List = [T].
=..(T, List) :- '$must_be_list'(List), '$compose'(List, T).

'$arguments'(N, _, As, Result) :- N =:= 0, !, Result = As.
'$arguments'(N, T, As, Result) :- A := argument(T, N), M is N - 1, '$arguments'(M, T, [A|As], Result).

'$compose'([], _) :- '$error'(domain_error(non_empty_list, [])).
'$compose'([Name|As], T) :-
    (   As == [] -> ( atomic(Name) -> T = Name ; '$wrong'(atomic, Name) )
    ;   atom(Name) -> length(As, Arity), New := skeleton(Name, Arity), '$fill'(As, 1, New), T = New
    ;   '$wrong'(atom, Name)
    ).

'$fill'([], _, _).
'$fill'([A|As], N, T) :- _ := fill(T, N, A), M is N + 1, '$fill'(As, M, T).

copy_term(T, Copy) :- Copy := copy(T).

% Integers

between(Low, High, X) :-
    '$must_be_integer'(Low),
    (   ( High == inf ; High == infinite )
    ->  ( var(X) -> '$from'(Low, X) ; '$must_be_integer'(X), X >= Low )
    ;   '$must_be_integer'(High),
        ( var(X) -> Low =< High, '$between'(Low, High, X) ; '$must_be_integer'(X), X >= Low, X =< High )
    ).

'$between'(Low, High, X) :- ( Low =:= High -> X = Low ; ( X = Low ; Next is Low + 1, '$between'(Next, High, X) ) ).
'$from'(Low, X) :- ( X = Low ; Next is Low + 1, '$from'(Next, X) ).

succ(X, Y) :- nonvar(X), !, '$must_be_natural'(X), Y is X + 1.
succ(X, Y) :- '$must_be_natural'(Y), Y > 0, X is Y - 1.
'$must_be_natural'(X) :- '$must_be_integer'(X), ( X >= 0 -> true ; '$wrong'(not_less_than_zero, X) ).

% Lists

'$skip'(List, N, Count, End) :-
    ( nonvar(List), List = [_|Rest] -> M is N + 1, '$skip'(Rest, M, Count, End) ; Count = N, End = List ).

length(List, Length) :-
    ( var(Length) -> true ; '$must_be_count'(Length) ),
    '$skip'(List, 0, Count, End),
    (   End == [] -> Length = Count
    ;   nonvar(End) -> '$wrong'(list, List)
    ;   ( var(Length) -> '$from'(Count, Length) ; Length >= Count ),
        Missing is Length - Count,
        '$blanks'(Missing, End)
    ).

'$blanks'(N, List) :- ( N =:= 0 -> List = [] ; List = [_|Rest], M is N - 1, '$blanks'(M, Rest) ).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

append(Lists, All) :- '$must_be_list'(Lists), '$append_all'(Lists, All).
'$append_all'([], []).
'$append_all'([List|Lists], All) :- append(List, Rest, All), '$append_all'(Lists, Rest).

member(X, [Y|Ys]) :- '$member'(Ys, Y, X).
'$member'(_, X, X).
'$member'([Y|Ys], _, X) :- '$member'(Ys, Y, X).

memberchk(X, [Y|Ys]) :- ( X = Y -> true ; memberchk(X, Ys) ).

select(X, [X|Xs], Xs).
select(X, [Y|Ys], [Y|Zs]) :- select(X, Ys, Zs).

permutation(Xs, Ys) :- ( is_list(Ys) -> '$same_length'(Ys, Xs) ; '$same_length'(Xs, Ys) ), '$permute'(Xs, Ys).
'$same_length'([], []).
'$same_length'([_|Xs], [_|Ys]) :- '$same_length'(Xs, Ys).
'$permute'([], []).
'$permute'([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), '$permute'(Rest, Ys).

reverse(Xs, Ys) :- '$reverse'(Xs, Ys, [], Ys).
'$reverse'([], [], Ys, Ys).
'$reverse'([X|Xs], [_|Bound], Done, Ys) :- '$reverse'(Xs, Bound, [X|Done], Ys).

nth0(Index, List, X) :- '$nth'(0, Index, List, X).
nth1(Index, List, X) :- '$nth'(1, Index, List, X).
'$nth'(First, Index, List, X) :- var(Index), !, '$position'(List, X, First, Index).
'$nth'(First, Index, List, X) :-
    '$must_be_integer'(Index), Skipped is Index - First, Skipped >= 0, '$at'(Skipped, List, X).
'$position'([X|_], X, Index, Index).
'$position'([_|Xs], X, N, Index) :- M is N + 1, '$position'(Xs, X, M, Index).
'$at'(N, [Y|Ys], X) :- ( N =:= 0 -> X = Y ; M is N - 1, '$at'(M, Ys, X) ).

last([X|Xs], Last) :- '$last'(Xs, X, Last).
'$last'([], Last, Last).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

delete([], _, []).
delete([X|Xs], Unwanted, Kept) :- ( X \= Unwanted -> Kept = [X|Rest] ; Kept = Rest ), delete(Xs, Unwanted, Rest).

numlist(Low, High, List) :-
    '$must_be_integer'(Low), '$must_be_integer'(High), Low =< High, '$numbers'(Low, High, List).
'$numbers'(Low, High, [Low|Rest]) :- ( Low =:= High -> Rest = [] ; Next is Low + 1, '$numbers'(Next, High, Rest) ).

sumlist(Xs, Sum) :- sum_list(Xs, Sum).
sum_list(Xs, Sum) :- '$sum'(Xs, 0, Sum).
'$sum'([], Sum, Sum).
'$sum'([X|Xs], Before, Sum) :- After is Before + X, '$sum'(Xs, After, Sum).
max_list([X|Xs], Max) :- '$max'(Xs, X, Max).
'$max'([], Max, Max).
'$max'([X|Xs], Before, Max) :- After is max(Before, X), '$max'(Xs, After, Max).
min_list([X|Xs], Min) :- '$min'(Xs, X, Min).
'$min'([], Min, Min).
'$min'([X|Xs], Before, Min) :- After is min(Before, X), '$min'(Xs, After, Min).

maplist(G, As) :- '$map'(As, G).
maplist(G, As, Bs) :- '$map'(As, Bs, G).
maplist(G, As, Bs, Cs) :- '$map'(As, Bs, Cs, G).
'$map'([], _).
'$map'([A|As], G) :- call(G, A), '$map'(As, G).
'$map'([], [], _).
'$map'([A|As], [B|Bs], G) :- call(G, A, B), '$map'(As, Bs, G).
'$map'([], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], G) :- call(G, A, B, C), '$map'(As, Bs, Cs, G).

foldl(_, [], Result, Result).
foldl(G, [X|Xs], Before, Result) :- call(G, X, Before, After), foldl(G, Xs, After, Result).
include(_, [], []).
include(G, [X|Xs], Kept) :- ( call(G, X) -> Kept = [X|Rest] ; Kept = Rest ), include(G, Xs, Rest).
exclude(_, [], []).
exclude(G, [X|Xs], Kept) :- ( call(G, X) -> Kept = Rest ; Kept = [X|Rest] ), exclude(G, Xs, Rest).

msort(List, Sorted) :- '$sort'(List, whole, Sorted).
sort(List, Set) :- '$sort'(List, whole, Sorted), '$unique'(Sorted, Unique), Set = Unique.
keysort(Pairs, Sorted) :- '$must_be_list'(Pairs), '$must_be_pairs'(Pairs), '$sort'(Pairs, key, Sorted).

'$must_be_pairs'([]).
'$must_be_pairs'([P|Ps]) :- ( nonvar(P), P = _-_ -> '$must_be_pairs'(Ps) ; '$wrong'(pair, P) ).

'$unique'([], []).
'$unique'([X|Xs], Unique) :- ( Xs = [Y|_], X == Y -> Unique = Rest ; Unique = [X|Rest] ), '$unique'(Xs, Rest).

'$sort'(List, By, Sorted) :-
    '$must_be_list'(List), length(List, N), '$sort'(N, By, List, Result, _), Sorted = Result.
'$sort'(N, _, List, Sorted, Rest) :-
    N < 2, !, ( N =:= 0 -> Sorted = [], Rest = List ; List = [X|Rest], Sorted = [X] ).
'$sort'(N, By, List, Sorted, Rest) :-
    Half is N // 2, Other is N - Half,
    '$sort'(Half, By, List, Left, Middle), '$sort'(Other, By, Middle, Right, Rest),
    '$merge'(Left, Right, By, Sorted).

'$merge'([], Ys, _, Ys).
'$merge'([X|Xs], Right, By, Merged) :-
    (   Right = [Y|Ys]
    ->  ( By == key -> X = A-_, Y = B-_ ; A = X, B = Y ),
        (   A @=< B -> Merged = [X|Rest], '$merge'(Xs, Right, By, Rest)
        ;   Merged = [Y|Rest], '$merge'([X|Xs], Ys, By, Rest)
        )
    ;   Merged = [X|Xs]
    ).

% Atoms. A text is an atom that may not be interned, so it must not be unified with one.

'$text'(X, Text) :-
    (   atom(X) -> Text = X
    ;   integer(X) -> Text := digits(X)
    ;   string(X) -> Text := argument(X, 1)
    ;   X == [] -> Text = '[]'
    ;   '$wrong'(text, X)
    ).

'$codes'(Text, Codes) :- Length := length(Text), '$codes'(Length, Text, [], Codes).
'$codes'(N, _, Codes, Result) :- N =:= 0, !, Result = Codes.
'$codes'(N, Text, Codes, Result) :- M is N - 1, Code := code(Text, M), '$codes'(M, Text, [Code|Codes], Result).

'$join'([], Text, Text).
'$join'([Piece|Pieces], Before, Text) :- After := join(Before, Piece), '$join'(Pieces, After, Text).

% The text of a string, or of a list of codes or characters.
'$spelt'(X, Text) :- string(X), !, '$text'(X, Text).
'$spelt'(List, Text) :- '$must_be_list'(List), '$letters'(List, Pieces), '$join'(Pieces, '', Text).
'$letters'([], []).
'$letters'([X|Xs], [Piece|Pieces]) :-
    (   integer(X) -> Piece := character(X)
    ;   atom(X), 1 := length(X) -> Piece = X
    ;   '$wrong'(character, X)
    ),
    '$letters'(Xs, Pieces).

'$characters'([], []).
'$characters'([Code|Codes], [Char|Chars]) :- char_code(Char, Code), '$characters'(Codes, Chars).

atom_length(X, Length) :- ( X == [] -> Length = 0 ; '$text'(X, Text), Length := length(Text) ).
atom_codes(X, Codes) :-
    ( var(X) -> '$spelt'(Codes, Text), X := intern(Text) ; '$text'(X, Text), '$codes'(Text, Codes) ).
atom_chars(X, Chars) :-
    ( var(X) -> atom_codes(X, Chars) ; atom_codes(X, Codes), '$characters'(Codes, All), Chars = All ).

char_code(Char, Code) :- atom(Char), 1 := length(Char), !, Code := code(Char, 0).
char_code(Char, Code) :-
    ( var(Char) -> '$must_be_integer'(Code), Text := character(Code), Char := intern(Text)
    ; '$wrong'(character, Char)
    ).

number_codes(N, Codes) :- nonvar(N), !, '$must_be_integer'(N), atom_codes(N, Codes).
number_codes(N, Spelling) :-
    '$spelt'(Spelling, Text), '$codes'(Text, Codes),
    (   Codes = [0'-, D|Ds], '$decimal'([D|Ds], 0, M) -> N is -M
    ;   Codes = [_|_], '$decimal'(Codes, 0, M) -> N = M
    ;   '$outside'('reading anything but a decimal integer')
    ).
'$decimal'([], N, N).
'$decimal'([D|Ds], Before, N) :- D >= 0'0, D =< 0'9, After is Before * 10 + D - 0'0, '$decimal'(Ds, After, N).

atom_concat(A, B, Both) :- nonvar(A), nonvar(B), !, atomic_list_concat([A, B], Both).
atom_concat(A, B, Both) :-
    atom_codes(Both, Codes),
    ( var(A) -> true ; atom_codes(A, Front) ), ( var(B) -> true ; atom_codes(B, Back) ),
    append(Front, Back, Codes), atom_codes(A, Front), atom_codes(B, Back).

atomic_list_concat(Parts, Atom) :- atomic_list_concat(Parts, '', Atom).
atomic_list_concat(Parts, Separator, Atom) :-
    ( var(Atom) -> true ; ground(Parts) -> true ; '$outside'('splitting with atomic_list_concat') ),
    '$must_be_list'(Parts), '$text'(Separator, Gap), '$separated'(Parts, '', Gap, Pieces),
    '$join'(Pieces, '', Text), Whole := intern(Text),
    ( var(Atom) -> Atom = Whole ; '$text'(Atom, Given), Whole := intern(Given) ).
'$separated'([], _, _, []).
'$separated'([X|Xs], Before, Gap, [Before, Text|Pieces]) :- '$text'(X, Text), '$separated'(Xs, Gap, Gap, Pieces).

% Output

nl :- _ := print('\n').
flush_output :- _ := flush.
tab(Count) :- N is Count, ( N > 0 -> _ := print(' '), tab(N - 1) ; true ).
write(X) :- ( atomic(X) -> '$text'(X, Text), _ := print(Text) ; '$pieces'(X, plain, Pieces), '$print'(Pieces) ).
writeln(X) :- write(X), nl.
writeq(X) :- '$pieces'(X, quoted, Pieces), '$print'(Pieces).
print(X) :- writeq(X).

'$print'([]).
'$print'([Piece|Pieces]) :- _ := print(Piece), '$print'(Pieces).

format(Template) :- format(Template, []).
format(Template, Arguments) :-
    ( atom(Template) -> Text = Template ; '$spelt'(Template, Text) ),
    '$codes'(Text, Codes),
    ( is_list(Arguments) -> '$format'(Codes, Arguments) ; '$format'(Codes, [Arguments]) ).

'$format'([], Arguments) :- ( Arguments == [] -> true ; '$error'(format('too many arguments')) ).
'$format'([Code|Codes], Arguments) :-
    (   Code =:= 0'~, Codes = [Letter|Later] -> '$directive'(Letter, Arguments, Rest), '$format'(Later, Rest)
    ;   Text := character(Code), _ := print(Text), '$format'(Codes, Arguments)
    ).

'$directive'(0'n, Rest, Rest) :- !, nl.
'$directive'(0'~, Rest, Rest) :- !, write(~).
'$directive'(_, [], _) :- !, '$error'(format('not enough arguments')).
'$directive'(0'w, [X|Rest], Rest) :- !, write(X).
'$directive'(0'q, [X|Rest], Rest) :- !, writeq(X).
'$directive'(0'p, [X|Rest], Rest) :- !, writeq(X).
'$directive'(0'a, [X|Rest], Rest) :- !, '$text'(X, Text), _ := print(Text).
'$directive'(0'd, [X|Rest], Rest) :- integer(X), !, write(X).
'$directive'(0's, [X|Rest], Rest) :- !, '$spelt'(X, Text), _ := print(Text).
'$directive'(0'c, [X|Rest], Rest) :- !, '$spelt'([X], Text), _ := print(Text).
'$directive'(Letter, _, _) :-
    Text := character(Letter), What := join('this use of format''s ~', Text), '$outside'(What).

% Writing a term adds texts to a list that has the latest first.

'$pieces'(X, Style, Pieces) :- '$write'(X, 1200, Style, [], Backwards), '$onto'(Backwards, [], Pieces).
'$onto'([], Ys, Ys).
'$onto'([X|Xs], Ys, Zs) :- ( X == [] -> '$onto'(Xs, Ys, Zs) ; '$onto'(Xs, [X|Ys], Zs) ).

'$write'(X, _, _, S0, S) :-
    var(X), !, Birth := birth(X), Digits := digits(Birth), Name := join('_G', Digits), '$token'(Name, S0, S).
'$write'(X, _, Style, S0, S) :- atomic(X), !, '$spelling'(X, Style, Text), '$token'(Text, S0, S).
'$write'([X|Xs], _, Style, S0, S) :- !, '$write'(X, 999, Style, ['['|S0], S1), '$write_tail'(Xs, Style, S1, S).
'$write'({X}, _, Style, S0, S) :- !, '$write'(X, 1200, Style, ['{'|S0], S1), S = ['}'|S1].
'$write'('$VAR'(_), _, _, _, _) :- !, '$outside'('writing ''$VAR''/1').
'$write'(X, Most, Style, S0, S) :-
    Name := name(X), Arity := arity(X),
    (   '$operator'(Name, Arity, Own, Left, Right)
    ->  (   Own > Most
        ->  '$open'(S0, S1), '$write_operation'(Arity, X, Name, Left, Right, Style, S1, S2), S = [')'|S2]
        ;   '$write_operation'(Arity, X, Name, Left, Right, Style, S0, S)
        )
    ;   '$spelling'(Name, Style, Text), '$token'(Text, S0, S1), '$write_arguments'(1, X, Style, ['('|S1], S)
    ).

'$write_tail'(Xs, Style, S0, S) :-
    (   Xs == [] -> S = [']'|S0]
    ;   nonvar(Xs), Xs = [X|Rest] -> '$write'(X, 999, Style, [','|S0], S1), '$write_tail'(Rest, Style, S1, S)
    ;   '$write'(Xs, 999, Style, ['|'|S0], S1), S = [']'|S1]
    ).

'$write_arguments'(N, X, Style, S0, S) :-
    A := argument(X, N), '$write'(A, 999, Style, S0, S1), Arity := arity(X),
    ( N =:= Arity -> S = [')'|S1] ; M is N + 1, '$write_arguments'(M, X, Style, [','|S1], S) ).

'$write_operation'(1, X, Name, _, Most, Style, S0, S) :-
    A := argument(X, 1), '$token'(Name, S0, S1), '$write_operand'(A, Most, Style, [[]|S1], S).
'$write_operation'(2, X, Name, Left, Right, Style, S0, S) :-
    A := argument(X, 1), B := argument(X, 2),
    '$write_operand'(A, Left, Style, S0, S1), '$token'(Name, S1, S2),
    ( S2 = [_, ' '|_] -> S3 = [' '|S2] ; S3 = S2 ),
    '$write_operand'(B, Right, Style, S3, S).

'$write_operand'(X, Most, Style, S0, S) :-
    (   atom(X), '$operator'(X, _, _, _, _) -> '$open'(S0, S1), '$write'(X, Most, Style, S1, S2), S = [')'|S2]
    ;   '$write'(X, Most, Style, S0, S)
    ).

% A [] among the texts marks the end of a prefix operator, which a bracket must not touch.
'$open'(S0, S) :- ( S0 = [[]|Earlier] -> S = ['(', ' '|Earlier] ; S = ['('|S0] ).

% Adds a space if the text would run together with the one before.
'$token'(Text, S0, S) :-
    (   0 := length(Text) -> S = S0
    ;   S0 = [[]|Earlier]
    ->  First := code(Text, 0),
        ( Earlier = [-|_], First >= 0'0, First =< 0'9 -> S = [Text, ' '|Earlier] ; '$token'(Text, Earlier, S) )
    ;   S0 = [Before|_], Length := length(Before), End is Length - 1, Last := code(Before, End), First := code(Text, 0),
        '$class'(Last, Class), Class \== other, '$class'(First, Class)
    ->  S = [Text, ' '|S0]
    ;   S = [Text|S0]
    ).

'$class'(Code, Class) :-
    (   ( Code >= 0'a, Code =< 0'z ; Code >= 0'A, Code =< 0'Z ; Code >= 0'0, Code =< 0'9 ; Code =:= 0'_ ; Code > 127 )
    ->  Class = letter
    ;   '$codes'('+-*/\\^<>=~:.?@#&$', Symbols), memberchk(Code, Symbols) -> Class = symbol
    ;   Class = other
    ).

'$spelling'(X, Style, Spelling) :-
    '$text'(X, Text),
    (   Style == plain -> Spelling = Text
    ;   string(X) -> '$codes'(Text, Codes), '$quote'(Codes, 0'", '"', Spelling)
    ;   atom(X), '$codes'(Text, Codes), \+ '$bare'(X, Codes) -> '$quote'(Codes, 0'\', '\'', Spelling)
    ;   Spelling = Text
    ).

'$bare'(X, _) :- ( X == ! ; X == (;) ; X == {} ).
'$bare'(_, [First|Codes]) :- ( First >= 0'a, First =< 0'z ; First > 223 ), '$all_of'(Codes, letter).
'$bare'(X, [First|Codes]) :- X \== '.', '$all_of'([First|Codes], symbol).
'$all_of'([], _).
'$all_of'([Code|Codes], Class) :- '$class'(Code, Class), '$all_of'(Codes, Class).

'$quote'([], Mark, Before, Text) :- End := character(Mark), Text := join(Before, End).
'$quote'([Code|Codes], Mark, Before, Text) :-
    Plain := character(Code),
    (   ( Code =:= Mark ; Code =:= 0'\\ ) -> Piece := join('\\', Plain)
    ;   Code =:= 0'\n -> Piece = '\\n'
    ;   Code =:= 0'\t -> Piece = '\\t'
    ;   Piece = Plain
    ),
    After := join(Before, Piece), '$quote'(Codes, Mark, After, Text).

% Name, arity, priority, and the highest priorities of the operands. reader.dnx has the same table.
'$operator'(Name, Arity, Own, Left, Right) :-
    '$operators'(Own, Type, Names), memberchk(Name, Names), Below is Own - 1,
    (   Type == xfx -> Arity = 2, Left = Below, Right = Below
    ;   Type == xfy -> Arity = 2, Left = Below, Right = Own
    ;   Type == yfx -> Arity = 2, Left = Own, Right = Below
    ;   Type == fy -> Arity = 1, Right = Own
    ;   Arity = 1, Right = Below
    ).

'$operators'(Own, Type, Names) :-
    member(Own-Type-Names, [
        500-yfx-[+, -, /\, \/], 400-yfx-[*, /, //, mod, rem, div, xor, <<, >>], 200-xfx-[**], 200-xfy-[^],
        700-xfx-[=, \=, ==, \==, @<, @>, @=<, @>=, =.., =@=, is, as, <, >, =<, >=, =:=, =\=],
        200-fy-[-, +, \], 600-xfy-[:], 800-xfx-[:=], 900-fy-[\+], 1000-xfy-[','], 1050-xfy-[->, *->],
        1100-xfy-[;], 1105-xfy-['|'], 1150-fx-[dynamic, discontiguous, initialization, table],
        1200-xfx-[:-, -->, =>], 1200-fx-[:-, ?-]
    ]).
