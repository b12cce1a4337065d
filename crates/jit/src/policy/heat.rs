//! How often an anchor is visited, or an exit taken, before a trace is recorded from there.

use crate::config::Mode;
use crate::interface::COLD_RETURN_POINT;
use crate::ir::ExitRole;

const HOT_ANCHOR: i16 = 60;
const HOT_EXIT: i32 = 12;
/// Visits to wait after a recording that led nowhere.
pub(crate) const BACK_OFF: i16 = 10_000;
/// Visits to wait while compiling cannot be afforded.
pub(crate) const REST: i16 = 200;

pub(crate) fn of_anchor(mode: Mode) -> i16 {
    match mode {
        // The count still brings a look at the interrupt now and then.
        Mode::Off => BACK_OFF,
        Mode::On => HOT_ANCHOR,
        Mode::Eager => COLD_RETURN_POINT + 1,
    }
}

/// `None` for an exit that never grows a side trace.
#[inline]
pub(crate) fn of_exit(mode: Mode, role: ExitRole) -> Option<i32> {
    match role {
        ExitRole::HelperFailed | ExitRole::Limit => None,
        ExitRole::Guard | ExitRole::Retired if mode == Mode::On => Some(HOT_EXIT),
        ExitRole::Guard | ExitRole::Retired | ExitRole::Continuation => Some(1),
    }
}
