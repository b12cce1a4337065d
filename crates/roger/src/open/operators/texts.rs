//! Texts, and numbers as text.

use tenter_vm::{Convert, Instr};

use super::General::{Complaint, Completion};
use super::{How, KIND, Operator, Site, helper, instr, text_maker};
use crate::open::primitives::{complaints, numbers, text};

pub(super) static ALL: &[Operator] = &[
    instr(
        "text-length",
        1,
        |it| Instr::TextLength { to: it.to, text: it.regs[0], sort: it.sort, kind: KIND },
        Complaint(complaints::TEXT),
    ),
    Operator::new(
        "text-at",
        2,
        How::Converted(
            |Site { to, regs: [text, index, _], sort, .. }| Instr::GetCharacter {
                to,
                text,
                index,
                sort,
                kind: KIND,
            },
            Complaint(complaints::TEXT),
            Convert::CharToFixnum,
        ),
    ),
    Operator::new(
        "compare-texts",
        2,
        How::Converted(
            |Site { to, regs: [a, b, _], sort, .. }| Instr::CompareTexts { to, a, b, sort },
            Completion(text::COMPARE),
            Convert::Int32ToFixnum,
        ),
    ),
    helper(text::JOIN),
    helper(text::JOIN_ALL),
    text_maker(text::JOIN_VALUES).with_further(),
    helper(text::REPEAT),
    helper(text::REVERSE),
    helper(text::UPPER),
    helper(text::LOWER),
    helper(text::SLICE),
    helper(text::FIND),
    helper(text::INTERN),
    text_maker(text::OF_CHARACTER),
    text_maker(numbers::TO_TEXT),
    text_maker(numbers::FORMAT_FLOAT),
    text_maker(numbers::FORMAT_INTEGER),
    helper(numbers::PARSE_FLOAT),
    helper(numbers::PARSE_INTEGER),
];
