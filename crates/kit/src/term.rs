//! Terms: syntax trees, types and compile-time values, in one arena.
//!
//! A [`Term`] is an index, so nothing recurses to drop one. The arena also counts work, which is
//! how a rule that never ends is stopped.

use std::cell::RefCell;
use std::fmt::Write;
use std::num::NonZeroU32;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use tenter_source::Span;
use tenter_vm::RuleTimes;

use crate::dense::{DenseMap, Key};
use crate::dynamix::Operand;
use crate::open::{BlockIndex, Value};
use crate::rules::{RuleId, tables};
use crate::scopes::ScopeId;

/// Characters of a term that a message shows.
const BRIEF: usize = 100;
/// Text counts as work too.
const BYTES_PER_STEP: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// A tuple is a constructor with no name.
    pub const TUPLE: Symbol = Symbol(0);
    pub const NONE: Symbol = Symbol(1);
    pub const SOME: Symbol = Symbol(2);
    pub const FALSE: Symbol = Symbol(3);
    pub const TRUE: Symbol = Symbol(4);
    pub const PRELUDE: Symbol = Symbol(5);
    pub const TYPE: Symbol = Symbol(6);
    /// The key under which an import's name has its file's term.
    pub const IMPORTED: Symbol = Symbol(7);
    const PREDEFINED: [&str; 8] =
        ["", "None", "Some", "False", "True", "Prelude", "type", "imported file"];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(u32);

/// The identity of a piece of the program. A rule can lend it to a term of its own, with `@`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin(NonZeroU32);

impl Key for Symbol {
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Key for Term {
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Key for Origin {
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// The arguments of a call, or the children of a term that is being made.
pub type Few = SmallVec<[Term; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Children {
    start: u32,
    len: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Int(i64),
    Text(Symbol),
    Apply(Symbol, Children),
    Nil,
    Cons(Term, Term),
    /// What the scope rules have not worked out yet.
    Unknown,
    /// An unknown that has been worked out. [`Terms::shape`] looks through it.
    Solved(Term),
    Scope(ScopeId),
    Link(Symbol),
    Continuation(Symbol),
    Rule(RuleId),
    /// Something that only Roger code can use.
    Operand(Operand),
    /// The rest are format 2's. This holds a float's bits.
    Float(u64),
    Null,
    Value(Value),
    /// What `<-` sets. Reading it gives a `Value`.
    Mutable(Value),
    Block(BlockIndex),
    Int32(i32),
    Procedure(tenter_vm::ProcId),
    RecordType(tenter_heap::Shape),
}

/// How many terms there were at some time.
#[derive(Clone, Copy)]
pub struct Mark {
    nodes: usize,
    children: usize,
}

#[derive(Clone, Copy)]
struct Node {
    shape: Shape,
    origin: Option<Origin>,
    /// Held no unknown, run-time value or block when it was made.
    ground: bool,
}

#[derive(Clone)]
pub struct Terms {
    nodes: Vec<Node>,
    children: Vec<Term>,
    spans: Vec<Span>,
    names: Vec<Rc<str>>,
    symbols: FxHashMap<Rc<str>, Symbol>,
    work_left: usize,
    /// How often each rule has been applied since work was last allowed.
    applications: DenseMap<Symbol, u32>,
    pub tables: tables::Index,
    /// For `explain --rules`.
    pub profile: Option<Rc<RefCell<RuleTimes>>>,
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms {
            nodes: vec![Node { shape: Shape::Nil, origin: None, ground: true }],
            children: Vec::new(),
            spans: Vec::new(),
            names: Vec::new(),
            symbols: FxHashMap::default(),
            work_left: usize::MAX,
            applications: DenseMap::default(),
            tables: tables::Index::default(),
            profile: None,
        };
        for name in Symbol::PREDEFINED {
            terms.symbol(name);
        }
        terms
    }
}

impl Terms {
    pub const NIL: Term = Term(0);

    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.symbols.get(name).copied().unwrap_or_else(|| {
            let (symbol, name) = (Symbol(self.names.len() as u32), Rc::<str>::from(name));
            self.names.push(name.clone());
            self.symbols.insert(name, symbol);
            symbol
        })
    }

    pub fn known_symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).copied()
    }

    pub fn symbols(&self) -> impl Iterator<Item = (Symbol, &str)> {
        (0..).map(Symbol).zip(self.names.iter().map(|name| &**name))
    }

