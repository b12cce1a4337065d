//! `tenter lua`, which takes the command line of `lua`.

use std::fs::File;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::harness::{Folder, Run};

const TENTER: &str = env!("CARGO_BIN_EXE_tenter");

fn lua_with(folder: &Folder, variables: &[(&str, &str)], words: &[&str], input: &str) -> Run {
    folder.write("input", input);
    let mut command = Command::new(TENTER);
    command.arg("lua").args(words).env_clear().envs(variables.iter().copied());
    folder.launch(command.stdin(File::open(folder.path("input")).unwrap()))
}

fn lua(folder: &Folder, words: &[&str]) -> Run {
    lua_with(folder, &[], words, "")
}

#[test]
fn a_script_gets_its_arguments() {
    let folder = Folder::new();
    folder.write("s.lua", "#!/usr/bin/env lua\nprint(#arg, arg[-2], arg[-1], arg[0], ...)");
    assert_eq!(
        lua(&folder, &["-e", "x=1", "s.lua", "a", "-v"]).output(),
        "2\t-e\tx=1\ts.lua\ta\t-v\n"
    );
    assert_eq!(folder.tenter(&["run", "s.lua"]).output(), "0\tnil\tnil\ts.lua\n");
}

#[test]
fn options_are_obeyed_in_their_order() {
    let folder = Folder::new();
    folder.write("m.lua", "return { name = ..., seen = x }");
    let words = [
        "-e",
        "x = 1",
        "-l",
        "m",
        "-ex = 2",
        "-lother=m",
        "-e",
        "print(m.name, m.seen, x, other == m)",
    ];
    assert_eq!(lua(&folder, &words).output(), "m\t1\t2\ttrue\n");
    assert!(lua(&folder, &["-v"]).output().starts_with("Lua 5.4"));
    lua(&folder, &["-x"]).assert_fault(&["lua: unrecognized option '-x'\nusage: "]);
    lua(&folder, &["-e"]).assert_fault(&["lua: '-e' needs argument\n"]);
}

#[test]
fn standard_input_is_a_script() {
    let folder = Folder::new();
    assert_eq!(lua_with(&folder, &[], &["-", "a"], "print(arg[0], ...)").output(), "-\ta\n");
    lua_with(&folder, &[], &[], "\nerror 'no'").assert_fault(&["lua: stdin:2: no\n"]);
}

#[test]
fn the_prompt_prints_values_and_goes_on_after_an_error() {
    let run = lua_with(
        &Folder::new(),
        &[],
        &["-e", "x = 6", "-i"],
        "x * 7, nil\nerror 'no'\nif x then\nprint 'yes' end\n",
    );
    assert_eq!(
        (run.status, run.stdout.split_once('\n').unwrap().1),
        (0, "> 42\tnil\n> > >> yes\n> \n")
    );
    assert!(run.stderr.starts_with("stdin:1: no\nstack traceback:\n"), "{run:?}");
}

#[test]
fn the_environment_is_read_unless_that_is_forbidden() {
    let folder = Folder::new();
    folder.write("far/a/b.lua", "return 'found'");
    folder.write("near.lua", "return 'near'");
    folder.write("init.lua", "x = 'file'");
    let variables = [("LUA_PATH", "far/?.lua;;"), ("LUA_INIT", "x = 'text'")];
    let run =
        lua_with(&folder, &variables, &["-e", "print(x, (require 'near'), require 'a.b')"], "");
    assert_eq!(run.output(), "text\tnear\tfound\tfar/a/b.lua\n");
    let run = lua_with(&folder, &variables, &["-E", "-e", "print(x, (pcall(require, 'a.b')))"], "");
    assert_eq!(run.output(), "nil\tfalse\n");
    let variables = [("LUA_INIT", "x = 'text'"), ("LUA_INIT_5_4", "@init.lua")];
    assert_eq!(lua_with(&folder, &variables, &["-e", "print(x)"], "").output(), "file\n");
}

#[test]
fn the_status_tells_how_a_script_ended() {
    let folder = Folder::new();
    assert_eq!(lua(&folder, &["-e", "os.exit(3)"]).status, 3);
    lua(&folder, &["missing.lua"]).assert_fault(&["lua: cannot open missing.lua"]);
    lua(&folder, &["-e", "x ="])
        .assert_fault(&["lua: (command line):1: unexpected symbol near <eof>\n"]);
    lua(&folder, &["-e", "error {}"]).assert_fault(&["lua: (error object is a table value)\n"]);
}

#[test]
fn the_binary_can_be_called_lua() {
    let folder = Folder::new();
    symlink(TENTER, folder.path("lua")).unwrap();
    let run = folder.launch(Command::new(folder.path("lua")).args(["-e", "print(_VERSION)"]));
    assert_eq!(run.output(), "Lua 5.4\n");
}

#[test]
fn a_scripts_bytes_reach_its_strings() {
    let folder = Folder::new();
    folder.write("s.lua", b"-- \xe9\nprint(('\xe9\xff\xc3\xa9' .. [[\x80]]):byte(1, -1))");
    for command in ["lua", "run"] {
        assert_eq!(folder.tenter(&[command, "s.lua"]).output(), "233\t255\t195\t169\t128\n");
    }
}
