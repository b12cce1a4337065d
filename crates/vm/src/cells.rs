//! Cells hold the variables that closures share. All cells of one variable have one type. As long as
//! none of them has had a value other than nil overwritten, traces take a constant one's value for
//! constant. So a function that is defined once is called as directly as if it were a global.

use tenter_heap::{Object, Shape, Value};
use tenter_jit::Assumption;

use crate::reclaim::put;
use crate::runtime::Stop;
use crate::{CodeError, Fault, Field, RecordType, Runtime};

const NAME_PREFIX: &str = "variable ";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    NoCell,
    /// With the assumption that it stays so, once a trace has needed that.
    SetOnce(Option<Assumption>),
    Overwritten,
}

/// By the number of the record type.
#[derive(Debug, Default)]
pub(crate) struct Cells(Vec<State>);

impl Cells {
    #[inline(always)]
    fn state(&self, shape: Shape) -> State {
        self.0.get(shape.number() as usize).copied().unwrap_or_default()
    }

    pub fn has(&self, shape: Shape) -> bool {
        self.state(shape) != State::NoCell
    }

    #[inline(always)]
    pub fn is_overwritten(&self, shape: Shape) -> bool {
        self.state(shape) == State::Overwritten
    }

    /// To be called for each new record type, since numbers are used again.
    pub fn add_record_type(&mut self, number: usize) {
        put(&mut self.0, number, State::NoCell);
    }
}

impl Runtime {
    /// A record type of one field, for the variable of this name.
    pub fn add_cell_type(&mut self, name: &str) -> Result<Shape, CodeError> {
        let fields = vec![Field { name: None, mutable: true }];
        let name = format!("{NAME_PREFIX}{name}");
        let shape = self.add_record_type(RecordType { name, fields, delegates: false })?;
        self.cells.0[shape.number() as usize] = State::SetOnce(None);
        Ok(shape)
    }

    pub fn is_cell_type(&self, shape: Shape) -> bool {
        self.cells.has(shape)
    }

    /// The name of its variable, if this is a cell.
    pub fn cell_name(&self, cell: Value) -> Option<&str> {
        let shape = cell.as_object()?.shape();
        self.record_type(shape).filter(|_| self.cells.has(shape))?.name.strip_prefix(NAME_PREFIX)
    }

    /// For a primitive that writes. The cell may be of any variable.
    pub fn write_cell(&mut self, cell: Object, value: Value) -> Result<(), Fault> {
        if cell.get(0) != Value::NIL && !self.overwrite_cell(cell.shape()) {
            self.stop = Some(Stop::Retry);
            return Err(Fault::Interrupted);
        }
        self.heap.set(cell, 0, value);
        Ok(())
    }

    /// The cell's value, and what a trace has to assume to take it for constant, if it may.
    pub(crate) fn fold_cell(&mut self, cell: Value, shape: Shape) -> Option<(Value, Assumption)> {
        let State::SetOnce(assumption) = self.cells.0.get_mut(shape.number() as usize)? else {
            return None;
        };
        let value = Some(cell.with_shape(shape)?.get(0)).filter(|&it| it != Value::NIL)?;
        Some((value, *assumption.get_or_insert_with(|| self.tables.new_assumption())))
    }

    /// Tells whether the write may go ahead. If not, code has to be retired first.
    #[cold]
    pub(crate) fn overwrite_cell(&mut self, shape: Shape) -> bool {
        let state = &mut self.cells.0[shape.number() as usize];
        let State::SetOnce(Some(failed)) = std::mem::replace(state, State::Overwritten) else {
            return true;
        };
        self.failed_assumptions.push(failed);
        false
    }
}
