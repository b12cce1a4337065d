use std::cell::RefCell;
use std::io::Write;
use std::path::PathBuf;
use std::rc::Rc;

use tenter_heap::CollectorKind;
use tenter_scheme::{Dialect, Options, Session};
use tenter_vm::{Config, Mode, Output, RunError, Vm};

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub output: String,
    /// With its place and stack trace, or as `exit N`.
    pub fault: Option<String>,
}

/// Does the work under each setting, and checks that the setting makes no difference.
#[track_caller]
pub fn in_session(
    library_path: &[PathBuf],
    work: impl Fn(&mut Session) -> Result<(), RunError>,
) -> Run {
    let settings = [
        (Mode::Off, false, CollectorKind::Generational),
        (Mode::On, false, CollectorKind::MarkCompact),
        (Mode::Eager, false, CollectorKind::Generational),
        (Mode::Eager, true, CollectorKind::Generational),
        (Mode::Eager, true, CollectorKind::Semispace),
    ];
    let [expected, others @ ..] = settings.map(|(mode, stress, collector)| {
        let mut config = Config { max_stack_bytes: 4 << 20, ..Config::default() };
        (config.jit.mode, config.heap.stress, config.heap.max_bytes) = (mode, stress, 256 << 20);
        config.heap.collector = collector;
        let captured = Captured::default();
        let mut vm = Vm::new(config, Output::new(captured.clone())).unwrap();
        let options = Options { library_path: library_path.to_vec(), ..Options::default() };
        let fault = match work(&mut Session::new(&mut vm, options).unwrap()) {
            Ok(()) => None,
            Err(RunError::Fault(diagnostic)) => Some(diagnostic.render(&vm.runtime.sources)),
            Err(RunError::Exit(status)) => Some(format!("exit {status}")),
            Err(other) => panic!("{other:?}"),
        };
        Run { output: String::from_utf8(captured.0.take()).unwrap(), fault }
    });
    for (run, setting) in others.iter().zip(&settings[1..]) {
        assert_eq!(*run, expected, "with {setting:?}");
    }
    expected
}

#[track_caller]
pub fn run_with(library_path: &[PathBuf], dialect: Dialect, source: &str) -> Run {
    in_session(library_path, |session| {
        let file = session.vm.runtime.sources.add_text("test", source.to_owned());
        session.run(&file, dialect)
    })
}

#[track_caller]
pub fn run(source: &str) -> Run {
    run_with(&[], Dialect::Scheme, source)
}

impl Run {
    #[track_caller]
    pub fn prints(&self, output: &str) {
        assert_eq!((&*self.output, self.fault.as_deref()), (output, None));
    }

    #[track_caller]
    pub fn fails(&self, message: &str) -> &Run {
        assert!(self.fault.as_ref().is_some_and(|fault| fault.contains(message)), "{self:?}");
        self
    }

    /// `place` is `line:column`.
    #[track_caller]
    pub fn fails_at(&self, place: &str, message: &str) -> &Run {
        self.fails(message).fails(&format!("--> test:{place}\n"))
    }
}

#[track_caller]
pub fn assert_prints(source: &str, output: &str) {
    run(source).prints(output);
}

/// `(check expression expected)` evaluates the expression often enough for the JIT to compile it.
const CHECK: &str = r#"
(define (check-often form thunk expected)
  (do ((turn 0 (+ turn 1))) ((= turn 4))
    (let ((actual (thunk)))
      (unless (equal? actual expected)
        (error "wrong result:" form actual)))))
(define-syntax check
  (syntax-rules () ((_ form expected) (check-often 'form (lambda () form) 'expected))))
(define-syntax message-of
  (syntax-rules () ((_ form) (guard (e ((error-object? e) (error-object-message e))) form #f))))
"#;

#[track_caller]
pub fn assert_checks(source: &str) {
    // On one line, so that a fault has the line number that it has in the file.
    assert_prints(
        &format!("{} {source}\n(display (quote done))", CHECK.replace('\n', " ")),
        "done",
    );
}
