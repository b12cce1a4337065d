//! Cells hold the variables that closures share. All cells of one variable have one type. As long as
//! none of them has had a value other than nil overwritten, traces take a constant one's value for
//! constant. So a function that is defined once is called as directly as if it were a global.

use tenter_heap::{Shape, Value};
use tenter_jit::Assumption;

use crate::reclaim::put;
use crate::{CodeError, Field, RecordType, Runtime};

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
        let name = format!("variable {name}");
        let shape = self.add_record_type(RecordType { name, fields, delegates: false })?;
        self.cells.0[shape.number() as usize] = State::SetOnce(None);
        Ok(shape)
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
