//! A procedure as text.

use std::fmt::Write;

use tenter_heap::Shape;
use tenter_vm::{Runtime, Signature};

use super::{Action, BlockId, End, Line, Literal, Operand, Procedure};

struct Printer<'a> {
    procedure: &'a Procedure,
    runtime: &'a Runtime,
    ranks: Vec<usize>,
}

pub(super) fn listing(procedure: &Procedure, signature: &Signature, runtime: &Runtime) -> String {
    let printer = Printer { procedure, runtime, ranks: procedure.ranks() };
    let parameters = (0..signature.parameters).map(|number| format!("r{number}"));
    let rest = signature.rest.then(|| format!("r{}...", signature.parameters));
    let parameters = parameters.chain(rest).collect::<Vec<_>>().join(", ");
    let sort = if signature.captures.is_some() { "function" } else { "routine" };
    let mut text = format!("{sort} {:?}({parameters})\n", signature.name);
    for (id, block) in procedure.ordered() {
        let handler = block.handler.map(|it| format!(" catch {}", printer.label(it)));
        let rarity = if block.is_rare { " rare" } else { "" };
        let _ = writeln!(text, "{}:{rarity}{}", printer.label(id), handler.unwrap_or_default());
        block.lines.iter().for_each(|line| _ = writeln!(text, "  {}", printer.line(line)));
        let _ = writeln!(text, "  {}", printer.end(block.end));
    }
    text + "\n"
}

impl Printer<'_> {
    fn label(&self, block: BlockId) -> String {
        format!("L{}", self.ranks[block.index()])
    }

    fn operand(&self, operand: Operand) -> String {
        match (operand, self.procedure.literal(operand)) {
            (Operand::Register(register), _) => format!("r{}", register.index()),
            (Operand::Boolean(truth), _) => truth.to_string(),
            (Operand::Integer(number), _) => number.to_string(),
            (_, Some(Literal::Integer(number))) => number.to_string(),
            (_, Some(Literal::Int32(number))) => format!("int32({number})"),
            (_, Some(Literal::Float(number))) => format!("{number:?}"),
            (_, Some(Literal::Text(text))) => format!("{text:?}"),
            _ => "null".to_owned(),
        }
    }

    fn action(&self, action: &Action) -> String {
        let runtime = self.runtime;
        let record = |shape: Shape| runtime.record_type(shape).map_or("", |record| &record.name);
        match *action {
            Action::Copy => "copy".to_owned(),
            Action::Apply(operator) => operator.name.to_owned(),
            Action::Call => "call".to_owned(),
            Action::CallSpreading => "call-spreading".to_owned(),
            Action::CallRoutine(id) => format!("call[{}]", runtime.signature(id).name),
            Action::Host(_) | Action::HostOnList(_) => "host".to_owned(),
            Action::Closure(ref function) => format!("function[{:?}]", function.signature.name),
            Action::NewClosure(id) => format!("function[{:?}]", runtime.signature(id).name),
            Action::Held(index) => format!("held[{index}]"),
            Action::Load(ref variable) => format!("load[{}]", variable.name()),
            Action::Store(ref variable) => format!("store[{}]", variable.name()),
            Action::Bind(ref variable) => format!("bind[{}]", variable.name()),
            Action::GetGlobal(global) => format!("global[{}]", runtime.global_name(global)),
            Action::SetGlobal(global) => format!("set-global[{}]", runtime.global_name(global)),
            Action::NewRecord(shape) => format!("new[{}]", record(shape)),
            Action::IsRecord(shape) => format!("is[{}]", record(shape)),
            Action::GetField(shape, index) => format!("field[{}, {index}]", record(shape)),
            Action::SetField(shape, index) => format!("set-field[{}, {index}]", record(shape)),
            Action::SetCell(shape) => format!("set-field[{}, 0]", record(shape)),
            Action::Caught => "caught".to_owned(),
        }
    }

    fn line(&self, line: &Line) -> String {
        let to = line.to.map(|to| format!("r{} <- ", to.index())).unwrap_or_default();
        let operands: Vec<String> = line.operands.iter().map(|&it| self.operand(it)).collect();
        let otherwise = line.otherwise.map(|it| format!(" otherwise {}", self.label(it)));
        let (action, otherwise) = (self.action(&line.action), otherwise.unwrap_or_default());
        format!("{to}{action}({}){otherwise}", operands.join(", "))
    }

    fn end(&self, end: End) -> String {
        let targets: Vec<String> = end.targets().iter().map(|&it| self.label(it)).collect();
        match end {
            End::Jump(_) => format!("jump({})", targets[0]),
            End::Branch(value, _) => {
                format!("branch({}, {})", self.operand(value), targets.join(", "))
            }
            End::Test(_) => format!("branch({})", targets.join(", ")),
            End::Return(value) => format!("return({})", self.operand(value)),
            End::TailCall => "as a tail call".to_owned(),
            End::Unreachable => "unreachable".to_owned(),
        }
    }
}