    pub fn shared_name(&self, symbol: Symbol) -> Rc<str> {
        self.names[symbol.0 as usize].clone()
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.0 as usize]
    }

    pub fn allow_work(&mut self, steps: usize) {
        self.work_left = steps;
        self.applications.clear();
        self.profile.iter().for_each(|profile| profile.borrow_mut().resume());
    }

    #[inline]
    pub fn count_application(&mut self, rule: Symbol, case: Span) {
        self.profile.iter().for_each(|profile| profile.borrow_mut().enter(case));
        *self.applications.entry(rule).get_or_insert(0) += 1;
    }

    /// The rule that has been applied most often, and how often.
    pub fn busiest_rule(&self) -> Option<(&str, u32)> {
        let (index, &count) = self.applications.iter().max_by_key(|&(_, &count)| count)?;
        Some((&self.names[index], count))
    }

    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), children: self.children.len() }
    }

    /// Forgets the terms that are newer than the mark.
    pub fn release(&mut self, mark: Mark) {
        self.tables.forget_from(mark.nodes);
        self.nodes.truncate(mark.nodes);
        self.children.truncate(mark.children);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + size_of_val(&self.children[..])
            + size_of_val(&self.spans[..])
    }

    pub fn is_ground(&self, term: Term) -> bool {
        self.nodes[self.follow(term).0 as usize].ground
    }

    pub fn charge(&mut self, steps: usize) {
        self.work_left = self.work_left.saturating_sub(steps);
    }

    /// Once this holds, comparisons give up early and their answers mean nothing.
    pub fn exhausted(&self) -> bool {
        self.work_left == 0
    }

    /// Inlined, so that the shape is known and never goes through memory.
    #[inline(always)]
    pub fn add(&mut self, shape: Shape) -> Term {
        let ground = |term: &Term| self.is_ground(*term);
        let ground = match shape {
            Shape::Unknown | Shape::Value(_) | Shape::Mutable(_) | Shape::Block(_) => false,
            Shape::Cons(head, tail) => ground(&head) && ground(&tail),
            Shape::Apply(_, children) => self.children(children).iter().all(ground),
            _ => true,
        };
        self.charge(1);
        self.nodes.push(Node { shape, origin: None, ground });
        Term(self.nodes.len() as u32 - 1)
    }

    pub fn text(&mut self, text: &str) -> Term {
        self.charge(text.len() / BYTES_PER_STEP);
        let symbol = self.symbol(text);
        self.add(Shape::Text(symbol))
    }

    pub fn count(&mut self, count: usize) -> Term {
        self.add(Shape::Int(count as i64))
    }

    pub fn apply(&mut self, constructor: Symbol, children: &[Term]) -> Term {
        let range = Children { start: self.children.len() as u32, len: children.len() as u32 };
        children.iter().for_each(|&child| self.children.push(child));
        self.add(Shape::Apply(constructor, range))
    }

    pub fn truth(&mut self, holds: bool) -> Term {
        self.apply(if holds { Symbol::TRUE } else { Symbol::FALSE }, &[])
    }

    pub fn list(&mut self, items: &[Term], tail: Term) -> Term {
        items.iter().rev().fold(tail, |tail, &head| self.add(Shape::Cons(head, tail)))
    }

    /// Marks a term that was just made as a piece of the program.
    pub fn locate(&mut self, term: Term, span: Span) -> Term {
        self.spans.push(span);
        self.nodes[term.0 as usize].origin = NonZeroU32::new(self.spans.len() as u32).map(Origin);
        term
    }

    /// A copy of `term` with the identity of `node`.
    pub fn with_origin_of(&mut self, term: Term, node: Term) -> Term {
        let copy = self.add(self.shape(term));
        self.nodes[copy.0 as usize].origin = self.origin(node);
        copy
    }

    /// How many pieces the program has.
    pub fn origins(&self) -> usize {
        self.spans.len()
    }

    pub fn origin(&self, term: Term) -> Option<Origin> {
        self.nodes[self.follow(term).0 as usize].origin
    }

    pub fn span(&self, term: Term) -> Option<Span> {
        self.origin(term).map(|origin| self.spans[origin.index()])
    }

    /// Of those that the parser has made. It looks at every term.
    pub fn smallest_constructor_around(&self, inner: Span) -> Option<Term> {
        let around = self.nodes.iter().zip(0..).filter_map(|(node, index)| {
            let span =
                self.spans[node.origin.filter(|_| matches!(node.shape, Shape::Apply(..)))?.index()];
            let holds =
                span.file == inner.file && span.start <= inner.start && inner.end <= span.end;
            holds.then_some((span.end - span.start, index))
        });
        around.min().map(|(_, index)| Term(index))
    }

    pub fn follow(&self, mut term: Term) -> Term {
        while let Shape::Solved(next) = self.nodes[term.0 as usize].shape {
            term = next;
        }
        term
    }

    pub fn shape(&self, term: Term) -> Shape {
        self.nodes[self.follow(term).0 as usize].shape
    }

    pub fn children(&self, children: Children) -> &[Term] {
        &self.children[children.start as usize..][..children.len as usize]
    }

    /// The items of a list, and whatever ends it.
    pub fn items(&self, mut list: Term) -> (Vec<Term>, Term) {
        let mut items = Vec::new();
        while let Shape::Cons(head, tail) = self.shape(list) {
            items.push(head);
            list = tail;
        }
        (items, self.follow(list))
    }

    /// The length of a list, a tuple or a string.
    pub fn length(&mut self, term: Term) -> Option<usize> {
        let length = match self.shape(term) {
            Shape::Text(text) => self.name(text).chars().count(),
            Shape::Apply(Symbol::TUPLE, children) => children.len as usize,
            Shape::Nil | Shape::Cons(..) => self.items(term).0.len(),
            _ => return None,
        };
        self.charge(length / 8);
        Some(length)
    }

    /// The constructors in a syntax tree.
    pub fn constructors_in(&self, tree: Term) -> FxHashSet<Symbol> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![tree]);
        while let Some(term) = pending.pop() {
            match self.shape(term) {
                Shape::Cons(head, tail) => pending.extend([head, tail]),
                Shape::Apply(name, children) => {
                    found.insert(name);
                    pending.extend(self.children(children));
                }
                _ => {}
            }
        }
        found
    }

    /// Some unknown inside `term` for which `wanted` holds.
    pub fn find_unknown(&mut self, term: Term, wanted: impl Fn(Term) -> bool) -> Option<Term> {
        let (mut pending, mut next) = (Few::new(), Some(term));
        while let Some(term) = next.filter(|_| !self.exhausted()) {
            let term = self.follow(term);
            match self.nodes[term.0 as usize] {
                Node { ground: true, .. } => {}
                Node { shape: Shape::Cons(head, tail), .. } => pending.extend([head, tail]),
                Node { shape: Shape::Apply(_, all), .. } => {
                    pending.extend_from_slice(self.children(all))
                }
                _ if wanted(term) => return Some(term),
                _ => {}
            }
            self.charge(1);
            next = pending.pop();
        }
        None
    }

    /// Makes two terms equal, and adds the unknowns that this solves to `solved`. If they cannot
    /// be equal, nothing changes.
    pub fn unify(&mut self, left: Term, right: Term, solved: &mut Few) -> bool {
        let (left, right, before) = (self.follow(left), self.follow(right), solved.len());
        // This is how most goals give their results.
        if matches!(self.shape(left), Shape::Unknown) && self.is_ground(right) {
            self.charge(1);
            self.nodes[left.0 as usize].shape = Shape::Solved(right);
            solved.push(left);
            return true;
        }
        let (mut pending, mut next) = (SmallVec::<[_; 4]>::new(), Some((left, right)));
        while let Some((left, right)) = next {
            let (left, right) = (self.follow(left), self.follow(right));
            self.charge(1);
            let agree = match (self.shape(left), self.shape(right)) {
                _ if left == right => true,
                // The younger points at the older, which keeps chains short.
                (Shape::Unknown, Shape::Unknown) if left.0 < right.0 => {
                    self.solve(right, left, solved)
                }
                (Shape::Unknown, _) => self.solve(left, right, solved),
                (_, Shape::Unknown) => self.solve(right, left, solved),
                (Shape::Cons(head, tail), Shape::Cons(other_head, other_tail)) => {
                    pending.extend([(tail, other_tail), (head, other_head)]);
                    true
                }
                (Shape::Apply(name, ours), Shape::Apply(other, theirs)) => {
                    let theirs_too = self.children(theirs).iter().copied();
                    pending.extend(self.children(ours).iter().copied().zip(theirs_too));
                    name == other && ours.len == theirs.len
                }
                (left, right) => left == right,
            };
            if !agree || self.exhausted() {
                for unknown in solved.drain(before..) {
                    self.nodes[unknown.0 as usize].shape = Shape::Unknown;
                }
                return false;
            }
            next = pending.pop();
        }
        true
    }

    /// An unknown equals only itself.
    pub fn equal(&mut self, left: Term, right: Term) -> bool {
        let mut solved = Few::new();
        let agree = self.unify(left, right, &mut solved);
        for &unknown in &solved {
            self.nodes[unknown.0 as usize].shape = Shape::Unknown;
        }
        agree && solved.is_empty()
    }

    fn solve(&mut self, unknown: Term, value: Term, solved: &mut Few) -> bool {
        let finite = self.find_unknown(value, |inner| inner == unknown).is_none();
        if finite {
            self.nodes[unknown.0 as usize].shape = Shape::Solved(value);
            solved.push(unknown);
        }
        finite
    }

    /// Joins terms into a message: strings as they are, and the rest as rules write them.
    pub fn message(&self, parts: &[Term]) -> String {
        self.join(parts, BRIEF)
    }

    /// The same as a term, with nothing cut off while there is work left.
    pub fn concat(&mut self, parts: &[Term]) -> Term {
        self.text(&self.join(parts, self.work_left.saturating_mul(BYTES_PER_STEP)))
    }

    fn join(&self, parts: &[Term], limit: usize) -> String {
        let part = |&part: &Term| match self.shape(part) {
            Shape::Text(text) => self.name(text).to_owned(),
            _ => self.show(part, limit),
        };
        parts.iter().map(part).collect()
    }

    pub fn brief(&self, term: Term) -> String {
        self.show(term, BRIEF)
    }

    /// As rules write it, cut off after about `limit` bytes.
    pub fn show(&self, term: Term, limit: usize) -> String {
        enum Piece {
            Term(Term),
            Mark(&'static str),
        }
        let mut text = String::new();
        let mut pending = vec![Piece::Term(term)];
        while let Some(piece) = pending.pop() {
            if text.len() > limit {
                return text + "...";
            }
            let term = match piece {
                Piece::Term(term) => term,
                Piece::Mark(mark) => {
                    text += mark;
                    continue;
                }
            };
            let mut enclose = |items: &[Term], close| {
                pending.push(Piece::Mark(close));
                for (index, &item) in items.iter().enumerate().rev() {
                    pending.push(Piece::Term(item));
                    pending.extend((index > 0).then_some(Piece::Mark(", ")));
                }
            };
            let _ = match self.shape(term) {
                Shape::Apply(name, children) => {
                    enclose(self.children(children), ")");
                    write!(text, "{}(", self.name(name))
                }
                Shape::Nil | Shape::Cons(..) => {
                    let (items, end) = self.items(term);
                    enclose(&items, if self.shape(end) == Shape::Nil { "]" } else { " | _]" });
                    write!(text, "[")
                }
                Shape::Int(value) => write!(text, "{value}"),
                Shape::Text(string) => {
                    write!(text, "{:?}", self.name(string).chars().take(limit).collect::<String>())
                }
                Shape::Unknown | Shape::Solved(_) => write!(text, "_"),
                Shape::Scope(scope) => write!(text, "{scope}"),
                Shape::Link(name) => write!(text, "&{}", self.name(name)),
                Shape::Continuation(name) => write!(text, "${}", self.name(name)),
                Shape::Rule(_) => write!(text, "<rule>"),
                Shape::Float(bits) => write!(text, "{:?}", f64::from_bits(bits)),
                Shape::Int32(value) => write!(text, "int32({value})"),
                Shape::Procedure(_) => write!(text, "<procedure>"),
                Shape::RecordType(_) => write!(text, "<record type>"),
                Shape::Null => write!(text, "null()"),
                Shape::Operand(Operand::Label(_)) | Shape::Block(_) => write!(text, "<block>"),
                Shape::Operand(_) | Shape::Value(_) | Shape::Mutable(_) => {
                    write!(text, "<run-time value>")
                }
            };
        }
        text
    }
}
