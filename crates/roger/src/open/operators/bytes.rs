//! Patterns, the conversions that C has, and open files.

use super::{Gives, Operator, helper, text_maker};
use crate::open::primitives::{conversions, files, paths, patterns};

pub(super) static ALL: &[Operator] = &[
    helper(patterns::BYTE_SET),
    helper(patterns::MATCH_PATTERN),
    helper(conversions::PARSE_NUMBER),
    text_maker(conversions::FORMAT_NUMBER),
    helper(conversions::FLOAT_BITS),
    helper(conversions::BITS_FLOAT),
    helper(files::OPEN_FILE),
    helper(files::OPEN_COMMAND),
    text_maker(files::READ_BYTES),
    text_maker(files::READ_UP_TO),
    helper(files::PEEK_BYTE),
    helper(files::WRITE_BYTES),
    helper(files::SEEK_FILE),
    helper(files::FLUSH_FILE),
    helper(files::CLOSE_FILE),
    helper(files::IS_TERMINAL).giving(Gives::Truth),
    helper(paths::RENAME_PATH),
    helper(paths::REMOVE_PATH),
    helper(paths::TEMPORARY_PATH),
    helper(paths::RUN_COMMAND),
    helper(paths::TIME_ZONE),
];
