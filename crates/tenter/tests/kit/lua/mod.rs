//! Lua. Each `.out` here is what `lua5.4` prints for its program, saved as `test.x`.

mod command;

use crate::harness::Folder;

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            let folder = Folder::new();
            folder.write("case.lua", include_str!("case.lua"));
            let run = folder.compiled("lua", include_str!(concat!(stringify!($name), ".lua")));
            assert_eq!(run.output(), include_str!(concat!(stringify!($name), ".out")));
        }
    )*};
}

programs!(values control library messages);

#[test]
fn a_copy_passes_its_examples() {
    let folder = Folder::new();
    assert_eq!(folder.tenter(&["new", "--from", "lua", "copy"]).status, 0);
    for mode in ["off", "eager"] {
        let run = folder.tenter(&["test", "--jit", mode, "copy"]);
        assert!(run.output().contains("3 of 3 passed"), "{run:?}");
    }
}

#[test]
fn a_trace_reads_a_tables_storage_again_once_it_has_grown() {
    let program = "local sum = 0
local kept = {}
for turn = 1, 300 do
  local t = { turn }
  kept[1] = t
  for i = 2, 40 do
    local before = t[1]
    t[i] = before
    t[1] = before + 1
    sum = sum + t[i] + t[1]
  end
  sum = sum + kept[1][1] + kept[1][40]
end
print(sum)";
    assert_eq!(Folder::new().compiled("lua", program).output(), "4091400\n");
}
