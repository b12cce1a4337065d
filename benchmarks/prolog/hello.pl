:- initialization(( write(hello), nl )).
