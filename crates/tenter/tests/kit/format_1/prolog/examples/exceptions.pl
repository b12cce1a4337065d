digit(1). digit(2). digit(3).
dive(0) :- throw(bottom(0)).
dive(N) :- M is N - 1, dive(M), write(never).
main :-
    catch(dive(500), bottom(B), (write(caught(B)), nl)),
    catch(catch(throw(outer), inner, write(wrong)), outer, (write(passed_on), nl)),
    catch((X = bound, throw(ball(X))), ball(Y), true), ( var(X) -> write(undone(Y)) ; write(kept) ), nl,
    findall(D, catch((digit(D), ( D =:= 3 -> throw(three) ; true )), three, D = thrown), Ds), write(Ds), nl,
    catch((catch(digit(E), _, write(too_late)), E > 1, throw(after(E))), after(F), (write(F), nl)),
    catch(catch(throw(a), a, throw(b)), b, (write(rethrown), nl)),
    ( catch(fail, _, true) -> write(yes) ; write(no) ), nl.
:- initialization(main).
