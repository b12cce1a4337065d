//! The scope graph: scopes, declarations, resolved references, and what rules attach to nodes.
//!
//! A *frame* is a scope that exists at run time. A *block* only hides names: its declarations get
//! slots in the frame around it. A run of blocks forms a *chain*, which is searched in one step, so
//! that a long list of declarations costs no more for each lookup than a short one.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use tenter_source::Sources;

use crate::dense::{DenseMap, Key};
use crate::term::{Few, Origin, Symbol, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScopeId(u32);

impl fmt::Display for ScopeId {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "#{}", self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeclarationId(u32);

impl Key for DeclarationId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// From where a declaration is used, besides its own frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// From frames inside that one. A frame is inside the target of its first link.
    Captured,
    /// From elsewhere too.
    Exported,
}

#[derive(Default)]
pub struct Captures {
    pub sharing: DenseMap<DeclarationId, Sharing>,
    /// For each frame, the declarations around it that it or the frames inside it use.
    pub free: FxHashMap<ScopeId, Vec<DeclarationId>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name {
    pub namespace: Symbol,
    pub text: Symbol,
}

struct Scope {
    /// A block has one, with no label.
    edges: SmallVec<[(Option<Symbol>, ScopeId); 1]>,
    frame: ScopeId,
    chain_start: ScopeId,
    ends_chain: bool,
    slots: u32,
    /// In a frame, its declarations and those of its blocks.
    members: Vec<DeclarationId>,
}

pub struct Declaration {
    pub name: Name,
    scope: ScopeId,
    pub value: Term,
    pub slot: Option<u32>,
    /// The term that declares it, then those that refer to it.
    pub occurrences: Few,
}

#[derive(Clone)]
pub struct Resolution {
    pub declaration: DeclarationId,
    /// The links from the reference's frame to the declaration's.
    pub links: SmallVec<[Symbol; 4]>,
}

/// Each with the number of its scope.
type Namesakes = SmallVec<[(u32, DeclarationId); 2]>;

#[derive(Default)]
pub struct Graph {
    scopes: Vec<Scope>,
    declarations: Vec<Declaration>,
    /// By the start of their chain, in the order of their scopes.
    chains: FxHashMap<(ScopeId, Name), Namesakes>,
    /// Each with the one before it for the same node, which may have lent itself to other names.
    resolutions: Vec<(Resolution, Option<u32>)>,
    latest_resolution: DenseMap<Origin, u32>,
    frames: FxHashMap<Origin, ScopeId>,
    attachments: FxHashMap<(Origin, Symbol), Term>,
    /// The lookups that have left their frame, each with that. `None` for one from another file.
    distant_uses: Vec<(Option<ScopeId>, DeclarationId)>,
}

impl Graph {
    fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0 as usize]
    }

    pub fn declaration(&self, id: DeclarationId) -> &Declaration {
        &self.declarations[id.0 as usize]
    }

    pub fn home(&self, id: DeclarationId) -> ScopeId {
        self.scope(self.declaration(id).scope).frame
    }

    pub fn frame_around(&self, frame: ScopeId) -> Option<ScopeId> {
        self.scope(frame).edges.first().map(|&(_, outer)| self.scope(outer).frame)
    }

    pub fn add_frame(&mut self, owner: Option<Origin>, links: &[(Symbol, ScopeId)]) -> ScopeId {
        let id = ScopeId(self.scopes.len() as u32);
        let edges = links.iter().map(|&(label, target)| (Some(label), target)).collect();
        self.scopes.push(Scope {
            edges,
            frame: id,
            chain_start: id,
            ends_chain: true,
            slots: 0,
            members: Vec::new(),
        });
        self.frames.extend(owner.map(|owner| (owner, id)));
        id
    }

    pub fn add_block(&mut self, parent: ScopeId) -> ScopeId {
        let id = ScopeId(self.scopes.len() as u32);
        let outer = &mut self.scopes[parent.0 as usize];
        let chain_start =
            if std::mem::take(&mut outer.ends_chain) { outer.chain_start } else { id };
        let (edges, frame) = (smallvec![(None, parent)], outer.frame);
        self.scopes.push(Scope {
            edges,
            frame,
            chain_start,
            ends_chain: true,
            slots: 0,
            members: Vec::new(),
        });
        id
    }

    /// Refuses a name that the scope has already.
    pub fn declare(&mut self, scope: ScopeId, name: Name, value: Term) -> Option<Resolution> {
        let declaration = DeclarationId(self.declarations.len() as u32);
        let chain = self.chains.entry((self.scope(scope).chain_start, name)).or_default();
        let position = chain.binary_search_by_key(&scope.0, |entry| entry.0).err()?;
        chain.insert(position, (scope.0, declaration));
        let (frame, occurrences) = (self.scope(scope).frame, Few::new());
        self.scopes[frame.0 as usize].members.push(declaration);
        self.declarations.push(Declaration { name, scope, value, slot: None, occurrences });
        Some(Resolution { declaration, links: SmallVec::new() })
    }

    /// Searches `from`, then depth first along its edges in their order.
    pub fn find(&self, from: ScopeId, name: Name, terms: &mut Terms) -> Option<Resolution> {
        let mut links = SmallVec::new();
        let mut pending: SmallVec<[_; 4]> = smallvec![(0, None, from)];
        while let Some((length, label, scope)) = pending.pop().filter(|_| !terms.exhausted()) {
            terms.charge(1);
            links.truncate(length);
            links.extend(label);
            let start = self.scope(scope).chain_start;
            let chain = self.chains.get(&(start, name)).map_or(&[][..], SmallVec::as_slice);
            let visible = &chain[..chain.partition_point(|entry| entry.0 <= scope.0)];
            if let Some(&(_, declaration)) = visible.last() {
                return Some(Resolution { declaration, links });
            }
            let edges = self.scope(start).edges.iter().rev();
            pending.extend(edges.map(|&(label, target)| (links.len(), label, target)));
        }
        None
    }

    pub fn record(&mut self, occurrence: Term, resolution: Resolution, terms: &Terms) {
        let declaration = &mut self.declarations[resolution.declaration.0 as usize];
        declaration.occurrences.push(occurrence);
        if let Some(origin) = terms.origin(occurrence) {
            let earlier =
                self.latest_resolution.entry(origin).replace(self.resolutions.len() as u32);
            self.resolutions.push((resolution, earlier));
        }
    }

    pub fn note_use(&mut self, from: ScopeId, occurrence: Term, id: DeclarationId, terms: &Terms) {
        let (declaration, frame) = (self.declaration(id), self.scope(from).frame);
        let files = terms.span(occurrence).zip(terms.span(declaration.occurrences[0]));
        if frame != self.scope(declaration.scope).frame {
            self.distant_uses.push((Some(frame), id));
        } else if files.is_some_and(|(one, other)| one.file != other.file) {
            self.distant_uses.push((None, id));
        }
    }

    /// Of the declarations in the chosen namespaces. It can be asked only once.
    pub fn take_captures(&mut self, is_chosen: impl Fn(Symbol) -> bool) -> Captures {
        let (mut captures, mut seen) = (Captures::default(), FxHashSet::default());
        for (mut next, id) in std::mem::take(&mut self.distant_uses) {
            let Declaration { name, scope, .. } = *self.declaration(id);
            if !is_chosen(name.namespace) {
                continue;
            }
            let home = self.scope(scope).frame;
            while let Some(frame) = next.filter(|&it| it != home && seen.insert((it, id))) {
                captures.free.entry(frame).or_default().push(id);
                next = self.scope(frame).edges.first().map(|&(_, outer)| self.scope(outer).frame);
            }
            let sharing = captures.sharing.entry(id).get_or_insert(Sharing::Captured);
            *sharing = if next.is_some() { *sharing } else { Sharing::Exported };
        }
        captures
    }

    /// The error is a message for the definition's author.
    pub fn resolution(&self, node: Term, name: Name, terms: &Terms) -> Result<&Resolution, String> {
        terms.origin(node).and_then(|origin| self.resolution_at(origin, name)).ok_or_else(|| {
            let (text, namespace) = (terms.brief(node), terms.name(name.namespace));
            format!("the scope rules neither declare nor look up this {text} in {namespace:?}")
        })
    }

    pub fn resolution_at(&self, origin: Origin, name: Name) -> Option<&Resolution> {
        let at = |index: u32| &self.resolutions[index as usize];
        let latest = self.latest_resolution.get(origin).copied().map(at);
        let all = std::iter::successors(latest, |(_, earlier)| earlier.map(at));
        all.map(|(resolution, _)| resolution)
            .find(|it| self.declaration(it.declaration).name == name)
    }

    /// Returns what is attached now, which is the earlier value if there is one.
    pub fn attach(&mut self, node: Origin, key: Symbol, value: Term) -> Term {
        *self.attachments.entry((node, key)).or_insert(value)
    }

    pub fn attached(&self, terms: &Terms, node: Term, key: Symbol) -> Option<Term> {
        self.attachments.get(&(terms.origin(node)?, key)).copied()
    }

    /// Gives the declarations of these namespaces slots, in the order in which they were made.
    pub fn assign_slots(&mut self, namespaces: &[Symbol]) {
        for index in 0..self.declarations.len() {
            let Declaration { name, scope, .. } = self.declarations[index];
            if namespaces.contains(&name.namespace) {
                let next = self.scope(self.scope(scope).frame).slots;
                self.set_slot(DeclarationId(index as u32), next);
            }
        }
    }

    pub fn set_slot(&mut self, id: DeclarationId, slot: u32) {
        let frame = self.scope(self.declaration(id).scope).frame;
        self.declarations[id.0 as usize].slot = Some(slot);
        let slots = &mut self.scopes[frame.0 as usize].slots;
        *slots = slot.saturating_add(1).max(*slots);
    }

    pub fn frame_of(&self, owner: Origin) -> Option<ScopeId> {
        self.frames.get(&owner).copied()
    }

    pub fn frame_size(&self, frame: ScopeId) -> u32 {
        self.scope(frame).slots
    }

    /// The names that a frame and its blocks declare in a namespace, in the order of declaration.
    pub fn members(&self, frame: ScopeId, namespace: Symbol, terms: &mut Terms) -> Vec<Term> {
        let all = self.scope(frame).members.iter().map(|&id| self.declaration(id));
        terms.charge(all.len() / 8);
        all.filter(|it| it.name.namespace == namespace).map(|it| it.occurrences[0]).collect()
    }

    pub fn dump(&self, terms: &Terms, sources: &Sources) -> String {
        let mut sections: Vec<_> = (self.scopes.iter().zip(0..))
            .map(|(scope, id)| {
                let kind = if scope.frame.0 == id { "frame" } else { "block" };
                let edges = scope.edges.iter().map(|&(label, target)| match label {
                    Some(label) => format!(" &{} {target}", terms.name(label)),
                    None => format!(" in {target}"),
                });
                format!("{kind} {}{}\n", ScopeId(id), edges.collect::<String>())
            })
            .collect();
        for Declaration { name, scope, value, slot, occurrences } in &self.declarations {
            let section = &mut sections[scope.0 as usize];
            let (namespace, text) = (terms.name(name.namespace), terms.name(name.text));
            let slot = slot.map(|slot| format!(", slot {slot}")).unwrap_or_default();
            let _ = writeln!(section, "  {namespace} {text} : {}{slot}", terms.brief(*value));
            for (index, &occurrence) in occurrences.iter().enumerate() {
                if let Some(span) = terms.span(occurrence) {
                    let role = if index == 0 { "declared" } else { "used" };
                    let _ = writeln!(section, "    {role} at {}", sources.locate(span));
                }
            }
        }
        sections.concat()
    }
}
