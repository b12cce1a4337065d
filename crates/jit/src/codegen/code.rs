//! All compiled code, with its exits and labels, and the links between traces.

use std::io;
use std::marker::PhantomData;
use std::ops::Range;

use super::emit::{Emitter, Exit, Tables};
use super::probes::Probes;
use super::space::CodeSpace;
use crate::interface::Pool;
use crate::ir::Trace;
use crate::masm::{CodeOffset, Encodings, ExitCode, ExitId, JumpSite, MacroAssembler};
use crate::os::Visibility;

/// Their states take more memory than their code.
const MAX_EXITS: usize = 500_000;

/// What a trace is entered from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Anchor,
    Exit(ExitId),
}

pub(crate) struct Compiled {
    pub start: CodeOffset,
    /// Where the usual path of each instruction ends.
    pub ends: Vec<CodeOffset>,
    /// Without a final jump that a side trace may overwrite.
    pub usual_paths: Range<CodeOffset>,
    pub rare_paths: Range<CodeOffset>,
    /// The instructions that have exits got these numbers, in order.
    pub first_exit: ExitId,
    /// Empty unless the run is profiled.
    pub probes: Probes,
}

impl Compiled {
    pub fn usual_path(&self, instruction: usize) -> Range<CodeOffset> {
        let start = instruction.checked_sub(1).map_or(self.start, |before| self.ends[before]);
        start..self.ends[instruction]
    }

    pub fn bytes(&self) -> usize {
        [&self.usual_paths, &self.rare_paths]
            .map(|it| (it.end.0 - it.start.0) as usize)
            .iter()
            .sum()
    }
}

/// After any error, none of it may run again.
pub(crate) struct Code<A> {
    space: CodeSpace,
    tables: Tables,
    /// A jump to an exit that is the last thing on the usual paths.
    final_jump: Option<JumpSite>,
    assembler: PhantomData<A>,
}

impl<A: MacroAssembler> Code<A> {
    /// `max_depth` bounds the number of native calls in progress.
    pub fn new(capacity: usize, max_depth: usize, visibility: Visibility) -> io::Result<Self> {
        let space = CodeSpace::new(capacity, max_depth, visibility, A::stubs())?;
        Ok(Code { space, tables: Tables::default(), final_jump: None, assembler: PhantomData })
    }

    /// Drops all traces.
    pub fn clear(&mut self) {
        self.space.clear();
        (self.tables, self.final_jump) = Default::default();
    }

    /// Whether any one trace is still sure to fit.
    pub fn has_room(&self) -> bool {
        self.space.has_room() && self.tables.exits.len() < MAX_EXITS
    }

    pub fn used_bytes(&self) -> usize {
        self.space.used_bytes()
    }

    /// Emits the trace, and links the exit that it grows from to it.
    pub fn compile(
        &mut self,
        trace: &Trace,
        origin: Origin,
        pool: &mut Pool,
        is_profiled: bool,
    ) -> io::Result<Compiled> {
        let parent = if let Origin::Exit(id) = origin { Some(self.exit(id)) } else { None };
        let (site, inputs) = parent.map(|exit| (exit.code.site, exit.locations.clone())).unzip();
        let [end, rare_start] = self.space.ends();
        // A jump that would lead to the very next byte gives way to the trace itself.
        let replaced = site.filter(|&site| Some(site) == self.final_jump);
        let start = replaced.map_or(end, |site| site.start);
        let first_exit = ExitId(self.tables.exits.len() as u32);

        let asm = A::new(start, rare_start, self.space.stubs());
        let mut emitter = Emitter::new(asm, trace, &mut self.tables, pool);
        emitter.receive(&inputs.unwrap_or_default());
        let (ends, probes) = emitter.emit_all(is_profiled);
        let (pieces, final_jump) = emitter.finish();
        self.final_jump = final_jump;
        self.space.append(&pieces)?;
        if let Some(site) = site.filter(|_| replaced.is_none()) {
            self.space.write(&A::patch(site, start))?;
        }
        let usual_paths = start..final_jump.map_or(pieces[0].end(), |site| site.start);
        let rare_paths = rare_start..pieces[1].end();
        Ok(Compiled { start, ends, usual_paths, rare_paths, first_exit, probes })
    }

    /// Makes the exit lead to the interpreter: it loses its side trace, or is dormant no longer.
    pub fn open_exit(&mut self, id: ExitId) -> io::Result<()> {
        let exit = self.exit_mut(id);
        exit.heat = 0;
        let ExitCode { site, way_out } = exit.code;
        self.space.write(&A::patch(site, way_out))
    }

    /// For an exit that can no longer be reached.
    pub fn forget_exit(&mut self, id: ExitId) {
        self.tables.exits[id.0 as usize] = None;
    }

    #[inline]
    pub fn exit(&self, id: ExitId) -> &Exit {
        self.tables.exits[id.0 as usize].as_ref().expect("the exit can be reached")
    }

    #[inline]
    pub fn exit_mut(&mut self, id: ExitId) -> &mut Exit {
        self.tables.exits[id.0 as usize].as_mut().expect("the exit can be reached")
    }

    /// Where the whole space runs.
    pub fn addresses(&self) -> Range<usize> {
        self.space.addresses()
    }

    pub fn addresses_of(&self, code: &Range<CodeOffset>) -> Range<usize> {
        let start = self.addresses().start;
        start + code.start.0 as usize..start + code.end.0 as usize
    }

    /// The code that all traces share.
    pub fn stubs(&self) -> Range<CodeOffset> {
        CodeOffset(0)..self.space.stubs().end
    }

    pub fn disassemble(&self, code: Range<CodeOffset>, encodings: Encodings) -> String {
        A::disassemble(self.space.bytes(code.clone()), code.start, encodings)
    }

    pub fn return_stack_base(&self) -> usize {
        self.space.return_stack_base()
    }

    /// The function that takes the arena and an anchor's position as a fixnum, and runs its root trace.
    /// The control block must be filled in.
    #[inline]
    pub fn entry(&self) -> unsafe extern "C" fn(*mut u8, u64) -> u64 {
        let address = self.addresses().start + self.space.stubs().enter.0 as usize;
        // SAFETY: the stub there follows the C convention.
        unsafe { std::mem::transmute::<usize, unsafe extern "C" fn(*mut u8, u64) -> u64>(address) }
    }
}
