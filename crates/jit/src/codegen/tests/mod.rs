//! Layouts of code that random traces seldom have.

use super::{Code, Origin};
use crate::interface::{Arena, Pool};
use crate::ir::parse;
use crate::masm::{Encodings, MacroAssembler};
use crate::os::Visibility;
use crate::x64::X64;

#[test]
fn retiring_a_section_without_code_leaves_the_next_one_whole() {
    let text = "side():
        jump version0()
        version0():
        assume 1 {}
        jump version1()
        version1():
        a = slot[1]
        return a";
    let mut code = Code::<X64>::new(16 << 20, 16, Visibility::Ordinary).unwrap();
    let mut pool = Pool::new(Arena::new().unwrap());
    let compiled = code.compile(&parse(text).unwrap(), Origin::Anchor, &mut pool, false).unwrap();
    let (first, second) = (compiled.ends[0], compiled.ends[2]);
    assert!(second.0 - first.0 >= X64::JUMP_BYTES);

    let read = |code: &Code<X64>| {
        [first..second, second..compiled.usual_paths.end]
            .map(|section| code.disassemble(section, Encodings::Hidden))
    };
    let before = read(&code);
    code.open_exit(compiled.first_exit).unwrap();
    let after = read(&code);
    assert!(!before[0].contains("jmp") && after[0].contains("jmp"), "{after:?}");
    assert_eq!(before[1], after[1]);
}
