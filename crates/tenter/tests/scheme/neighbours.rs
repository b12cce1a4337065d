//! Scheme in one VM with another language.

use tenter_fml::{Fml, Programs};
use tenter_scheme::{Dialect, Session};
use tenter_vm::{RunError, Vm};

use crate::harness::in_session;

fn message(outcome: Result<impl std::fmt::Debug, RunError>) -> String {
    match outcome {
        Err(RunError::Fault(fault)) => fault.message,
        other => panic!("{other:?}"),
    }
}

fn scheme(vm: &mut Vm, source: &str) -> Result<tenter_heap::Value, RunError> {
    let file = vm.runtime.sources.add_text("test", source.to_owned());
    Session::resume(vm).evaluate(&file, Dialect::Scheme)
}

#[test]
fn a_fault_goes_to_its_own_language_whichever_has_loaded_last() {
    let outcome = in_session(&[], |Session { vm, .. }| {
        scheme(
            vm,
            "(define (caught) (display (guard (e (#t (error-object-irritants e))) (car '()))))",
        )?;
        let mut fml = Fml::install(&mut vm.runtime, Programs::Several, None);
        let file = vm.runtime.sources.add_text("test.fml", "null.missing()".to_owned());
        let ast = || tenter_fml::parse(&file);
        let first = fml.load(&mut vm.runtime, ast()?)?;

        // Scheme has a handler, and writes nil as `()`.
        let caught = scheme(vm, "caught")?;
        fml.load(&mut vm.runtime, ast()?)?;
        vm.call(caught, &[])?;
        scheme(vm, "(caught)")?;
        assert_eq!(message(vm.run(first)), "no method `missing` in null");

        let failing = scheme(vm, "(lambda () (error \"bad\" '()))")?;
        fml.load(&mut vm.runtime, ast()?)?;
        assert_eq!(message(vm.call(failing, &[])), "bad ()");
        Ok(())
    });
    outcome.prints("(())(())");
}
