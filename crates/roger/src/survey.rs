//! Checks that a syntax tree is well formed, and notes what both lowerings need to know of it.

use tenter_source::{Diagnostic, Span};

use crate::ast::{
    BlockId, ControlKind, Expr, ExprKind, InstructionKind, Link, Literal, MAX_DEPTH, MAX_NAMES,
    Operator, Program, Role, Step,
};

/// Sugar nests a little deeper than what was written.
const SUGAR_DEPTH: usize = 8;
const MAX_HOST_OPERANDS: usize = 6;

/// How often a label is used in each way.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub jumps: u32,
    pub branches: u32,
    /// As the code of `newC`.
    pub continuations: u32,
    /// As the code of `callCF`.
    pub calls: u32,
    pub values: u32,
}

impl Uses {
    pub fn total(self) -> u32 {
        self.jumps + self.branches + self.continuations + self.calls + self.values
    }
}

pub struct HostCall<'p> {
    pub name: &'p str,
    pub operands: usize,
    pub span: Option<Span>,
}

#[derive(Default)]
pub struct Survey<'p> {
    pub uses: Vec<Uses>,
    /// One more than the highest link.
    pub links: u8,
    /// A bit for each slot that a `getC` may read.
    pub slots_read: u64,
    pub expressions: usize,
    pub has_debug: bool,
    pub has_intern: bool,
    pub host_calls: Vec<HostCall<'p>>,
    /// For each block, what stack traces call its procedure.
    pub names: Vec<&'p str>,
    /// For each block, how often it has `rget()`, and the label that it ends with a `jump` to.
    pub pops: Vec<u32>,
    pub jumps: Vec<Option<BlockId>>,
    /// The labels that the blocks mention, and where those of each block end.
    mentions: Vec<BlockId>,
    mention_ends: Vec<usize>,
}

/// Boxed, since one is returned for each expression.
type Checked<T = ()> = Result<T, Box<Diagnostic>>;

fn require(condition: bool, span: Option<Span>, message: impl FnOnce() -> String) -> Checked {
    let error = || Box::new(Diagnostic { span, ..Diagnostic::new(message()) });
    condition.then_some(()).ok_or_else(error)
}

