//! What each `name(arguments)` means. Sugar ends here.

use tenter_source::{Diagnostic, Span};

use super::parser::Parsed;
use super::{Loader, failure};
use crate::ast::{
    Control, ControlKind, Expr, ExprKind, Instruction, InstructionKind, Link, Literal, Operator,
    Role, Spanned, Step,
};

const RETURN: i32 = 0;
const HANDLER: i32 = 1;
const AFTER_TRY: i32 = 2;

/// An `Err` is the expression that faults because a name is not declared.
#[derive(Clone)]
pub enum Argument {
    Expr(Expr),
    Path(Result<Vec<Step>, Expr>),
    Link(Result<Link, Expr>),
    /// The name of a continuation slot.
    Slot(Expr),
    /// That of a host function.
    Name(String),
}

const EXPRESSIONS: &[&str] = &[
    "nload()",
    "getcurrent()",
    "new(), new(size) or new{values}",
    "newfilled(size, value)",
    "size(frame)",
    "get([path]), get(index), get(frame, [path]) or get(frame, index)",
    "curCF()",
    "newCF(frame)",
    "curC(LABEL)",
    "curD($name, LABEL)",
    "newC(control, code)",
    "getC($name) or getC(control, $name)",
    "unpackC(continuation)",
    "unpackCF(control)",
    "rget()",
    "host(\"name\", values)",
];

const STATEMENTS: &[&str] = &[
    "set([path], value), set(frame, [path with a step], value), or either with an index for the path",
    "setC($name, continuation) or setC(control, $name, continuation)",
    "link(frame, [path], LINK) or link(frame, frame, LINK)",
    "mkcurrent(frame)",
    "newscope(frame, LINK) or newscope(frame, LINK, code)",
    "exitscope([path]) or exitscope([path], code)",
    "debug()",
    "debug!()",
    "jump(code)",
    "jumpz(int, code, code)",
    "callC(continuation, values)",
    "callCz(int, continuation, continuation, values)",
    "callCF(control, code)",
    "return(values)",
    "returnCF(control)",
    "throw(value)",
    "yield(value, more values, code)",
    "call(frame, code, code) or call(continuation, code)",
    "tailcall(frame, code) or tailcall(continuation)",
    "try(frame, code, frame, code, code) or try(continuation, continuation, code)",
    "prompt($name, frame, code, code)",
    "callD(delimited, values, code)",
    "exit(status)",
    "fail(text)",
];

fn current_frame() -> Expr {
    ExprKind::CurrentFrame.into()
}

fn current_control() -> Expr {
    ExprKind::CurrentControl.into()
}

fn own_continuation(slot: i32) -> Expr {
    in_own_slot(ExprKind::int(slot).into())
}

fn in_own_slot(slot: Expr) -> Expr {
    ExprKind::GetContinuation { control: current_control().into(), slot: slot.into() }.into()
}

fn continuation(control: Expr, code: Expr) -> Expr {
    ExprKind::NewContinuation { control: control.into(), code: code.into() }.into()
}

fn unpacked(continuation: &Expr) -> Expr {
    ExprKind::UnpackContinuation(continuation.clone().into()).into()
}

fn get(frame: Expr, path: Result<Vec<Step>, Expr>) -> Expr {
    path.map_or_else(|fault| fault, |path| ExprKind::Get { frame: frame.into(), path }.into())
}

fn invoke(continuation: Expr, values: Vec<Expr>) -> ControlKind {
    ControlKind::CallContinuation { continuation, values }
}

fn expressions(arguments: impl IntoIterator<Item = Argument>) -> Option<Vec<Expr>> {
    let expression = |argument| if let Argument::Expr(expr) = argument { Some(expr) } else { None };
    arguments.into_iter().map(expression).collect()
}

fn exactly<const N: usize>(arguments: Vec<Argument>) -> Option<[Expr; N]> {
    expressions(arguments)?.try_into().ok()
}

/// Puts `default` in front if the arguments are one short, and then splits the first off.
fn with_default<const REST: usize>(
    mut arguments: Vec<Argument>,
    default: Expr,
) -> Option<(Expr, [Argument; REST])> {
    let first = if arguments.len() > REST { arguments.remove(0) } else { Argument::Expr(default) };
    let Argument::Expr(first) = first else { return None };
    Some((first, arguments.try_into().ok()?))
}

pub struct Forms<'a, 'l> {
    pub name: &'a str,
    pub span: Span,
    pub loader: &'a mut Loader<'l>,
}

