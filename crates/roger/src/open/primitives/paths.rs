//! What else a program may ask of the system, if the host allows it. Failures are as for open files.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::{fs, io};

use tenter_heap::Value;
use tenter_vm::{Fault, NO_FILES, Primitive, Runtime};

use super::data::new_array;
use super::system::bytes_of;
use super::{Outcome, State, integer, new_text, reading};

pub(super) fn permitted(runtime: &Runtime) -> io::Result<()> {
    let refusal = || io::Error::new(io::ErrorKind::PermissionDenied, NO_FILES);
    runtime.may_use_system.then_some(()).ok_or_else(refusal)
}

fn own_text(runtime: &mut Runtime, content: &str) -> Outcome {
    Ok(new_text(runtime, runtime.state::<State>().sort, content)?)
}

pub(super) fn failure(runtime: &mut Runtime, error: &io::Error) -> Outcome {
    let whole = error.to_string();
    let message = own_text(runtime, whole.split(" (os error").next().unwrap_or(&whole))?;
    Ok(runtime.heap.pair(message, Value::index(error.raw_os_error().unwrap_or(0) as usize))?)
}

fn system_text(runtime: &Runtime, value: Value) -> Result<OsString, Fault> {
    let bytes = bytes_of(runtime, value)?;
    #[cfg(unix)]
    return Ok(std::os::unix::ffi::OsStringExt::from_vec(bytes));
    #[cfg(not(unix))]
    Ok(String::from_utf8_lossy(&bytes).into_owned().into())
}

pub(super) fn path(runtime: &Runtime, value: Value) -> Result<PathBuf, Fault> {
    system_text(runtime, value).map(PathBuf::from)
}

/// What the program has printed comes before what the command prints.
pub(super) fn shell(runtime: &mut Runtime, line: Value) -> Result<Command, Fault> {
    runtime.output.flush()?;
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut command = Command::new(program);
    command.arg(flag).arg(system_text(runtime, line)?);
    Ok(command)
}

/// The exit status, or minus the number of the signal.
pub(super) fn status(ended: ExitStatus) -> Value {
    #[cfg(unix)]
    let signal = std::os::unix::process::ExitStatusExt::signal(&ended);
    #[cfg(not(unix))]
    let signal: Option<i32> = None;
    let number = ended.code().or(signal.map(|signal| -signal)).unwrap_or(-1);
    Value::fixnum(number.into()).unwrap_or(Value::NIL)
}

fn attempt(runtime: &mut Runtime, work: impl FnOnce() -> io::Result<Value>) -> Outcome {
    permitted(runtime).and_then(|()| work()).or_else(|error| failure(runtime, &error))
}

pub const RENAME_PATH: Primitive = reading("rename-path", 2, |runtime, all| {
    let (from, to) = (path(runtime, all[0])?, path(runtime, all[1])?);
    attempt(runtime, || fs::rename(from, to).map(|()| Value::NIL))
});

pub const REMOVE_PATH: Primitive = reading("remove-path", 1, |runtime, all| {
    let path = path(runtime, all[0])?;
    let is_folder = || path.symlink_metadata().is_ok_and(|it| it.is_dir());
    let remove = || if is_folder() { fs::remove_dir(&path) } else { fs::remove_file(&path) };
    attempt(runtime, || remove().map(|()| Value::NIL))
});

pub const TEMPORARY_PATH: Primitive = reading("temporary-path", 0, |runtime, _| {
    let make = |()| tempfile::NamedTempFile::new()?.keep().map_err(|it| it.error);
    match permitted(runtime).and_then(make) {
        Ok((_, path)) => own_text(runtime, &path.to_string_lossy()),
        Err(error) => failure(runtime, &error),
    }
});

pub const RUN_COMMAND: Primitive = reading("run-command", 1, |runtime, all| {
    let mut command = shell(runtime, all[0])?;
    attempt(runtime, || command.status().map(status))
});

/// Without permission, or without a zone's file, it is UTC.
pub const TIME_ZONE: Primitive = reading("time-zone", 1, |runtime, all| {
    let (time, may_look) = (integer(all[0])?, runtime.may_use_system);
    let zone = runtime.state::<State>().zone.get_or_init(|| {
        let named =
            || std::env::var("TZ").ok().and_then(|it| tz::TimeZone::from_posix_tz(&it).ok());
        let found = may_look.then(|| named().or_else(|| tz::TimeZone::local().ok())).flatten();
        found.unwrap_or_else(tz::TimeZone::utc)
    });
    let local = zone.find_local_time_type(time).copied().unwrap_or(tz::LocalTimeType::utc());
    let name = Some(local.time_zone_designation()).filter(|name| !name.is_empty());
    let (offset, name) =
        (runtime.heap.int64(local.ut_offset().into()), own_text(runtime, name.unwrap_or("UTC"))?);
    Ok(new_array(runtime, &[offset, Value::boolean(local.is_dst()), name])?)
});
