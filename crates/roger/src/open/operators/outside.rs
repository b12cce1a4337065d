//! Streams, files, clocks and the environment.

use super::{Gives, Operator, helper, text_maker};
use crate::open::primitives::system;

pub(super) static ALL: &[Operator] = &[
    helper(system::WRITE).giving(Gives::Nothing),
    helper(system::WRITE_ERROR).giving(Gives::Nothing),
    helper(system::FLUSH).giving(Gives::Nothing),
    helper(system::READ_CHAR),
    text_maker(system::READ_LINE),
    text_maker(system::READ_FILE),
    helper(system::WRITE_FILE).giving(Gives::Nothing),
    helper(system::APPEND_TO_FILE).giving(Gives::Nothing),
    helper(system::REMOVE_FILE).giving(Gives::Nothing),
    text_maker(system::COMMAND_LINE),
    text_maker(system::ENVIRONMENT),
    helper(system::CLOCK),
    helper(system::TIME),
];
