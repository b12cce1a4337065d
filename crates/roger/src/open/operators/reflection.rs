//! What a program can find out about its calls, its closures and its heap.

use super::{Gives, Operator, helper, text_maker};
use crate::open::primitives::{finalisers, reflection};

pub(super) static ALL: &[Operator] = &[
    text_maker(reflection::CALL_AT),
    helper(reflection::CALL_COUNT),
    helper(reflection::SITE_AT),
    text_maker(reflection::ABOUT_FUNCTION),
    helper(reflection::CELL_OF),
    helper(reflection::REPLACE_CELL).giving(Gives::Nothing),
    text_maker(reflection::CELL_NAME),
    helper(reflection::CELL_VALUE),
    helper(reflection::SET_CELL_VALUE).giving(Gives::Nothing),
    helper(finalisers::HEAP_SIZE),
    helper(finalisers::WATCH).giving(Gives::Nothing),
    helper(finalisers::NEXT_DUE),
    helper(finalisers::MAKE_ALL_DUE).giving(Gives::Nothing),
    helper(finalisers::DROP_NATIVE_CODE).giving(Gives::Nothing),
];