impl Forms<'_, '_> {
    fn misuse(&self, is_expression: bool) -> Diagnostic {
        let name = self.name;
        let usage = |table: &[&'static str]| {
            table.iter().copied().find(|usage| usage.split('(').next() == Some(name))
        };
        let (own, other, sort) = match is_expression {
            true => (EXPRESSIONS, STATEMENTS, "an instruction, and gives no value"),
            false => (STATEMENTS, EXPRESSIONS, "an expression; assign it to a register"),
        };
        let message = match (usage(own), Operator::named(name)) {
            (Some(usage), _) => format!("`{name}` is written {usage}"),
            (_, Some(operator)) if (operator.role() != Role::Effect) == is_expression => {
                let plural = if operator.arity() == 1 { "" } else { "s" };
                format!("`{name}` takes {} expression{plural}", operator.arity())
            }
            (_, operator) if operator.is_some() || usage(other).is_some() => {
                format!("`{name}` is {sort}")
            }
            _ => format!("Roger has no `{name}`"),
        };
        Diagnostic::at(self.span, message)
    }

    fn operator(&self, arguments: Vec<Argument>) -> Option<(Operator, Vec<Expr>)> {
        let operator = Operator::named(self.name).filter(|it| it.arity() == arguments.len())?;
        Some((operator, expressions(arguments)?))
    }

    pub fn expr(&self, arguments: Vec<Argument>) -> Parsed<ExprKind> {
        self.try_expr(arguments).ok_or_else(|| self.misuse(true))
    }

    fn try_expr(&self, mut arguments: Vec<Argument>) -> Option<ExprKind> {
        use ExprKind::*;
        let only = |arguments| exactly(arguments).map(|[operand]| Box::new(operand));
        Some(match (self.name, arguments.len()) {
            ("nload", 0) => Literal(self::Literal::Null),
            ("getcurrent", 0) => CurrentFrame,
            ("curCF", 0) => CurrentControl,
            ("rget", 0) => Pop,
            ("new", 0) => NewFrame { size: Box::new(ExprKind::int(0).into()), fill: None },
            ("new", _) => NewFrame { size: only(arguments)?, fill: None },
            ("newfilled", _) => {
                let [size, fill] = exactly(arguments)?.map(Box::new);
                NewFrame { size, fill: Some(fill) }
            }
            ("size", _) => Size(only(arguments)?),
            ("newCF", _) => NewControl(only(arguments)?),
            ("unpackC", _) => UnpackContinuation(only(arguments)?),
            ("unpackCF", _) => UnpackControl(only(arguments)?),
            ("curC", _) => {
                let label = only(arguments).filter(|code| matches!(code.kind, Label(_)))?;
                continuation(current_control(), *label).kind
            }
            ("curD", _) => match <[Argument; 2]>::try_from(arguments).ok()? {
                [Argument::Slot(slot), Argument::Expr(label @ Expr { kind: Label(_), .. })] => {
                    FrameOf(vec![continuation(current_control(), label), in_own_slot(slot)])
                }
                _ => return None,
            },
            ("newC", _) => {
                exactly(arguments).map(|[control, code]| continuation(control, code))?.kind
            }
            ("get", _) => match with_default(arguments, current_frame())? {
                (frame, [Argument::Path(path)]) => get(frame, path).kind,
                (frame, [Argument::Expr(index)]) => {
                    GetSlot { frame: frame.into(), index: index.into() }
                }
                _ => return None,
            },
            ("getC", _) => match with_default(arguments, current_control())? {
                (control, [Argument::Slot(slot) | Argument::Expr(slot)]) => {
                    GetContinuation { control: control.into(), slot: slot.into() }
                }
                _ => return None,
            },
            ("host", 1..) => match arguments.remove(0) {
                Argument::Name(name) => Host(name, expressions(arguments)?),
                _ => return None,
            },
            _ => match self.operator(arguments)? {
                (operator, _) if operator.role() == Role::Effect => return None,
                (operator, operands) => Apply(operator, operands),
            },
        })
    }

    /// Adds to the body, and returns the control instruction if this is one.
    pub fn statement(
        &mut self,
        arguments: Vec<Argument>,
        body: &mut Vec<Instruction>,
    ) -> Parsed<Option<Control>> {
        let mut sugar = Sugar { forms: self, body };
        let control = sugar.statement(arguments).ok_or_else(|| self.misuse(false))?;
        Ok(control.map(|kind| Spanned { kind, span: Some(self.span) }))
    }
}

struct Sugar<'s, 'a, 'l> {
    forms: &'s mut Forms<'a, 'l>,
    body: &'s mut Vec<Instruction>,
}

