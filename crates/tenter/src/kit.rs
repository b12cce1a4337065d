//! The commands for languages that a folder defines.

use std::rc::Rc;

use clap::{Args, Subcommand};
use tenter_source::SourceFile;
use tenter_vm::{RunError, Vm};

use crate::run::Arguments;

#[derive(Clone, PartialEq, Eq)]
pub enum Definition {}

impl Definition {
    pub fn named(_: &str) -> Option<Definition> {
        None
    }

    pub fn of_extension(_: &str) -> Option<Definition> {
        None
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        std::iter::empty()
    }
}

#[derive(Args)]
#[group(skip)]
pub struct Options {}

#[derive(Subcommand)]
pub enum Command {}

impl Command {
    /// Returns the exit status.
    pub fn run(self) -> u8 {
        match self {}
    }
}

pub fn run(
    definition: &Definition,
    _: &Rc<SourceFile>,
    _: &mut Vm,
    _: &Arguments,
) -> Result<(), RunError> {
    match *definition {}
}
