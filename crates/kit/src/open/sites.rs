//! What a running program asks of its language's definition: more code, and words about a place.
//!
//! The hook `on-site` is applied only when it is asked for, so that a message such as "the local `x`
//! is nil" costs nothing at the places that never fail.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_roger::open::Folder;
use tenter_source::{FileId, SourceFile, Span};
use tenter_vm::{Census, ProcId, Runtime, Signature};

use super::imports::Whose;
use super::unit::{Start, Unit};
use super::{Guest, Hook, Result};

pub(super) struct Services {
    guest: Rc<Guest>,
    /// Only for a language with the hook.
    units: RefCell<FxHashMap<FileId, Rc<Unit>>>,
    sites: RefCell<FxHashMap<Span, ProcId>>,
}

impl Services {
    pub fn new(guest: Rc<Guest>) -> Services {
        Services { guest, units: RefCell::default(), sites: RefCell::default() }
    }

    pub fn remember(&self, unit: &Rc<Unit>) {
        if self.guest.hook(Hook::OnSite).is_some() {
            self.units.borrow_mut().extend(unit.files().map(|file| (file, unit.clone())));
        }
    }

    pub fn sweep(&self, census: &Census) {
        self.units.borrow_mut().retain(|&file, _| census.has_source(file));
        self.sites
            .borrow_mut()
            .retain(|span, &mut site| census.has_source(span.file) && census.has_procedure(site));
    }

    fn declare(&self, runtime: &mut Runtime, file: Rc<SourceFile>, whose: Whose) -> Result<ProcId> {
        let (unit, root) = self.guest.check(runtime, file, whose)?;
        let top_level = unit.top_level(root, false).declare(runtime, self.guest.settings())?;
        unit.compile_early(top_level, runtime)
    }
}

impl Folder for Services {
    fn load(&self, runtime: &mut Runtime, file: Rc<SourceFile>) -> Result<ProcId> {
        self.declare(runtime, file, Whose::Program)
    }

    fn load_own(&self, runtime: &mut Runtime, name: &Path) -> Result<ProcId> {
        let file = self.guest.read_own(runtime, name)?;
        self.declare(runtime, file, Whose::Definition)
    }

    fn site(&self, runtime: &mut Runtime, span: Span) -> Result<Option<ProcId>> {
        if let Some(&known) = self.sites.borrow().get(&span) {
            return Ok(Some(known));
        }
        let unit = self.units.borrow().get(&span.file).cloned();
        let Some((unit, rule)) = unit.zip(self.guest.hook(Hook::OnSite)) else { return Ok(None) };
        let Some(node) = unit.node_around(span) else { return Ok(None) };
        let signature = Signature { captures: Some(0), ..self.guest.hidden(rule) };
        let function = unit.function_at(span, signature, Start::Site(rule, node));
        let site = function.declare(runtime, self.guest.settings())?;
        // The unit's variables may have been freed, so no census must find it waiting.
        runtime.require_body(site)?;
        self.sites.borrow_mut().insert(span, site);
        Ok(Some(site))
    }
}
