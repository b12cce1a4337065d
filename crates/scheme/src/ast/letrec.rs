//! Recursive bindings, split into groups so that only truly circular values need boxes
//! (Ghuloum and Dybvig, "Fixing Letrec (reloaded)").

use tenter_heap::Value;

use super::{Expr, Kind, Local, deeper};

pub struct Definition {
    /// `None` for an expression among definitions.
    pub local: Option<Local>,
    pub value: Expr,
    /// The positions of the definitions that the value mentions.
    pub mentions: Vec<usize>,
}

impl Definition {
    fn is_procedure(&self) -> bool {
        self.value.as_lambda().is_some()
            && self.local.as_ref().is_some_and(|local| !local.is_assigned.get())
    }
}

/// `letrec*`.
pub fn bind(mut definitions: Vec<Definition>, body: Expr) -> Expr {
    let mut last_effect = None;
    for (index, definition) in definitions.iter_mut().enumerate() {
        if !matches!(definition.value.kind(), Kind::Lambda(_) | Kind::Constant(_)) {
            definition.mentions.extend(last_effect.replace(index));
        }
    }
    let mut search = Search {
        definitions: &definitions,
        ranks: vec![None; definitions.len()],
        stack: Vec::new(),
        groups: Vec::new(),
    };
    for index in 0..definitions.len() {
        search.visit(index);
    }
    search.groups.iter().rfold(body, |body, group| bind_group(&definitions, group, body))
}

fn bind_group(definitions: &[Definition], group: &[usize], body: Expr) -> Expr {
    if let &[only] = group
        && !definitions[only].mentions.contains(&only)
    {
        let Definition { local, value, .. } = &definitions[only];
        return match local {
            Some(local) => Expr::bind(vec![(local.clone(), value.clone())], body),
            None => value.clone().then(body),
        };
    }
    let (mut boxes, mut procedures, mut steps) = (Vec::new(), Vec::new(), Vec::new());
    for definition in group.iter().map(|&index| &definitions[index]) {
        match (&definition.local, definition.value.as_lambda()) {
            (Some(local), Some(lambda)) if definition.is_procedure() => {
                procedures.push((local.clone(), lambda.clone()));
            }
            (Some(local), _) => {
                local.may_be_unset.set(true);
                boxes.push((local.clone(), Expr::immediate(Value::UNSET)));
                steps.push(local.set(definition.value.clone()));
            }
            (None, _) => steps.push(definition.value.clone()),
        }
    }
    steps.push(body);
    Expr::bind(boxes, Expr::new(Kind::Fix(procedures, Expr::sequence(steps))))
}

/// Finds the strongly connected components, each after those that it depends on.
struct Search<'a> {
    definitions: &'a [Definition],
    /// For a visited definition, its position on the stack, or `usize::MAX` once it has a group.
    ranks: Vec<Option<usize>>,
    stack: Vec<usize>,
    groups: Vec<Vec<usize>>,
}

impl Search<'_> {
    /// The lowest position on the stack that the definition reaches.
    fn visit(&mut self, index: usize) -> usize {
        if let Some(rank) = self.ranks[index] {
            return rank;
        }
        let rank = self.stack.len();
        self.ranks[index] = Some(rank);
        self.stack.push(index);
        let mut lowest = rank;
        for &other in &self.definitions[index].mentions {
            lowest = lowest.min(deeper(|| self.visit(other)));
        }
        if lowest == rank {
            let mut group = self.stack.split_off(rank);
            group.sort_unstable();
            group.iter().for_each(|&member| self.ranks[member] = Some(usize::MAX));
            self.groups.push(group);
        }
        lowest
    }
}
