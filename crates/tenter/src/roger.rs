//! `tenter run` for Roger.

use std::rc::Rc;

use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{RunError, Vm};

use crate::run::Arguments;

pub fn run(_: &Rc<SourceFile>, _: &mut Vm, _: &Arguments) -> Result<(), RunError> {
    Err(Diagnostic::new("this build cannot run Roger").into())
}
