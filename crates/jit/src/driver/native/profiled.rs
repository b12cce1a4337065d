//! What native code calls in place of the usual services when the run is profiled.

use super::Session;
use crate::driver::cache::Target;
use crate::interface::arena::Control;
use crate::interface::{Machine, Position};
use crate::ir::Pc;
use crate::masm::MacroAssembler;
use crate::profile::{Activity, Profiler};

impl<M> Session<'_, M> {
    fn profiler(&mut self) -> &mut Profiler {
        self.cache.profiler.as_mut().expect("the run is profiled")
    }
}

pub(super) unsafe extern "C" fn call_helper<M: Machine>(
    control: *mut Control,
    helper: u32,
    count: usize,
) -> u64 {
    // SAFETY: native code is calling a helper, and each borrow of the session ends before the next.
    unsafe {
        let (session, site) =
            (Session::<M>::resume(control), Target::helper_return_address(control));
        let before = session.machine.heap().stats().allocated_bytes;
        session.profiler().gauge().begin_helper((*control).frame, site);
        let result = super::call_helper::<M>(control, helper, count);
        let session = Session::<M>::resume(control);
        let bytes = session.machine.heap().stats().allocated_bytes.saturating_sub(before);
        session.profiler().end_helper(site, bytes);
        result
    }
}

pub(super) unsafe extern "C" fn transfer<M: Machine>(control: *mut Control, pc: u32) -> u64 {
    // SAFETY: native code is calling, and each borrow of the session ends before the next.
    unsafe {
        let gauge = Session::<M>::resume(control).profiler().gauge();
        gauge.begin(Activity::Helping);
        gauge.reach(Position { frame: (*control).frame, pc: Pc(pc) });
        let result = super::transfer::<M>(control, pc);
        Session::<M>::resume(control).profiler().gauge().begin(Activity::Native);
        result
    }
}
