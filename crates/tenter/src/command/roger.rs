//! `tenter run` for Roger.

use std::path::PathBuf;
use std::rc::Rc;

use tenter_roger::Options;
use tenter_source::SourceFile;
use tenter_vm::{RunError, Vm};

use crate::options::Stage;
use crate::run::{Arguments, report};

pub fn run(file: &Rc<SourceFile>, vm: &mut Vm, arguments: &Arguments) -> Result<(), RunError> {
    let own_folder = arguments.file().parent().map(PathBuf::from);
    let folders: Vec<_> = arguments.library_path.iter().cloned().chain(own_folder).collect();
    let program = tenter_roger::parse(&mut vm.runtime, file, &folders)?;
    let explain = arguments.engine.dumps(Stage::Roger);
    if explain || arguments.engine.dumps(Stage::Ast) {
        report(&program.to_string());
    }
    let options = Options { explain, ..Options::default() };
    let main = tenter_roger::load(&mut vm.runtime, &program, &options)?;
    drop(program);
    vm.run(main).map(drop)
}
