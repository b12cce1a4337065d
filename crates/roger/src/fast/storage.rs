//! Decides where each place of each frame lives: in a variable, a global, a record or an array.
//! Also drops the checks that the classes show to be needless.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Classes, Sorts};
use super::graph::{
    Access, Args, BlockId, Class, Constant, Expect, GlobalId, Graph, Key, Kind, LayoutId, Test,
    Val, Variable,
};
use super::promote::{self, Candidate, Mention};
use super::repeats::Repeats;
use crate::ast::{Link, Literal, MAX_NAMES, Operator};
use crate::primitives::{End, faults};

const MAX_RECORD_FIELDS: usize = 200;

pub enum Layout {
    /// It has a field for each key that is read.
    Record,
    Array {
        links: Vec<Link>,
    },
}

#[derive(Default)]
pub struct Storage {
    pub layouts: Vec<Layout>,
    pub globals: usize,
    pub variables: usize,
}

#[derive(Clone, Copy, Default)]
struct Place {
    is_written: bool,
    /// Whether it is used where its frame's `New` is not known.
    is_shared: bool,
}

/// The frames of one class.
#[derive(Default)]
struct Frames {
    /// Each `New`, and whether it runs only once.
    sites: Vec<(Val, bool)>,
    places: BTreeMap<Key, Place>,
    /// That of all the frames, unless they are arrays.
    size: Option<u32>,
    /// Whether every value of the class is the same frame.
    is_single: bool,
    layout: LayoutId,
}

struct Planner<'a> {
    graph: &'a mut Graph,
    classes: Classes,
    repeats: Repeats,
    frames: FxHashMap<Class, Frames>,
    variables: FxHashMap<Val, BTreeMap<Key, Variable>>,
    /// The places whose reads are replaced by their first value.
    unchanged: FxHashSet<(Val, Key)>,
    globals: FxHashMap<(Class, Key), GlobalId>,
    storage: Storage,
    /// What the block that is being rewritten has so far.
    ops: Args,
}

/// Leaves reads and writes of variables in the graph.
pub fn decide(graph: &mut Graph) -> Storage {
    let (repeats, classes) = (Repeats::of(graph), Classes::of_graph(graph));
    let (frames, variables, unchanged, globals, storage, ops) = Default::default();
    let mut planner =
        Planner { graph, classes, repeats, frames, variables, unchanged, globals, storage, ops };
    // The first are for unwinding.
    planner.storage.globals = MAX_NAMES;
    let known = planner.survey();
    planner.choose_layouts();
    planner.choose_variables(known);
    for block in planner.graph.order.clone() {
        for val in std::mem::take(&mut planner.graph.blocks[block].ops) {
            planner.rewrite(block, val);
        }
        planner.graph.blocks[block].ops = std::mem::take(&mut planner.ops);
        planner.rewrite_end(block);
    }
    planner.storage
}

/// The frame and place that the operation uses, if it certainly exists.
fn known_place(graph: &Graph, val: Val) -> Option<(Val, Key)> {
    let (Kind::Get(key) | Kind::Set(key)) = graph.kind(val) else { return None };
    let frame = graph.ops[val].args[0];
    graph.site(frame)?.has(key).then_some((frame, key))
}