/// Each method gives `None` if the arguments do not suit the form.
impl Sugar<'_, '_, '_> {
    fn add(&mut self, kind: InstructionKind) {
        self.body.push(Spanned { kind, span: Some(self.forms.span) });
    }

    /// Evaluates now, for use later or more than once.
    fn hold(&mut self, value: Expr) -> Expr {
        if let ExprKind::Label(_) = value.kind {
            return value;
        }
        let register = self.forms.loader.fresh_register();
        self.add(InstructionKind::Assign(register, value));
        ExprKind::Register(register).into()
    }

    fn held<const N: usize>(&mut self, arguments: Vec<Argument>) -> Option<[Expr; N]> {
        Some(exactly(arguments)?.map(|operand| self.hold(operand)))
    }

    fn new_control(&mut self, frame: Expr) -> Expr {
        self.hold(ExprKind::NewControl(frame.into()).into())
    }

    fn set_slot(&mut self, control: &Expr, slot: i32, value: Expr) {
        let (control, slot) = (control.clone(), ExprKind::int(slot).into());
        self.add(InstructionKind::SetContinuation { control, slot, value });
    }

    fn link(&mut self, frame: Expr, target: Expr, link: Result<Link, Expr>) {
        match link {
            Ok(link) => self.add(InstructionKind::Link { frame, target, link }),
            Err(fault) => drop(self.hold(fault)),
        }
    }

    fn statement(&mut self, mut arguments: Vec<Argument>) -> Option<Option<ControlKind>> {
        let name = self.forms.name;
        let then = match (name, arguments.len()) {
            ("newscope", 3) | ("exitscope", 2) => expressions(arguments.pop())?.pop(),
            _ => None,
        };
        match name {
            "set" => self.set(arguments)?,
            "setC" => match with_default(arguments, current_control())? {
                (control, [Argument::Slot(slot) | Argument::Expr(slot), Argument::Expr(value)]) => {
                    self.add(InstructionKind::SetContinuation { control, slot, value })
                }
                _ => return None,
            },
            "link" => match <[Argument; 3]>::try_from(arguments).ok()? {
                [Argument::Expr(frame), Argument::Expr(target), Argument::Link(link)] => {
                    self.link(frame, target, link)
                }
                [Argument::Expr(frame), Argument::Path(path), Argument::Link(link)] => {
                    self.link(frame, get(current_frame(), path), link)
                }
                _ => return None,
            },
            "mkcurrent" => {
                exactly(arguments).map(|[it]| self.add(InstructionKind::MakeCurrent(it)))?
            }
            "newscope" => match <[Argument; 2]>::try_from(arguments).ok()? {
                [Argument::Expr(frame), Argument::Link(link)] => {
                    let frame = self.hold(frame);
                    self.link(frame.clone(), current_frame(), link);
                    self.add(InstructionKind::MakeCurrent(frame));
                }
                _ => return None,
            },
            "exitscope" => match <[Argument; 1]>::try_from(arguments).ok()? {
                [Argument::Path(path)] => {
                    self.add(InstructionKind::MakeCurrent(get(current_frame(), path)))
                }
                _ => return None,
            },
            "debug" | "debug!" if arguments.is_empty() => {
                self.add(InstructionKind::Debug { stops: name == "debug!" })
            }
            _ if Operator::named(name).is_some_and(|it| it.role() == Role::Effect) => {
                let (operator, operands) = self.forms.operator(arguments)?;
                self.add(InstructionKind::Perform(operator, operands))
            }
            _ => return self.control(arguments).map(Some),
        }
        Some(then.map(ControlKind::Jump))
    }

    fn set(&mut self, arguments: Vec<Argument>) -> Option<()> {
        let is_on_current = arguments.len() == 2;
        let (frame, [place, Argument::Expr(value)]) = with_default(arguments, current_frame())?
        else {
            return None;
        };
        match place {
            Argument::Expr(index) => self.add(InstructionKind::Set { frame, index, value }),
            Argument::Path(Err(fault)) => drop(self.hold(fault)),
            Argument::Path(Ok(mut path)) => {
                let last = path.pop();
                let frame = if path.is_empty() { frame } else { get(frame, Ok(path)) };
                match last {
                    Some(Step::Slot(index)) => {
                        let index = ExprKind::int(index.cast_signed()).into();
                        self.add(InstructionKind::Set { frame, index, value })
                    }
                    Some(Step::Link(link)) => self.link(frame, value, Ok(link)),
                    None if is_on_current => self.add(InstructionKind::MakeCurrent(value)),
                    None => return None,
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn control(&mut self, arguments: Vec<Argument>) -> Option<ControlKind> {
        Some(match (self.forms.name, arguments.len()) {
            ("jump", _) => exactly(arguments).map(|[code]| ControlKind::Jump(code))?,
            ("exit", _) => exactly(arguments).map(|[status]| ControlKind::Exit(status))?,
            ("fail", _) => exactly(arguments).map(|[text]| ControlKind::Fail(text))?,
            ("jumpz", _) => {
                let [test, if_zero, otherwise] = exactly(arguments)?;
                ControlKind::JumpZero { test, if_zero, otherwise }
            }
            ("callCF", _) => {
                let [control, code] = exactly(arguments)?;
                ControlKind::CallControl { control, code }
            }
            ("callC", 1..) => {
                let mut values = expressions(arguments)?;
                invoke(values.remove(0), values)
            }
            ("callCz", 3..) => self.call_either(expressions(arguments)?),
            ("return", _) => invoke(own_continuation(RETURN), expressions(arguments)?),
            ("throw", 1) => invoke(own_continuation(HANDLER), expressions(arguments)?),
            ("returnCF", _) => exactly(arguments).map(|[_]| {
                failure(
                    "`returnCF` has no meaning: a control frame holds no place in the code".into(),
                )
            })?,
            ("yield", 2..) => {
                let mut values = expressions(arguments)?;
                let code = values.pop()?;
                values.push(continuation(current_control(), code));
                invoke(own_continuation(RETURN), values)
            }
            ("call", 3) => {
                let [frame, code, after] = self.held(arguments)?;
                let control = self.new_control(frame);
                self.set_slot(&control, RETURN, continuation(current_control(), after));
                ControlKind::CallControl { control, code }
            }
            ("tailcall", 2) => {
                let [frame, code] = self.held(arguments)?;
                ControlKind::CallControl { control: self.new_control(frame), code }
            }
            ("call", _) => {
                let [callee, after] = self.held(arguments)?;
                self.resume(callee, continuation(current_control(), after))
            }
            ("tailcall", _) => {
                let [callee] = self.held(arguments)?;
                self.resume(callee, own_continuation(RETURN))
            }
            ("prompt", 4) => self.prompt(arguments)?,
            ("callD", 2..) => self.call_delimited(expressions(arguments)?)?,
            ("try", 5) => {
                let [frame, code, handler_frame, handler_code, after] = self.held(arguments)?;
                let after = self.hold(continuation(current_control(), after));
                let (control, handler) = (self.new_control(frame), self.new_control(handler_frame));
                self.set_slot(&handler, AFTER_TRY, after.clone());
                self.set_slot(&control, AFTER_TRY, after);
                self.set_slot(&control, HANDLER, continuation(handler, handler_code));
                ControlKind::CallControl { control, code }
            }
            ("try", _) => {
                let [body, handler, after] = self.held(arguments)?;
                let after = self.hold(continuation(current_control(), after));
                for (part, outer) in
                    [(&handler, own_continuation(HANDLER)), (&body, handler.clone())]
                {
                    self.set_slot(&unpacked(part), RETURN, own_continuation(RETURN));
                    self.set_slot(&unpacked(part), HANDLER, outer);
                    self.set_slot(&unpacked(part), AFTER_TRY, after.clone());
                }
                invoke(body, Vec::new())
            }
            _ => return None,
        })
    }

    fn prompt(&mut self, mut arguments: Vec<Argument>) -> Option<ControlKind> {
        let Argument::Slot(slot) = arguments.remove(0) else { return None };
        let [frame, code, after] = self.held(arguments)?;
        let value = self.hold(continuation(current_control(), after));
        let control = self.new_control(frame);
        self.set_slot(&control, RETURN, value.clone());
        self.add(InstructionKind::SetContinuation { control: control.clone(), slot, value });
        Some(ControlKind::CallControl { control, code })
    }

    fn call_delimited(&mut self, operands: Vec<Expr>) -> Option<ControlKind> {
        let mut values: Vec<Expr> = operands.into_iter().map(|it| self.hold(it)).collect();
        let (after, delimited) = (values.pop()?, values.remove(0));
        let [rest, prompt] = [0, 1].map(|slot| get(delimited.clone(), Ok(vec![Step::Slot(slot)])));
        let parts = vec![rest, prompt, continuation(current_control(), after)];
        Some(invoke(ExprKind::Apply(Operator::Compose, parts).into(), values))
    }

    fn resume(&mut self, callee: Expr, return_to: Expr) -> ControlKind {
        self.set_slot(&unpacked(&callee), RETURN, return_to);
        self.set_slot(&unpacked(&callee), HANDLER, own_continuation(HANDLER));
        invoke(callee, Vec::new())
    }

    fn call_either(&mut self, operands: Vec<Expr>) -> ControlKind {
        let held: Vec<Expr> = operands.into_iter().map(|operand| self.hold(operand)).collect();
        let [if_zero, otherwise] = [1, 2].map(|chosen| {
            let control = invoke(held[chosen].clone(), held[3..].to_vec());
            ExprKind::Label(self.forms.loader.add_block("", control, self.forms.span)).into()
        });
        ControlKind::JumpZero { test: held[0].clone(), if_zero, otherwise }
    }
}
