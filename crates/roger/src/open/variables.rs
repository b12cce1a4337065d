//! Variables that several procedures share. One of a procedure that runs once is a global, unless a
//! loop makes it anew. Any other is in a cell, which each closure that uses it holds.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Shape, Value};
use tenter_source::Span;
use tenter_vm::{Census, Fault, GlobalId, ProcId, Runtime};

use super::liveness::Liveness;
use super::{Action, Function, Line, Operand, Procedure, Register, Role, Settings};

#[derive(Clone, Copy)]
enum Storage {
    Cell(Shape),
    Global(GlobalId),
}

struct Shared {
    name: Rc<str>,
    is_exported: bool,
    storage: Cell<Option<Storage>>,
}

#[derive(Clone)]
pub struct Variable(Rc<Shared>);

type Key = *const Shared;

impl Variable {
    /// An exported one is used by procedures that are not inside its own, so it is always a global.
    pub fn new(name: Rc<str>, is_exported: bool) -> Variable {
        Variable(Rc::new(Shared { name, is_exported, storage: Cell::new(None) }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn is_exported(&self) -> bool {
        self.0.is_exported
    }

    /// No other variable has it while this one lives.
    pub fn identity(&self) -> usize {
        self.key().addr()
    }

    pub fn keep_code(&self, census: &mut Census) {
        match self.0.storage.get() {
            Some(Storage::Cell(shape)) => census.keep_shape(shape),
            Some(Storage::Global(global)) => census.keep_global(global),
            None => {}
        }
    }

    pub(super) fn cell_type(&self) -> Option<Shape> {
        if let Storage::Cell(shape) = self.0.storage.get()? { Some(shape) } else { None }
    }

    fn key(&self) -> Key {
        Rc::as_ptr(&self.0)
    }
}

struct Placer<'a> {
    procedure: &'a mut Procedure,
    runtime: &'a mut Runtime,
    settings: Settings,
    /// Where in the running closure each outer cell is.
    outer: FxHashMap<Key, u16>,
    own: FxHashMap<Key, Register>,
    /// Each own cell, in the order of the first use.
    cells: Vec<(Register, Shape, Span)>,
    bound_in_loops: FxHashSet<Key>,
    functions: Vec<ProcId>,
    lines: Vec<Line>,
}

/// Replaces the actions on variables, and declares the inner functions. Gives those.
pub(super) fn place(
    procedure: &mut Procedure,
    function: &Function,
    runtime: &mut Runtime,
    settings: Settings,
) -> Result<Vec<ProcId>, Fault> {
    let is_in_loop = procedure.blocks_in_loops();
    let looping = procedure.ordered().zip(&is_in_loop).filter(|(_, is_in_loop)| **is_in_loop);
    let bound_in_loops = (looping.flat_map(|((_, block), _)| &block.lines))
        .filter_map(|line| if let Action::Bind(it) = &line.action { Some(it.key()) } else { None })
        .collect();
    let outer_cells = function.free.iter().filter(|variable| variable.cell_type().is_some());
    let outer = outer_cells.map(Variable::key).zip(function.signature.captures.unwrap_or(0)..);
    let (outer, own, cells, functions, lines) =
        (outer.collect(), FxHashMap::default(), Vec::new(), Vec::new(), Vec::new());
    let mut placer = Placer {
        procedure,
        runtime,
        settings,
        outer,
        own,
        cells,
        bound_in_loops,
        functions,
        lines,
    };
    for rank in 0..placer.procedure.order.len() {
        let id = placer.procedure.order[rank];
        if placer.procedure[id].lines.iter().any(uses_variables) {
            std::mem::take(&mut placer.procedure[id].lines)
                .into_iter()
                .try_for_each(|line| placer.rewrite(line))?;
            placer.procedure[id].lines = std::mem::take(&mut placer.lines);
        }
    }
    placer.make_early_cells(&is_in_loop);
    Ok(placer.functions)
}

fn uses_variables(line: &Line) -> bool {
    matches!(line.action, Action::Load(_) | Action::Store(_) | Action::Bind(_) | Action::Closure(_))
}

impl Placer<'_> {
    fn storage(&mut self, variable: &Variable) -> Result<Storage, Fault> {
        if let Some(storage) = variable.0.storage.get() {
            return Ok(storage);
        }
        let is_single = self.procedure.runs_once && !self.bound_in_loops.contains(&variable.key());
        let storage = match is_single || variable.0.is_exported {
            true => Storage::Global(self.runtime.add_global(variable.name(), Value::NIL)?),
            false => Storage::Cell(self.runtime.add_cell_type(variable.name())?),
        };
        variable.0.storage.set(Some(storage));
        Ok(storage)
    }

    fn cell(&mut self, variable: &Variable, shape: Shape, span: Span) -> Register {
        if let Some(&index) = self.outer.get(&variable.key()) {
            let to = self.procedure.add_register(Role::Temporary);
            self.lines.push(Line::new(Some(to), Action::Held(index), &[], span));
            return to;
        }
        *self.own.entry(variable.key()).or_insert_with(|| {
            let cell = self.procedure.add_register(Role::Mutable);
            self.cells.push((cell, shape, span));
            cell
        })
    }

    fn rewrite(&mut self, mut line: Line) -> Result<(), Fault> {
        line.action = match std::mem::replace(&mut line.action, Action::Copy) {
            Action::Load(variable) => match self.storage(&variable)? {
                Storage::Global(global) => Action::GetGlobal(global),
                Storage::Cell(shape) => {
                    line.operands.push(Operand::Register(self.cell(&variable, shape, line.span)));
                    Action::GetField(shape, 0)
                }
            },
            Action::Bind(variable) if !self.outer.contains_key(&variable.key()) => {
                match self.storage(&variable)? {
                    Storage::Global(global) => Action::SetGlobal(global),
                    Storage::Cell(shape) => {
                        line.to = Some(self.cell(&variable, shape, line.span));
                        Action::NewRecord(shape)
                    }
                }
            }
            Action::Store(variable) | Action::Bind(variable) => match self.storage(&variable)? {
                Storage::Global(global) => Action::SetGlobal(global),
                Storage::Cell(shape) => {
                    let cell = self.cell(&variable, shape, line.span);
                    line.operands.insert(0, Operand::Register(cell));
                    Action::SetCell(shape)
                }
            },
            Action::Closure(function) => {
                for variable in &function.free {
                    if let Storage::Cell(shape) = self.storage(variable)? {
                        line.operands
                            .push(Operand::Register(self.cell(variable, shape, line.span)));
                    }
                }
                let id = function.declare(self.runtime, self.settings)?;
                self.functions.push(id);
                Action::NewClosure(id)
            }
            other => other,
        };
        self.lines.push(line);
        Ok(())
    }

    /// A variable that may be used before it is bound exists from the start. Binding it outside a loop
    /// then only sets it, so that a closure which was made earlier sees the value.
    fn make_early_cells(&mut self, is_in_loop: &[bool]) {
        if self.cells.is_empty() {
            return;
        }
        let liveness = Liveness::of(self.procedure);
        self.cells.retain(|&(cell, ..)| liveness.is_live_at_entry(cell));
        let early: FxHashSet<usize> = self.cells.iter().map(|(cell, ..)| cell.index()).collect();
        for rank in (0..self.procedure.order.len()).filter(|&rank| !is_in_loop[rank]) {
            let id = self.procedure.order[rank];
            for line in &mut self.procedure[id].lines {
                if let &Action::NewRecord(shape) = &line.action
                    && let Some(cell) = line.to.take_if(|to| early.contains(&to.index()))
                {
                    line.action = Action::SetCell(shape);
                    line.operands.insert(0, Operand::Register(cell));
                }
            }
        }
        let make = |&(cell, shape, span): &(Register, Shape, Span)| {
            Line::new(Some(cell), Action::NewRecord(shape), &[Operand::Null], span)
        };
        let entry = self.procedure.order[0];
        self.procedure[entry].lines.splice(..0, self.cells.iter().map(make));
    }
}