impl Planner<'_> {
    fn class(&mut self, block: BlockId, val: Val) -> Class {
        self.classes.of(self.graph, block, val)
    }

    fn sorts(&mut self, block: BlockId, val: Val) -> Sorts {
        let class = self.class(block, val);
        self.classes.sorts(class)
    }

    /// Returns each known place with its mentions.
    fn survey(&mut self) -> Vec<Candidate> {
        let (graph, mut known) = (&*self.graph, Vec::<Candidate>::new());
        let (mut creations, mut indices) = (FxHashMap::default(), FxHashMap::default());
        for (position, (block, val)) in graph.all_ops().enumerate() {
            let op = &graph.ops[val];
            let frame = match op.kind {
                Kind::New(_) | Kind::NewFilled => val,
                Kind::Get(_) | Kind::Set(_) | Kind::GetAt | Kind::SetAt | Kind::Size => op.args[0],
                Kind::Expect(Expect::Frame) | Kind::Test(Test::Operator(Operator::IsFrame)) => {
                    op.args[0]
                }
                _ => continue,
            };
            let frames = self.frames.entry(self.classes.of(graph, block, frame)).or_default();
            let mention = Mention { block, position, is_write: matches!(op.kind, Kind::Set(_)) };
            if frame == val {
                frames.sites.push((val, self.repeats.is_once[block]));
                creations.insert(val, mention);
            } else if let Kind::Get(key) | Kind::Set(key) = op.kind {
                let place = frames.places.entry(key).or_default();
                place.is_written |= mention.is_write;
                place.is_shared |= known_place(graph, val).is_none();
            }
            if let Some((frame, key)) = known_place(graph, val) {
                let index = *indices.entry((frame, key)).or_insert_with(|| {
                    let (creation, mentions) = (creations[&frame], Vec::new());
                    known.push(Candidate {
                        frame,
                        key,
                        creation,
                        mentions,
                        could_be_global: false,
                    });
                    known.len() - 1
                });
                known[index].mentions.push(mention);
            }
        }
        known
    }

    fn choose_layouts(&mut self) {
        for (&class, frames) in &mut self.frames {
            let mut sizes =
                frames.sites.iter().map(|&(it, _)| self.graph.site(it).map(|it| it.size));
            let first = sizes.next().unwrap_or(Some(0));
            let size =
                first.filter(|_| sizes.all(|it| it == first) && !self.classes.has_elements(class));
            frames.is_single = size.is_some()
                && self.classes.sorts(class) == Sorts::FRAME
                && matches!(frames.sites[..], [(_, true)]);
            frames.size =
                size.filter(|_| frames.is_single || frames.places.len() <= MAX_RECORD_FIELDS);
            let link = |key: &Key| if let Key::Link(link) = *key { Some(link) } else { None };
            frames.layout = LayoutId::new(self.storage.layouts.len());
            self.storage.layouts.push(match frames.size {
                Some(_) => Layout::Record,
                None => Layout::Array { links: frames.places.keys().map_while(link).collect() },
            });
        }
    }

    fn choose_variables(&mut self, mut candidates: Vec<Candidate>) {
        candidates.retain_mut(|candidate| {
            let Candidate { frame, key, creation, .. } = *candidate;
            let class = self.class(creation.block, frame);
            let Place { is_written, is_shared } = self.frames[&class].places[&key];
            if is_written && is_shared
                || matches!(key, Key::Slot(_)) && self.classes.has_elements(class)
            {
                return false;
            }
            candidate.could_be_global = self.frames[&class].is_single;
            let is_constant = |val| self.graph.as_constant(val).is_some();
            let is_free = !is_written && self.graph.initial(frame, key).is_none_or(is_constant);
            self.unchanged.extend(is_free.then_some((frame, key)));
            !is_free
        });
        for Candidate { frame, key, mentions, .. } in
            promote::choose(self.graph, &self.repeats, candidates)
        {
            if mentions.iter().any(|mention| mention.is_write) {
                let variable = Variable::new(self.storage.variables);
                self.variables.entry(frame).or_default().insert(key, variable);
                self.storage.variables += 1;
            } else {
                self.unchanged.insert((frame, key));
            }
        }
    }

    fn add(&mut self, kind: Kind, args: impl IntoIterator<Item = Val>, like: Val) {
        let val = self.graph.add(kind, args, self.graph.ops[like].span);
        self.graph.ops[val].access = self.graph.ops[like].access;
        self.ops.push(val);
    }

    fn global(&mut self, class: Class, key: Key) -> GlobalId {
        *self.globals.entry((class, key)).or_insert_with(|| {
            self.storage.globals += 1;
            GlobalId::new(self.storage.globals - 1)
        })
    }

    fn is_met(&mut self, block: BlockId, expect: Expect, val: Val) -> bool {
        let sorts = self.sorts(block, val);
        match expect {
            Expect::Frame => sorts.is_within(Sorts::FRAME),
            Expect::Code => sorts.is_within(Sorts::CODE),
            Expect::Continuation => sorts.is_within(Sorts::CONTINUATION),
            Expect::SetRegister | Expect::SetSlot(_) => !sorts.meets(Sorts::UNSET),
            Expect::Linked(_) => !sorts.meets(Sorts::NULL),
            Expect::Unlinked(_) => false,
        }
    }

    /// Gives the operation the layout of the frame's class, and returns that class.
    fn lay_out(&mut self, block: BlockId, val: Val, frame: Val) -> Class {
        let class = self.class(block, frame);
        let frames = &self.frames[&class];
        let is_certain = frames.size.is_some() && self.classes.sorts(class) == Sorts::FRAME;
        let may_fault = !is_certain && known_place(self.graph, val).is_none();
        self.graph.ops[val].access = Some(Access { layout: frames.layout, may_fault });
        class
    }

    fn rewrite(&mut self, block: BlockId, val: Val) {
        let first = self.graph.ops[val].args.first().copied().unwrap_or(val);
        match self.graph.kind(val) {
            Kind::Expect(expect) if self.is_met(block, expect, first) => return,
            Kind::Test(Test::Operator(Operator::Same)) => {
                let is_a_word = |sorts: Sorts| !sorts.meets(Sorts::NUMBER | Sorts::CODE);
                if is_a_word(self.sorts(block, first))
                    || is_a_word(self.sorts(block, self.graph.ops[val].args[1]))
                {
                    self.graph.ops[val].kind = Kind::Test(Test::Identical);
                }
            }
            Kind::Expect(Expect::Frame)
            | Kind::Test(Test::Operator(Operator::IsFrame))
            | Kind::GetAt
            | Kind::SetAt => {
                self.lay_out(block, val, first);
            }
            Kind::NewFilled => _ = self.lay_out(block, val, val),
            Kind::New(_) => self.rewrite_new(block, val),
            Kind::Get(key) | Kind::Set(key) => return self.rewrite_place(block, val, key),
            Kind::Size => {
                let class = self.lay_out(block, val, first);
                if let Some(size) = self.frames[&class].size {
                    if !self.is_met(block, Expect::Frame, first) {
                        self.add(Kind::Expect(Expect::Frame), [first], val);
                    }
                    let size = self.graph.constant(Constant::Int(size as i32));
                    return self.graph.replace(val, size);
                }
            }
            _ => {}
        }
        self.ops.push(val);
    }

    fn rewrite_new(&mut self, block: BlockId, frame: Val) {
        let (class, null) =
            (self.lay_out(block, frame, frame), self.graph.constant(Constant::Null));
        let variables = self.variables.get(&frame).into_iter().flatten();
        let mut writes: Vec<(Key, Kind)> =
            variables.map(|(&key, &it)| (key, Kind::Write(it))).collect();
        if self.frames[&class].is_single {
            let keys: Vec<Key> = self.frames[&class].places.keys().copied().collect();
            writes.extend(
                keys.into_iter().map(|key| (key, Kind::SetGlobal(self.global(class, key)))),
            );
        }
        for (key, write) in writes {
            self.add(write, [self.graph.initial(frame, key).unwrap_or(null)], frame);
        }
    }

    fn rewrite_place(&mut self, block: BlockId, val: Val, key: Key) {
        let (frame, is_write) =
            (self.graph.ops[val].args[0], matches!(self.graph.kind(val), Kind::Set(_)));
        let class = self.lay_out(block, val, frame);
        if self.unchanged.contains(&(frame, key)) {
            let null = self.graph.constant(Constant::Null);
            return self.graph.replace(val, self.graph.initial(frame, key).unwrap_or(null));
        }
        let variable = self.variables.get(&frame).and_then(|all| all.get(&key)).copied();
        let kind = match (variable, key, self.frames[&class].size) {
            (Some(variable), ..) if is_write => Kind::Write(variable),
            (Some(variable), ..) => Kind::Read(variable),
            (_, Key::Slot(slot), Some(size)) if slot >= size => {
                self.add(Kind::Expect(Expect::Frame), [frame], val);
                let message = Literal::Text(faults::outside(slot as i32, size as usize));
                self.graph.ops[val].args = Args::from_slice(&[frame, self.graph.literal(message)]);
                Kind::Fault
            }
            _ if !self.frames[&class].is_single => return self.ops.push(val),
            _ if is_write => Kind::SetGlobal(self.global(class, key)),
            _ => Kind::GetGlobal(self.global(class, key)),
        };
        self.graph.ops[val].kind = kind;
        self.graph.ops[val].args.remove(0);
        self.ops.push(val);
    }

    /// `Unwind` has been tested for by now. Where no handler is ever set, none is then passed around.
    fn rewrite_end(&mut self, block: BlockId) {
        let end = self.graph.end(block);
        if end.kind == Kind::Invoke
            && self.sorts(block, end.args[0]) | Sorts::UNWIND == Sorts::UNCAUGHT | Sorts::UNWIND
        {
            self.graph.end_mut(block).args[0] = self.graph.constant(Constant::End(End::Uncaught));
        }
    }
}
