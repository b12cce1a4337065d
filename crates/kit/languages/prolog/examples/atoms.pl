palindrome(Atom) :- atom_chars(Atom, Chars), reverse(Chars, Chars).
shift(By, Code, Shifted) :- Shifted is (Code - 0'a + By) mod 26 + 0'a.
cipher(By, Plain, Secret) :- atom_codes(Plain, Codes), maplist(shift(By), Codes, Moved), atom_codes(Secret, Moved).
main :-
    include(palindrome, [level, prolog, noon, a], Found), write(Found), nl,
    cipher(3, tenter, Secret), cipher(23, Secret, Back), write(Secret), nl, ( Back == tenter -> write(same) ; write(other) ), nl,
    findall(A+B, atom_concat(A, B, abc), Splits), writeq(Splits), nl,
    atomic_list_concat([x, 1, y], '-', Joined), atom_length(Joined, N), writeq(Joined/N), nl,
    number_codes(Number, [0'-, 0'4, 0'2]), Next is Number + 1, char_code(Char, 955), char_code(Char, Code), write(Next/Code), nl.
:- initialization(main).
