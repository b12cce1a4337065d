//! The machine as a Graphviz picture, for `debug`.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use tenter_heap::{Heap, HeapFull, Object, Value, ValueCell};
use tenter_objects::arrays::Array;
use tenter_vm::{Primitive, ProcId};

use super::control::{CODE, CONTROL, FRAME, REGISTER_TABLE, RETURN_STACK, SLOTS, registers};
use super::{End, index, io, reading};
use crate::value::{CONTINUATION, CONTROL_FRAME, as_frame, as_text, describe};

/// Larger pictures help nobody, and `dot` takes very long over them.
const MAX_NODES: usize = 500;
const MAX_ROWS: usize = 100;

/// Takes the running control frame, the return stack, and three texts with a name on each line:
/// for links, for continuation slots, and for the labels from the first procedure, which is next.
pub const DEBUG: Primitive = reading("debug", 6, |runtime, all| {
    let texts = [all[2], all[3], all[4]].map(|names| as_text(names).unwrap_or_default());
    let [links, slots, labels] = texts.each_ref().map(|names| names.lines().collect());
    let first_label = index(all[5]);
    let (nodes, numbers) = Default::default();
    let mut picture = Picture { links, slots, labels, first_label, nodes, numbers };
    let drawn = picture.draw(&mut runtime.heap, all[0], all[1])?;
    io::report(runtime, &drawn)
});

/// What `DEBUG` takes to stand for this procedure.
pub fn label_number(procedure: ProcId) -> usize {
    procedure.closure_shape().number() as usize
}

struct Picture<'a> {
    links: Vec<&'a str>,
    slots: Vec<&'a str>,
    labels: Vec<&'a str>,
    first_label: usize,
    nodes: Vec<Object>,
    numbers: FxHashMap<Object, usize>,
}

type Rows = Vec<(String, Value)>;

/// For an HTML-like label, in which Graphviz also reads backslash escapes.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\\' => "\\\\".to_owned(),
        other if other.is_control() => char::REPLACEMENT_CHARACTER.to_string(),
        other => other.to_string(),
    };
    text.chars().map(escape).collect()
}

fn stack_rows(stack: Value) -> impl Iterator<Item = (String, Value)> {
    let pairs = std::iter::successors(stack.as_pair(), |pair| pair.second().as_pair());
    pairs.enumerate().map(|(depth, pair)| (format!("stack {depth}"), pair.first()))
}

impl Picture<'_> {
    fn draw(&mut self, heap: &mut Heap, control: Value, stack: Value) -> Result<String, HeapFull> {
        let mut out = "digraph machine {\n  rankdir=LR\n  node [shape=plain]\n".to_owned();
        let running = [("running".to_owned(), control)].into_iter().chain(stack_rows(stack));
        self.node(&mut out, "machine", "machine", running.collect());
        let mut next = 0;
        while let Some(&object) = self.nodes.get(next) {
            let (title, rows) = self.contents(heap, object)?;
            self.node(&mut out, &format!("n{next}"), title, rows);
            next += 1;
        }
        Ok(out + "}\n")
    }

    fn contents(&self, heap: &mut Heap, object: Object) -> Result<(&'static str, Rows), HeapFull> {
        let named = |names: &[&str], values: &[Value]| -> Rows {
            let rows = names.iter().zip(values).filter(|(_, value)| **value != Value::NIL);
            rows.map(|(name, value)| ((*name).to_owned(), *value)).collect()
        };
        Ok(match object.shape() {
            CONTINUATION => {
                let mut rows =
                    named(&["code", "control"], &[CODE, CONTROL].map(|it| object.get(it)));
                rows.extend(stack_rows(object.get(RETURN_STACK)));
                ("continuation", rows)
            }
            CONTROL_FRAME => {
                let mut rows = vec![("frame".to_owned(), object.get(FRAME))];
                let slots: Vec<Value> = (SLOTS..object.len()).map(|it| object.get(it)).collect();
                rows.extend(named(&self.slots, &slots));
                let table = object.get(REGISTER_TABLE).as_object();
                let row = |[number, value]: &[ValueCell; 2]| {
                    (format!("r{}", index(number.get())), value.get())
                };
                rows.extend(registers(&table).iter().map(row));
                ("control frame", rows)
            }
            _ => {
                let frame = Array::of_any_shape(object.value()).expect("these frames are arrays");
                let shown = frame.elements(0..frame.len().min(self.links.len() + MAX_ROWS + 1));
                let values: Vec<Value> =
                    shown.map(|it| it.to_value(heap)).collect::<Result<_, HeapFull>>()?;
                let (mut rows, slots) = (named(&self.links, &values), &values[self.links.len()..]);
                rows.extend(
                    slots.iter().enumerate().map(|(slot, &value)| (slot.to_string(), value)),
                );
                ("frame", rows)
            }
        })
    }

    /// The node for a value that has one, unless there are too many.
    fn number(&mut self, value: Value) -> Option<usize> {
        let object = as_frame(value)
            .or(value.with_shape(CONTINUATION))
            .or(value.with_shape(CONTROL_FRAME))?;
        if !self.numbers.contains_key(&object) && self.nodes.len() < MAX_NODES {
            self.numbers.insert(object, self.nodes.len());
            self.nodes.push(object);
        }
        self.numbers.get(&object).copied()
    }

    fn node(&mut self, out: &mut String, id: &str, title: &str, rows: Rows) {
        let (mut table, mut edges) = (String::new(), String::new());
        for (port, (name, value)) in rows.iter().take(MAX_ROWS).enumerate() {
            let shown = match (self.number(*value), ProcId::of_closure(*value)) {
                (Some(number), _) => {
                    let _ = writeln!(edges, "  {id}:p{port} -> n{number}");
                    " ".to_owned()
                }
                (_, Some(code)) => self.label(code).to_owned(),
                _ if title == "continuation" && port == CODE => {
                    if *value == End::Uncaught.to_value() { "uncaught" } else { "end" }.to_owned()
                }
                _ => describe(*value),
            };
            let (name, shown) = (escaped(name), escaped(&shown));
            let _ = write!(table, "<tr><td>{name}</td><td port=\"p{port}\">{shown}</td></tr>");
        }
        let more = if rows.len() > MAX_ROWS { "<tr><td colspan=\"2\">...</td></tr>" } else { "" };
        let _ = write!(
            out,
            "  {id} [label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\">\
             <tr><td colspan=\"2\"><b>{title}</b></td></tr>{table}{more}</table>>]\n{edges}"
        );
    }

    fn label(&self, code: ProcId) -> &str {
        let index = label_number(code).checked_sub(self.first_label);
        index.and_then(|index| self.labels.get(index).copied()).unwrap_or("code")
    }
}
