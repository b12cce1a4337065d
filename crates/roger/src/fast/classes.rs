//! What each value may be. Values that may meet are put in one *class*, as Steensgaard's analysis
//! does, and so are the values that a class's frames, continuations and code hold or take.

use std::ops::BitOr;

use rustc_hash::FxHashMap;

use super::flow::{self, Sets};
use super::graph::{
    BlockId, Class, Constant, FIRST_ARGUMENT, GlobalId, Graph, Key, Kind, Part, Val,
};
use crate::ast::{Literal, Operator};
use crate::primitives::End;

/// A set of sorts of value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sorts(u16);

impl Sorts {
    pub const NULL: Sorts = Sorts(1);
    /// Ints and texts.
    pub const PLAIN: Sorts = Sorts(1 << 1);
    pub const NUMBER: Sorts = Sorts(1 << 2);
    pub const UNSET: Sorts = Sorts(1 << 3);
    pub const FRAME: Sorts = Sorts(1 << 4);
    pub const CODE: Sorts = Sorts(1 << 5);
    pub const CAPTURED: Sorts = Sorts(1 << 6);
    /// A continuation that is a stack.
    pub const CALLER: Sorts = Sorts(1 << 7);
    /// The same, where it has been made an object to be kept.
    pub const KEPT_CALLER: Sorts = Sorts(1 << 8);
    pub const END: Sorts = Sorts(1 << 9);
    pub const UNCAUGHT: Sorts = Sorts(1 << 10);
    pub const UNWIND: Sorts = Sorts(1 << 11);
    pub const CONTINUATION: Sorts = Sorts(0b111111 << 6);

    pub fn meets(self, other: Sorts) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_within(self, other: Sorts) -> bool {
        self.0 & !other.0 == 0
    }
}

