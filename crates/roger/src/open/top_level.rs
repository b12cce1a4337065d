//! A long script has thousands of variables alive at once, and each would be listed at each of its calls.
//! So those that no loop touches become globals, which a procedure that runs once may use freely.

use tenter_heap::Value;
use tenter_vm::{Fault, GlobalId, Runtime};

use super::{Action, Procedure, Role};

/// With no more variables than this, all stay in registers.
const FEW: usize = 32;

pub(super) fn move_to_globals(
    procedure: &mut Procedure,
    runtime: &mut Runtime,
) -> Result<(), Fault> {
    let mut may_move: Vec<bool> = procedure.roles().map(|role| role == Role::Mutable).collect();
    for ((_, block), is_in_loop) in procedure.ordered().zip(procedure.blocks_in_loops()) {
        for line in &block.lines {
            let registers = || line.operands.iter().filter_map(|it| it.register()).chain(line.to);
            let variables = registers().filter(|&it| procedure.role(it) == Role::Mutable).count();
            if is_in_loop || variables > 1 || !matches!(line.action, Action::Copy) {
                registers().for_each(|register| may_move[register.index()] = false);
            }
        }
        let read = block.end.operand().and_then(|operand| operand.register());
        read.into_iter().for_each(|register| may_move[register.index()] = false);
    }
    if may_move.iter().filter(|&&it| it).count() <= FEW {
        return Ok(());
    }
    let add =
        |moves: bool| moves.then(|| runtime.add_global("of the top level", Value::NIL)).transpose();
    let globals: Vec<Option<GlobalId>> = may_move.into_iter().map(add).collect::<Result<_, _>>()?;
    for id in procedure.order.clone() {
        for line in &mut procedure[id].lines {
            let read = line.operands.first().and_then(|operand| operand.register());
            if let Some(global) = line.to.and_then(|to| globals[to.index()]) {
                (line.to, line.action) = (None, Action::SetGlobal(global));
            } else if let Some(global) = read.and_then(|from| globals[from.index()]) {
                line.operands.clear();
                line.action = Action::GetGlobal(global);
            }
        }
    }
    Ok(())
}
