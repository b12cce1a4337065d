//! Loop headers that stand in an instruction's handler, which returns to the dispatch loop.
//!
//! Such a header starts no guest procedure, and a trace can go on from it only if the dispatch
//! loop has inlined the handler. Finding one drops all code, so that it is inlined from then on.

use rustc_hash::FxHashSet;

use crate::ir::Ref;
use crate::machine::Pc;
use crate::opt::Optimiser;

/// Each may cost a flush.
const MAX_HANDLERS: usize = 24;

/// It outlives flushes.
#[derive(Debug, Default)]
pub(crate) struct Handlers {
    /// The positions after such headers, and the entries of the procedures that return from them.
    known: FxHashSet<Pc>,
    /// Whether there is code that was compiled without knowing all of them.
    pub has_news: bool,
}

impl Handlers {
    pub fn contains(&self, pc: Pc) -> bool {
        self.known.contains(&pc)
    }
}

/// The latest header, for as long as the trace has not gone on to interpret anything.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FreshHeader {
    pub pc: Pc,
    pub folded: u64,
    /// The procedures that are called after the header have their frames from here up.
    pub base: usize,
}

/// Notes that the procedure with this entry is about to return.
pub(crate) fn note_return(opt: &mut Optimiser, procedure: Pc, result: Ref) {
    let (Some(header), Some(guest)) = (opt.fresh_header, opt.lineage.guest) else { return };
    let is_label = |word: Ref| opt.bits(word) == Some(opt.cache.pool.read(guest.label));
    let hands_on_label = is_label(result)
        || opt.loads.iter().any(|it| it.place.access.mutable && is_label(it.value));
    if header.folded == opt.folded && opt.base() <= header.base && hands_on_label {
        opt.fresh_header = Some(FreshHeader { base: opt.base().saturating_sub(1), ..header });
        let handlers = &mut opt.cache.handlers;
        if handlers.known.len() < MAX_HANDLERS {
            handlers.has_news |=
                handlers.known.insert(header.pc) | handlers.known.insert(procedure);
        }
    }
}