impl BitOr for Sorts {
    type Output = Sorts;
    fn bitor(self, other: Sorts) -> Sorts {
        Sorts(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Member {
    Key(Key),
    /// Stands for all slots, in a class whose frames have a computed size or index.
    Element,
    Part(Part),
    /// What a continuation is given, counted from the top of the stack.
    Passed(usize),
    Argument(usize),
    /// What code returns to.
    Caller,
    Global(GlobalId),
}

type Members = FxHashMap<Member, Class>;

pub struct Classes {
    sets: Sets,
    sorts: Vec<Sorts>,
    members: Vec<Option<Box<Members>>>,
    /// For each block, the class of [`Constant::Caller`] there.
    callers: Vec<Class>,
    /// Its members are the globals.
    world: Class,
}

/// The sorts of a value that holds and takes nothing, so that sharing it need not join classes.
fn simple_sorts(graph: &Graph, val: Val) -> Option<Sorts> {
    use Operator::*;
    Some(match graph.kind(val) {
        Kind::Constant(Constant::Null) => Sorts::NULL,
        Kind::Constant(Constant::Literal(id))
            if !matches!(graph.literals[id], Literal::Text(_)) =>
        {
            Sorts::NUMBER
        }
        Kind::Constant(Constant::Int(_) | Constant::Literal(_)) | Kind::Test(_) | Kind::Size => {
            Sorts::PLAIN
        }
        Kind::Constant(Constant::Unset | Constant::Lost) => Sorts::UNSET,
        Kind::Constant(Constant::End(End::Uncaught)) => Sorts::UNCAUGHT,
        Kind::Constant(Constant::End(_)) => Sorts::END,
        Kind::Constant(Constant::Unwind) => Sorts::UNWIND,
        // The caller tests for it before anything else.
        Kind::Constant(Constant::Signal(_)) => Sorts::default(),
        Kind::Apply(
            NegateInt | AddInt | SubtractInt | MultiplyInt | DivideInt | RemainderInt | AndInt
            | OrInt | XorInt | ShiftLeftInt | ShiftRightInt | ToInt | TextSize | TextAt | TextJoin
            | TextSlice | TextCompare | CharToText | ToText | Intern | ReadChar,
        ) => Sorts::PLAIN,
        Kind::Apply(_) | Kind::Host(_) | Kind::Fault => Sorts::NULL | Sorts::PLAIN | Sorts::NUMBER,
        _ => return None,
    })
}

impl Classes {
    pub fn of_graph(graph: &Graph) -> Classes {
        let count = graph.ops.len();
        let sorts = (0..count).map(|val| simple_sorts(graph, Val::new(val)).unwrap_or_default());
        let (sets, members) = (Sets::new(count), vec![None; count]);
        let mut classes = Classes {
            sets,
            sorts: sorts.collect(),
            members,
            callers: Vec::new(),
            world: Class::default(),
        };
        classes.world = classes.add(Sorts::default());
        let mut callers: FxHashMap<BlockId, Class> = FxHashMap::default();
        classes.callers = vec![Class::default(); graph.blocks.len()];
        let regions = flow::regions(graph);
        for &block in &graph.order {
            let caller =
                callers.entry(regions[block]).or_insert_with(|| classes.add(Sorts::CALLER));
            classes.callers[block] = *caller;
        }
        for &entry in &graph.live_entries {
            let (Some(label), block) = (graph.label(entry), graph.entries[entry].block) else {
                continue;
            };
            let code = Class::new(label.index());
            classes.include(code, Sorts::CODE);
            classes.hold_class(code, Member::Caller, classes.callers[block]);
            classes.hold_all(graph, block, code, Member::Argument, &graph.blocks[block].params);
        }
        graph.all_ops().for_each(|(block, val)| classes.constrain(graph, block, val));
        classes.include_nulls(graph);
        classes
    }

    fn add(&mut self, sorts: Sorts) -> Class {
        self.sorts.push(sorts);
        self.members.push(None);
        Class::new(self.sets.add())
    }

    fn find(&mut self, class: Class) -> Class {
        Class::new(self.sets.find(class.index()))
    }

    /// The class of a value that is used in this block.
    pub fn of(&mut self, graph: &Graph, block: BlockId, val: Val) -> Class {
        let is_caller = graph.as_constant(val) == Some(Constant::Caller);
        self.find(if is_caller { self.callers[block] } else { Class::new(val.index()) })
    }

    pub fn sorts(&self, class: Class) -> Sorts {
        self.sorts[class]
    }

    /// The class of what code of this class returns to.
    pub fn caller_of(&mut self, code: Class) -> Class {
        self.member(code, Member::Caller)
    }

    pub fn has_elements(&self, class: Class) -> bool {
        self.members[class].as_ref().is_some_and(|all| all.contains_key(&Member::Element))
    }

    fn include(&mut self, class: Class, sorts: Sorts) {
        let class = self.find(class);
        self.sorts[class] = self.sorts[class] | sorts;
    }

    fn member(&mut self, class: Class, mut member: Member) -> Class {
        let class = self.find(class);
        if matches!(member, Member::Key(Key::Slot(_))) && self.has_elements(class) {
            member = Member::Element;
        }
        if let Some(&found) = self.members[class].as_ref().and_then(|all| all.get(&member)) {
            return self.find(found);
        }
        let (new, mut pending) = (self.add(Sorts::default()), Vec::new());
        self.insert(class, member, new, &mut pending);
        self.unify_all(pending);
        self.find(new)
    }

    fn insert(
        &mut self,
        class: Class,
        member: Member,
        held: Class,
        pending: &mut Vec<(Class, Class)>,
    ) {
        let is_slot = |member: &Member| matches!(member, Member::Key(Key::Slot(_)));
        let member =
            if is_slot(&member) && self.has_elements(class) { Member::Element } else { member };
        let members = self.members[class].get_or_insert_default();
        if let Some(old) = members.insert(member, held) {
            pending.push((old, held));
        } else if member == Member::Element {
            pending.extend(members.extract_if(|it, _| is_slot(it)).map(|(_, slot)| (slot, held)));
        }
    }

    fn unify_all(&mut self, mut pending: Vec<(Class, Class)>) {
        while let Some((a, b)) = pending.pop() {
            self.unify(a, b, &mut pending);
        }
    }

    fn unify(&mut self, a: Class, b: Class, pending: &mut Vec<(Class, Class)>) {
        let (a, b) = (self.find(a), self.find(b));
        let size = |class: Class| self.members[class].as_ref().map_or(0, |all| all.len());
        let (kept, other) = if size(a) >= size(b) { (a, b) } else { (b, a) };
        if kept != other {
            self.sets.merge(kept.index(), other.index());
            self.sorts[kept] = self.sorts[kept] | self.sorts[other];
            for (member, held) in self.members[other].take().into_iter().flat_map(|all| *all) {
                self.insert(kept, member, held, pending);
            }
        }
    }

    fn join(&mut self, a: Class, b: Class) {
        let mut pending = Vec::new();
        self.unify(a, b, &mut pending);
        self.unify_all(pending);
    }

    fn flow(&mut self, graph: &Graph, block: BlockId, val: Val, into: Class) {
        let from = self.of(graph, block, val);
        if simple_sorts(graph, val).is_some() {
            self.include(into, self.sorts[from]);
        } else {
            self.join(into, from);
        }
    }

    fn hold_class(&mut self, holder: Class, member: Member, held: Class) {
        let member = self.member(holder, member);
        self.join(member, held);
    }

    fn hold(&mut self, graph: &Graph, block: BlockId, holder: Class, member: Member, val: Val) {
        let member = self.member(holder, member);
        self.flow(graph, block, val, member);
    }

    fn hold_all(
        &mut self,
        graph: &Graph,
        block: BlockId,
        holder: Class,
        member: fn(usize) -> Member,
        vals: &[Val],
    ) {
        for (index, &val) in vals.iter().enumerate() {
            self.hold(graph, block, holder, member(index), val);
        }
    }

    fn constrain(&mut self, graph: &Graph, block: BlockId, val: Val) {
        let (op, own) = (&graph.ops[val], Class::new(val.index()));
        let (args, next) = (&op.args, &graph.blocks[block].next);
        let first = args.first().map_or(own, |&first| self.of(graph, block, first));
        if graph.keeps_caller(op) {
            self.include(self.callers[block], Sorts::KEPT_CALLER);
        }
        match op.kind {
            Kind::New(site) => {
                self.include(own, Sorts::FRAME);
                for (&key, &arg) in graph.sites[site].keys.iter().zip(args) {
                    self.hold(graph, block, own, Member::Key(key), arg);
                }
            }
            Kind::NewFilled => {
                self.include(own, Sorts::FRAME);
                self.hold(graph, block, own, Member::Element, args[1]);
            }
            Kind::Get(key) => self.hold(graph, block, first, Member::Key(key), val),
            Kind::Set(key) => self.hold(graph, block, first, Member::Key(key), args[1]),
            Kind::GetAt => self.hold(graph, block, first, Member::Element, val),
            Kind::SetAt => self.hold(graph, block, first, Member::Element, args[2]),
            Kind::GetGlobal(id) => self.hold(graph, block, self.world, Member::Global(id), val),
            Kind::SetGlobal(id) => self.hold(graph, block, self.world, Member::Global(id), args[0]),
            Kind::GetPart(part) => self.hold(graph, block, first, Member::Part(part), val),
            Kind::SetPart(part) => self.hold(graph, block, first, Member::Part(part), args[1]),
            Kind::Jump => {
                for (&arg, param) in args.iter().zip(&graph.blocks[next[0]].params) {
                    self.flow(graph, block, arg, Class::new(param.index()));
                }
            }
            Kind::Capture(id) => {
                self.include(own, Sorts::CAPTURED);
                for (part, &arg) in graph.captures[id].exposed.iter().zip(args) {
                    self.hold(graph, block, own, Member::Part(part), arg);
                }
                self.hold_all(graph, block, own, Member::Passed, &graph.blocks[next[1]].params);
            }
            Kind::Invoke => self.hold_all(graph, block, first, Member::Passed, &args[1..]),
            Kind::Call { .. } | Kind::TailCall => {
                self.hold_all(graph, block, first, Member::Argument, &args[FIRST_ARGUMENT..]);
                let caller = self.caller_of(first);
                match next.first() {
                    Some(&after) => self.hold_all(
                        graph,
                        block,
                        caller,
                        Member::Passed,
                        &graph.blocks[after].params,
                    ),
                    None => self.flow(graph, block, args[1], caller),
                }
            }
            _ => {}
        }
    }

    /// A place holds null at first unless every frame of the class is made with something in it.
    fn include_nulls(&mut self, graph: &Graph) {
        let mut frames: FxHashMap<Class, u32> = FxHashMap::default();
        let mut filled: FxHashMap<(Class, Member), u32> = FxHashMap::default();
        for (block, val) in graph.all_ops() {
            if let Kind::New(_) | Kind::NewFilled = graph.kind(val) {
                let class = self.of(graph, block, val);
                *frames.entry(class).or_default() += 1;
                for &key in graph.site(val).into_iter().flat_map(|site| &site.keys) {
                    *filled.entry((class, Member::Key(key))).or_default() += 1;
                }
            }
        }
        for (class, count) in frames {
            for (member, held) in self.members[class].as_deref().cloned().unwrap_or_default() {
                let is_place = matches!(member, Member::Key(_) | Member::Element);
                if is_place && filled.get(&(class, member)) != Some(&count) {
                    self.include(held, Sorts::NULL);
                }
            }
        }
    }
}
