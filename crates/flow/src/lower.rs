//! Lays the blocks out as one list of instructions.
//!
//! They go in reverse postorder, so a jump is backward only if it closes a loop, whatever the order
//! in the file.

use tenter_machine::Layout;

use crate::graph::{Label, Operand};
use crate::interpreter::{Destination, Instr};
use crate::unassigned::{self, VariableSet};
use crate::{Graph, Program, Start};

impl<'g> Program<'g> {
    pub fn new(graph: &'g Graph, start: Start) -> Program<'g> {
        let order = reverse_postorder(graph, start.label);
        let mut ranks = vec![0; graph.blocks.len()];
        order.iter().enumerate().for_each(|(rank, label)| ranks[label.0] = rank);
        let unassigned = unassigned::at_each_block(graph, &start, &order, &ranks);

        // An assignment must be noted if its variable is checked anywhere, which takes a pass to know.
        let mut lowering = Lowering { graph, checked: VariableSet::empty(graph), code: Vec::new() };
        order.iter().for_each(|&label| lowering.block(label, unassigned[label.0].clone()));
        lowering.code.clear();

        let mut destinations = vec![Destination::default(); graph.blocks.len()];
        for &label in &order {
            destinations[label.0].position = lowering.code.len();
            lowering.block(label, unassigned[label.0].clone());
            for successor in graph.block(label).ending.successors() {
                destinations[successor.0].predecessors += 1;
            }
        }
        let variables = graph.variables.len();
        let flags = if lowering.checked == VariableSet::empty(graph) { 0 } else { variables };
        let layout = Layout::default().integer_registers(variables).registers(flags);
        Program { graph, start, code: lowering.code, layout, destinations }
    }
}

struct Lowering<'g> {
    graph: &'g Graph,
    checked: VariableSet,
    code: Vec<Instr<'g>>,
}

impl Lowering<'_> {
    fn block(&mut self, label: Label, mut unassigned: VariableSet) {
        let block = self.graph.block(label);
        for assignment in &block.assignments {
            assignment.operands().for_each(|operand| self.check(operand, &mut unassigned));
            self.code.push(Instr::Assign(assignment));
            if unassigned.remove(assignment.to) && self.checked.contains(assignment.to) {
                self.code.push(Instr::NoteAssigned(assignment.to));
            }
        }
        block.ending.operand().inspect(|operand| self.check(operand, &mut unassigned));
        self.code.push(Instr::End(&block.ending, block.ending_span));
    }

    fn check(&mut self, operand: &Operand, unassigned: &mut VariableSet) {
        if let Operand::Variable(variable, span) = *operand
            && unassigned.remove(variable)
        {
            self.checked.insert(variable);
            self.code.push(Instr::CheckAssigned(variable, span));
        }
    }
}

fn reverse_postorder(graph: &Graph, start: Label) -> Vec<Label> {
    let successors = |label: Label| graph.block(label).ending.successors();
    let mut is_seen = vec![false; graph.blocks.len()];
    is_seen[start.0] = true;
    let (mut path, mut order) = (vec![(start, successors(start))], Vec::new());
    while let Some((label, rest)) = path.last_mut() {
        match rest.rfind(|successor| !is_seen[successor.0]) {
            Some(successor) => {
                is_seen[successor.0] = true;
                path.push((successor, successors(successor)));
            }
            None => {
                order.push(*label);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
