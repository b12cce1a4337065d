//! The control flow and operand stack of one method.
//!
//! The reference compiler leaves unused values on the stack, so the stack's depth at a label can
//! differ from path to path, and grow in a loop. What is well defined is how many values from the
//! top the code after a label will ever use, and the translation keeps only those.

use rustc_hash::FxHashMap;

use crate::bytecode::{Index, Method, Op, Program};

/// Well-formed code settles in as many sweeps as loops are entered with operands pending.
const MAX_SWEEPS: usize = 1000;

pub(crate) struct Flow {
    /// For each jump, the position of its label.
    pub targets: Vec<Option<usize>>,
    /// These three have one more entry than there are instructions, for the method's end.
    pub is_reachable: Vec<bool>,
    pub is_loop_header: Vec<bool>,
    /// How many operands, counted from the top, are used from each position on.
    pub needed: Vec<usize>,
}

/// An instruction's position and what is wrong there.
type Problem = (usize, String);

pub(crate) fn analyse(program: &Program, method: &Method, is_entry: bool) -> Result<Flow, Problem> {
    let (code, end) = (&method.code, method.code.len());
    let label = |(at, op): (usize, &Op)| {
        if let Op::Label(name) = *op { Some((program.text(name), at)) } else { None }
    };
    let labels: FxHashMap<&str, usize> = code.iter().enumerate().filter_map(label).collect();
    let mut flow = Flow {
        targets: vec![None; end],
        is_reachable: vec![false; end + 1],
        is_loop_header: vec![false; end + 1],
        needed: vec![0; end + 1],
    };

    let mut pending = vec![0];
    while let Some(at) = pending.pop() {
        if std::mem::replace(&mut flow.is_reachable[at], true) || at == end {
            continue;
        }
        if let Op::Branch(name) | Op::Goto(name) = code[at] {
            let missing = || (at, format!("this method has no label `{}`", program.text(name)));
            let target = *labels.get(program.text(name)).ok_or_else(missing)?;
            flow.targets[at] = Some(target);
            flow.is_loop_header[target] |= target < at;
        }
        pending.extend(flow.successors(code, at));
    }
    if flow.is_reachable[end] && !is_entry {
        return Err((end, "the method ends without `return`".to_owned()));
    }

    let effects: Vec<(usize, usize)> = code
        .iter()
        .map(|&op| if op == Op::Return && is_entry { (0, 0) } else { effect(program, op) })
        .collect();
    for _ in 0..MAX_SWEEPS {
        let mut changed = false;
        for at in (0..end).rev().filter(|&at| flow.is_reachable[at]) {
            let (pops, pushes) = effects[at];
            let later = flow.successors(code, at).map(|next| flow.needed[next]).max().unwrap_or(0);
            let needed = pops + later.saturating_sub(pushes);
            changed |= std::mem::replace(&mut flow.needed[at], needed) != needed
                && flow.is_loop_header[at];
        }
        if flow.needed[0] > 0 {
            break;
        } else if !changed {
            return Ok(flow);
        }
    }
    Err((flow.first_underflow(code, &effects), "the operand stack can run empty".to_owned()))
}

impl Flow {
    fn successors(&self, code: &[Op], at: usize) -> impl Iterator<Item = usize> + use<> {
        (!matches!(code[at], Op::Goto(_) | Op::Return))
            .then_some(at + 1)
            .into_iter()
            .chain(self.targets[at])
    }

    /// Follows the neediest path to where it lacks an operand.
    fn first_underflow(&self, code: &[Op], effects: &[(usize, usize)]) -> usize {
        let (mut at, mut depth) = (0, 0_usize);
        for _ in 0..MAX_SWEEPS * code.len() {
            let next = self
                .successors(code, at)
                .filter(|&next| next < code.len())
                .max_by_key(|&next| self.needed[next]);
            let (Some(left), Some(next)) = (depth.checked_sub(effects[at].0), next) else { break };
            (depth, at) = (left + effects[at].1, next);
        }
        at
    }
}

/// How many operands an instruction pops, and how many it pushes.
fn effect(program: &Program, op: Op) -> (usize, usize) {
    let slots = |class: Index| program.members(class).0.len();
    match op {
        Op::Label(_) | Op::Goto(_) => (0, 0),
        Op::Literal(_) | Op::GetLocal(_) | Op::GetGlobal(_) => (0, 1),
        Op::GetField(_) | Op::SetLocal(_) | Op::SetGlobal(_) => (1, 1),
        Op::Array | Op::SetField(_) => (2, 1),
        Op::Object(class) => (1 + slots(class), 1),
        Op::Print(_, count) | Op::CallMethod(_, count) | Op::CallFunction(_, count) => {
            (count.into(), 1)
        }
        Op::Branch(_) | Op::Return | Op::Drop => (1, 0),
    }
}