impl<'p> Survey<'p> {
    pub fn of(program: &'p Program) -> Checked<Survey<'p>> {
        let uses = vec![Uses::default(); program.blocks.len()];
        let mut survey = Survey { uses, ..Survey::default() };
        require(program.continuation_slots() <= MAX_NAMES, None, || {
            format!("a control frame has at most {MAX_NAMES} continuations")
        })?;
        require(i32::try_from(program.initial_slots).is_ok(), None, || {
            "the first frame is too large".to_owned()
        })?;
        survey.label(program.start, None)?.branches += 1;
        survey.mention_ends.push(survey.mentions.len());
        for block in &program.blocks {
            survey.pops.push(0);
            survey.jumps.push(match block.control.kind {
                ControlKind::Jump(Expr { kind: ExprKind::Label(next), .. }) => Some(next),
                _ => None,
            });
            for instruction in &block.body {
                survey.instruction(&instruction.kind, instruction.span)?;
            }
            survey.control(&block.control.kind, block.control.span)?;
            survey.mention_ends.push(survey.mentions.len());
        }
        survey.name_blocks(program);
        Ok(survey)
    }

    fn label(&mut self, block: BlockId, span: Option<Span>) -> Checked<&mut Uses> {
        let index = block.0 as usize;
        require(index < self.uses.len(), span, || format!("there is no block {index}"))?;
        self.mentions.push(block);
        Ok(&mut self.uses[index])
    }

    fn link(&mut self, Link(index): Link, span: Option<Span>) -> Checked {
        self.links = self.links.max(index.saturating_add(1));
        require(usize::from(index) < MAX_NAMES, span, || {
            format!("a frame has at most {MAX_NAMES} links")
        })
    }

    fn operator(operator: Operator, count: usize, is_effect: bool, span: Option<Span>) -> Checked {
        let suits = operator.arity() == count && (operator.role() == Role::Effect) == is_effect;
        require(suits, span, || format!("`{}` cannot be used like this", operator.name()))
    }

    fn instruction(&mut self, instruction: &'p InstructionKind, span: Option<Span>) -> Checked {
        let mut outcome = match instruction {
            InstructionKind::Link { link, .. } => self.link(*link, span),
            InstructionKind::Perform(operator, all) => {
                Survey::operator(*operator, all.len(), true, span)
            }
            InstructionKind::Debug { .. } => {
                self.has_debug = true;
                Ok(())
            }
            _ => Ok(()),
        };
        instruction.operands(|operand| self.and_expr(&mut outcome, operand, span, 1));
        outcome
    }

    fn control(&mut self, control: &'p ControlKind, span: Option<Span>) -> Checked {
        match control {
            ControlKind::Jump(code) => self.code(code, span, 1, |uses| &mut uses.jumps),
            ControlKind::JumpZero { test, if_zero, otherwise } => {
                self.expr(test, span, 1)?;
                self.code(if_zero, span, 1, |uses| &mut uses.branches)?;
                self.code(otherwise, span, 1, |uses| &mut uses.branches)
            }
            ControlKind::CallControl { control, code } => {
                self.expr(control, span, 1)?;
                self.code(code, span, 1, |uses| &mut uses.calls)
            }
            other => {
                let mut outcome = Ok(());
                other.operands(|operand| self.and_expr(&mut outcome, operand, span, 1));
                outcome
            }
        }
    }

    fn code(
        &mut self,
        code: &'p Expr,
        span: Option<Span>,
        depth: usize,
        count: fn(&mut Uses) -> &mut u32,
    ) -> Checked {
        match code.kind {
            ExprKind::Label(block) => self.label(block, span).map(|uses| *count(uses) += 1),
            _ => self.expr(code, span, depth),
        }
    }

    fn and_expr(&mut self, so_far: &mut Checked, expr: &'p Expr, span: Option<Span>, depth: usize) {
        if so_far.is_ok() {
            *so_far = self.expr(expr, span, depth);
        }
    }

    fn expr(&mut self, expr: &'p Expr, outer: Option<Span>, depth: usize) -> Checked {
        let span = expr.span.or(outer);
        self.expressions += 1;
        require(depth <= MAX_DEPTH + SUGAR_DEPTH, span, || {
            format!("this expression is nested more than {MAX_DEPTH} deep")
        })?;
        match &expr.kind {
            ExprKind::Label(block) => self.label(*block, span)?.values += 1,
            ExprKind::Pop => self.pops.last_mut().into_iter().for_each(|count| *count += 1),
            ExprKind::Apply(operator, all) => {
                self.has_intern |= *operator == Operator::Intern;
                Survey::operator(*operator, all.len(), false, span)?;
            }
            ExprKind::Host(name, all) => {
                require(all.len() <= MAX_HOST_OPERANDS, span, || {
                    format!("a host function takes at most {MAX_HOST_OPERANDS} values")
                })?;
                self.host_calls.push(HostCall { name, operands: all.len(), span });
            }
            ExprKind::Get { path, .. } => path.iter().try_for_each(|step| match *step {
                Step::Link(link) => self.link(link, span),
                Step::Slot(index) => require(i32::try_from(index).is_ok(), span, || {
                    format!("no frame has a slot {index}")
                }),
            })?,
            ExprKind::GetContinuation { slot, .. } => {
                self.slots_read |= match slot.kind {
                    ExprKind::Literal(Literal::Int(slot @ 0..64)) => 1 << slot,
                    _ => u64::MAX,
                }
            }
            ExprKind::NewContinuation { control, code } => {
                self.expr(control, span, depth + 1)?;
                return self.code(code, span, depth + 1, |uses| &mut uses.continuations);
            }
            _ => {}
        }
        let mut outcome = Ok(());
        expr.kind.operands(|operand| self.and_expr(&mut outcome, operand, span, depth + 1));
        outcome
    }

    /// A block belongs to the first procedure that leads to it. If the program names no procedure,
    /// one starts at each label that can be called.
    fn name_blocks(&mut self, program: &'p Program) {
        let has_names = program.blocks.iter().any(|block| block.procedure.is_some());
        let own_name = |index: usize| {
            let (block, uses) = (&program.blocks[index], self.uses[index]);
            let is_called = !has_names && uses.calls + uses.values > 0;
            let is_first = is_called || index == program.start.0 as usize;
            block.procedure.as_deref().or(is_first.then_some(&block.label))
        };
        let mut names: Vec<Option<&str>> = (0..program.blocks.len()).map(own_name).collect();
        let mut pending: Vec<usize> = (0..names.len()).filter(|&it| names[it].is_some()).collect();
        pending.reverse();
        while let Some(index) = pending.pop() {
            let mentions = &self.mentions[self.mention_ends[index]..self.mention_ends[index + 1]];
            for next in mentions.iter().map(|block| block.0 as usize) {
                if names[next].is_none() {
                    names[next] = names[index];
                    pending.push(next);
                }
            }
        }
        let labels = program.blocks.iter().map(|block| block.label.as_str());
        self.names = labels.zip(names).map(|(label, name)| name.unwrap_or(label)).collect();
    }
}
