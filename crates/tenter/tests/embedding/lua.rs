//! Lua in a host.

use tenter::{Language, Value};

use crate::{engine, under_each_setting};

#[test]
fn chunks_and_the_host_share_the_globals() {
    under_each_setting(&Language::lua(), |lua| {
        lua.register("step", |arguments| Ok(arguments[1].clone())).unwrap();
        lua.load(
            "a",
            "function sum(n) local s = 0 for i = 1, n do s = s + step(0, i) end return s end",
        )
        .unwrap();
        assert_eq!(lua.call("sum", &[500.into()]).unwrap(), 125_250.into());
        assert_eq!(
            lua.load("b", "half = sum(3) / 4 print(half) return 'done', 2").unwrap(),
            "done".into()
        );
        assert_eq!((lua.get("half").unwrap(), &*lua.take_output()), (Value::from(1.5), "1.5\n"));
        assert!(lua.get("missing").is_err());
    });
}

#[test]
fn a_function_keeps_its_upvalues_between_calls() {
    let mut lua = engine(Language::lua());
    let counter = lua.load("a", "local n = 0 return function(by) n = n + by return n end").unwrap();
    lua.apply(&counter, &[40.into()]).unwrap();
    lua.load("b", "collectgarbage()").unwrap();
    assert_eq!(lua.apply(&counter, &[2.into()]).unwrap(), 42.into());
}

#[test]
fn an_engine_goes_on_after_errors() {
    let mut lua = engine(Language::lua());
    for (source, message) in [
        ("x = = 1", "a:1: unexpected symbol near '='"),
        ("local t\nreturn t.p", "a:2: attempt to index a nil value (local 't')"),
        ("coroutine.wrap(error)('inside', 0)", "inside"),
    ] {
        let error = lua.load("a", source).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert_eq!(lua.load("a", "return select(2, coroutine.running())").unwrap(), true.into());
}
