//! The variables that functions share. Each is a cell, also at the top level.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use tenter_roger::open::Variable;

use super::Machine;
use super::values::Value;
use crate::Outcome;

#[derive(Clone, Copy)]
pub struct CellId(usize);

/// By each variable's identity.
pub type CellMap = HashMap<usize, CellId>;

/// The cells that are an activation's own.
#[derive(Clone, Default)]
pub struct Cells {
    bound: CellMap,
    /// Those that were used before they were bound. They count as made when the activation began, so
    /// its copies share them.
    early: Rc<RefCell<CellMap>>,
}

impl Machine<'_, '_, '_> {
    fn new_cell(&mut self) -> Outcome<CellId> {
        self.console.allocate(2)?;
        self.cells.push(Value::Null);
        Ok(CellId(self.cells.len() - 1))
    }

    pub fn cell(&mut self, variable: &Variable) -> Outcome<CellId> {
        let (activation, name) = (self.activation(), variable.identity());
        let known = (self.exported.get(&name).copied())
            .or(activation.closure.cells.get(&name).copied())
            .or(activation.cells.bound.get(&name).copied())
            .or(activation.cells.early.borrow().get(&name).copied());
        if let Some(cell) = known {
            return Ok(cell);
        }
        let cell = self.new_cell()?;
        match variable.is_exported() {
            true => self.exported.insert(name, cell),
            false => self.activation().cells.early.borrow_mut().insert(name, cell),
        };
        Ok(cell)
    }

    pub fn content(&mut self, variable: &Variable) -> Outcome<&mut Value> {
        let CellId(cell) = self.cell(variable)?;
        Ok(&mut self.cells[cell])
    }

    /// Makes the variable anew, except that its first binding takes over an early cell.
    pub fn bind(&mut self, variable: &Variable) -> Outcome {
        let (activation, name) = (self.activation(), variable.identity());
        if variable.is_exported() || activation.closure.cells.contains_key(&name) {
            return Ok(());
        }
        let Cells { bound, early } = &activation.cells;
        let early = early.borrow().get(&name).copied().filter(|_| !bound.contains_key(&name));
        let cell = early.map_or_else(|| self.new_cell(), Ok)?;
        self.activation_mut().cells.bound.insert(name, cell);
        Ok(())
    }
}
