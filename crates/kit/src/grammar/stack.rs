//! The parser's stack, and trials on it that build no terms.
//!
//! The stack is a graph. Where the table forks, every reading goes on, and readings that shift into
//! the same state share a node. With a single reading it is an ordinary stack.
//!
//! The table merges contexts, so it may reduce for a token that it then cannot shift. Only a trial
//! tells whether a token fits. A trial adds nodes and changes none, so it is easy to undo.

use std::ops::{ControlFlow, Range};

use super::table::Action;
use super::{Parser, TerminalId};
use crate::term::{Term, Terms};

pub(super) const BASE_STEPS: usize = 200_000;
pub(super) const STEPS_PER_TOKEN: usize = 200;

/// The text that a node covers.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    start: u32,
    end: u32,
}

impl Extent {
    pub fn new(range: Range<usize>) -> Extent {
        Extent { start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// A part without text, such as the end of a block, stretches nothing.
    pub fn join(self, later: Extent) -> Extent {
        if later.start == later.end {
            self
        } else if self.start == self.end {
            later
        } else {
            Extent { start: self.start, end: later.end }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub state: usize,
    pub term: Term,
    pub extent: Extent,
    pub below: usize,
    /// The first link to what is below in the other readings that share this node.
    shared: Option<u32>,
}

impl Node {
    pub fn new(state: usize, term: Term, extent: Extent, below: usize) -> Node {
        Node { state, term, extent, below, shared: None }
    }
}

#[derive(Clone, Copy)]
struct Link {
    below: usize,
    next: Option<u32>,
}

/// How one reading ends in a trial.
#[derive(Clone, Copy)]
pub(super) enum Outcome {
    Shift { state: usize, below: usize },
    Accept,
    Stuck { top: usize },
}

#[derive(Clone, Copy)]
pub(super) struct Height {
    nodes: usize,
    links: usize,
}

pub(super) struct Stack<'a> {
    parser: &'a Parser,
    /// A node comes after all that are below it. The first is the bottom.
    pub nodes: Vec<Node>,
    links: Vec<Link>,
    /// The steps that trials may still take.
    pub fuel: usize,
    /// The tops that a trial has yet to act on.
    pending: Vec<usize>,
    /// The ways down that a trial's reduction has yet to go: a node, the parts at or under it, and
    /// the text above it.
    paths: Vec<(usize, usize, Extent)>,
}

impl<'a> Stack<'a> {
    pub fn new(parser: &'a Parser) -> Stack<'a> {
        let nodes = vec![Node::new(0, Terms::NIL, Extent::default(), 0)];
        Stack {
            parser,
            nodes,
            links: Vec::new(),
            fuel: BASE_STEPS,
            pending: Vec::new(),
            paths: Vec::new(),
        }
    }

    pub fn height(&self) -> Height {
        Height { nodes: self.nodes.len(), links: self.links.len() }
    }

    pub fn cut_to(&mut self, height: Height) {
        self.nodes.truncate(height.nodes);
        self.links.truncate(height.links);
    }

    /// The other nodes that are below a shared one.
    pub fn also_below(&self, node: &Node) -> impl Iterator<Item = usize> {
        linked(&self.links, node)
    }

    /// The text of the top `count` nodes, in the first reading.
    pub fn extent_of(&self, top: usize, count: usize) -> Extent {
        let nodes = std::iter::successors(Some(top), |&node| Some(self.nodes[node].below));
        let extents = nodes.take(count).map(|node| self.nodes[node].extent);
        extents.reduce(|later, earlier| earlier.join(later)).unwrap_or(self.nodes[top].extent)
    }

    /// If a node from `first` on has this state, it goes on top of `below` too.
    pub fn share(&mut self, first: usize, state: usize, below: usize) -> bool {
        let Some(node) = self.nodes[first..].iter_mut().find(|node| node.state == state) else {
            return false;
        };
        let next = node.shared.replace(self.links.len() as u32);
        self.links.push(Link { below, next });
        true
    }

    /// Without fuel, the answer is yes.
    pub fn can_take(&mut self, mut tops: Range<usize>, next: TerminalId) -> bool {
        let height = self.height();
        let visit = |outcome| match outcome {
            Outcome::Stuck { .. } => ControlFlow::Continue(()),
            Outcome::Shift { .. } | Outcome::Accept => ControlFlow::Break(()),
        };
        let fits = tops.any(|top| self.explore(top, next, visit).is_break());
        self.cut_to(height);
        fits
    }

    /// How the readings end with `next`, as far as the fuel goes. The trial's nodes stay.
    pub fn outcomes(&mut self, tops: Range<usize>, next: TerminalId) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        for top in tops {
            let _ = self.explore(top, next, |outcome| {
                outcomes.push(outcome);
                ControlFlow::Continue(())
            });
        }
        outcomes
    }

    /// Breaks when `visit` does, or the fuel runs out.
    fn explore(
        &mut self,
        top: usize,
        next: TerminalId,
        mut visit: impl FnMut(Outcome) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.pending.clear();
        self.pending.push(top);
        while let Some(top) = self.pending.pop() {
            let actions = self.parser.table.actions(self.nodes[top].state, next);
            if actions.is_empty() {
                visit(Outcome::Stuck { top })?;
            }
            for &action in actions.iter().rev() {
                match action {
                    Action::Shift { state } => visit(Outcome::Shift { state, below: top })?,
                    Action::Reduce { production: 0 } => visit(Outcome::Accept)?,
                    Action::Reduce { production } => self.try_reduce(top, production)?,
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn try_reduce(&mut self, top: usize, production: usize) -> ControlFlow<()> {
        let production = &self.parser.grammar.productions[production];
        let end = self.nodes[top].extent.end;
        self.paths.clear();
        let mut path = Some((top, production.parts.len(), Extent { start: end, end }));
        while let Some((mut below, parts, mut extent)) = path {
            if self.fuel == 0 {
                return ControlFlow::Break(());
            }
            self.fuel -= 1;
            for left in (0..parts).rev() {
                let node = &self.nodes[below];
                extent = node.extent.join(extent);
                self.paths.extend(linked(&self.links, node).map(|other| (other, left, extent)));
                below = node.below;
            }
            let state = self.parser.table.after(self.nodes[below].state, production.sort);
            self.pending.push(self.nodes.len());
            self.nodes.push(Node::new(state, Terms::NIL, extent, below));
            path = self.paths.pop();
        }
        ControlFlow::Continue(())
    }
}

fn linked<'a>(links: &'a [Link], node: &Node) -> impl Iterator<Item = usize> + use<'a> {
    let link = |index: Option<u32>| index.map(|index| links[index as usize]);
    std::iter::successors(link(node.shared), move |it| link(it.next)).map(|it| it.below)
}
