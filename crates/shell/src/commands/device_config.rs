//! `device_config`, for the one flag that a device has.

use crate::{Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
Read or set the limit on cached processes.

Usage: hostdroid device_config get|delete activity_manager max_cached_processes
       hostdroid device_config put activity_manager max_cached_processes COUNT

Half of the limit is for empty processes. It lasts until the framework stops.

Example:
  hostdroid device_config put activity_manager max_cached_processes 4
";

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    let (verb, namespace, flag) = (words.value()?, words.value()?, words.value()?);
    if (&*namespace, &*flag) != ("activity_manager", "max_cached_processes") {
        return Err(Error::new(format!(
            "no flag {namespace} {flag}: there is only activity_manager max_cached_processes"
        )));
    }
    let limit = if verb == "put" { Some(words.parse()?) } else { None };
    words.finish()?;
    match &*verb {
        "put" | "delete" => Ok(shell.activity_manager()?.set_max_cached_processes(limit)?),
        "get" => match shell.activity_manager()?.get_max_cached_processes()? {
            Some(limit) => writeln!(shell, "{limit}"),
            None => writeln!(shell, "null"),
        },
        other => Err(Error::verbatim(format!("Invalid command: {other}"))),
    }
}
