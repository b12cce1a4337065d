//! Where a run starts and what its variables hold, from the command line.

use tenter_machine::BigInt;
use tenter_source::Diagnostic;

use crate::Graph;
use crate::graph::{Label, Variable};

/// Of the names that a message offers.
const MAX_LISTED: usize = 12;

pub struct Start {
    pub(crate) label: Label,
    pub(crate) values: Vec<(Variable, BigInt)>,
}

impl Start {
    /// Reads at most one label, and any number of `name=value`.
    pub fn from_arguments(graph: &Graph, arguments: &[String]) -> Result<Start, Diagnostic> {
        let (mut label, mut values) = (None, Vec::new());
        for argument in arguments {
            let refuse = |why: String| Diagnostic::new(format!("bad argument `{argument}`: {why}"));
            if argument.starts_with('-') {
                return Err(refuse("options go before the file".to_owned()));
            }
            let Some((name, text)) = argument.split_once('=') else {
                if label.is_some() {
                    return Err(refuse("expected one label at most, and `name=value`".to_owned()));
                }
                let names = graph.blocks.iter().map(|block| &block.name);
                label = Some(Label(find(names, argument, "block").map_err(refuse)?));
                continue;
            };
            let number = find(graph.variables.iter(), name, "variable").map_err(refuse)?;
            let variable = Variable(number as u16);
            if values.iter().any(|(earlier, _)| *earlier == variable) {
                return Err(refuse(format!("`{name}` has been given a value already")));
            }
            let value =
                text.parse().map_err(|_| refuse("the value must be an integer".to_owned()))?;
            values.push((variable, value));
        }
        Ok(Start { label: label.unwrap_or(Label(0)), values })
    }
}

fn find<'g>(
    names: impl ExactSizeIterator<Item = &'g String> + Clone,
    wanted: &str,
    what: &str,
) -> Result<usize, String> {
    names.clone().position(|name| name == wanted).ok_or_else(|| {
        let more = if names.len() > MAX_LISTED { ", ..." } else { "" };
        let listed: Vec<&str> = names.take(MAX_LISTED).map(String::as_str).collect();
        let listed = if listed.is_empty() { "none".to_owned() } else { listed.join(", ") };
        format!("the program has no {what} `{wanted}`; it has {listed}{more}")
    })
}
