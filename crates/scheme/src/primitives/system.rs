//! Time, the process's context and features.

use std::env;
use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

use tenter_heap::{HeapFull, Value};
use tenter_vm::{Primitive, Runtime};

use super::call::Outcome;
use crate::data::{self, State};

/// What `features` returns and `cond-expand` tests for.
pub const FEATURES: &[&str] = &[
    "r7rs",
    "exact-closed",
    "exact-complex",
    "ieee-float",
    "full-unicode",
    "ratios",
    "srfi-1",
    "srfi-69",
    "tenter",
    env::consts::FAMILY,
    env::consts::OS,
    if cfg!(target_arch = "x86_64") { "x86-64" } else { env::consts::ARCH },
    if cfg!(target_endian = "little") { "little-endian" } else { "big-endian" },
];

static FIRST_JIFFY: LazyLock<Instant> = LazyLock::new(Instant::now);

pub const PRIMITIVES: &[Primitive] = &[
    primitive!(Reads, "current-second", 0, |call| {
        Ok(call.heap().float(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()))
    }),
    primitive!(Reads, "current-jiffy", 0, |_| {
        Ok(Value::index(FIRST_JIFFY.elapsed().as_micros() as usize))
    }),
    primitive!(Reads, "jiffies-per-second", 0, |_| Ok(Value::index(1_000_000))),
    primitive!(Reads, "features", 0, |call| list_of(call.runtime, FEATURES, |runtime, name| {
        data::intern(runtime, name)
    })),
    primitive!(Reads, "command-line", 0, |call| {
        let words = call.runtime.state::<State>().command_line.clone();
        list_of(call.runtime, words, |runtime, word| data::string(&mut runtime.heap, &word))
    }),
    primitive!(Reads, "get-environment-variable", 1, |call| match env::var_os(call.text(0)?)
        .filter(|_| call.runtime.may_use_system)
    {
        Some(value) => call.give_text(&value.to_string_lossy()),
        None => Ok(Value::FALSE),
    }),
    primitive!(Reads, "get-environment-variables", 0, |call| {
        let is_allowed = call.runtime.may_use_system;
        list_of(call.runtime, env::vars_os().filter(|_| is_allowed), |runtime, (name, value)| {
            let name = data::string(&mut runtime.heap, &name.to_string_lossy())?;
            let value = data::string(&mut runtime.heap, &value.to_string_lossy())?;
            runtime.heap.pair(name, value)
        })
    }),
];

fn list_of<T>(
    runtime: &mut Runtime,
    items: impl IntoIterator<Item = T>,
    convert: impl Fn(&mut Runtime, T) -> Result<Value, HeapFull>,
) -> Outcome {
    let values: Result<Vec<Value>, _> =
        items.into_iter().map(|item| convert(runtime, item)).collect();
    Ok(data::list(&mut runtime.heap, &values?)?)
}
