//! `dumpsys`.

use std::fs::File;
use std::io::{Read, Seek};
use std::sync::mpsc;
use std::time::Duration;

use hostdroid_binder::{IBinder, SpIBinder};
use nix::sys::memfd::{MFdFlags, memfd_create};

use crate::{Context, Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
Print the state of the device's services.

Usage: hostdroid dumpsys [-t SECONDS] [-l | SERVICE [ARGUMENT]...]
  dumpsys activity [activities|recents|services|broadcasts|providers|processes|lru|exit-info] [PACKAGE]
  dumpsys dropbox [--print] [TAG]...      Crash and ANR reports
  dumpsys package [PACKAGE]
  dumpsys window
  -l lists the services; -t sets how long each may take (10).

Example:
  hostdroid dumpsys activity exit-info org.example.notes
";

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    let (mut timeout, mut only_list) = (Duration::from_secs(10), false);
    while let Some(option) = words.option() {
        match &*option {
            "-l" => only_list = true,
            "-t" => timeout = Duration::from_secs(words.parse()?),
            "-T" => timeout = Duration::from_millis(words.parse()?),
            other => return Err(Words::unknown_option(other)),
        }
    }
    let services = shell.services()?;
    let find = |name: &str| {
        services.check_service(name)?.ok_or_else(|| Error::verbatim(format!("Can't find service: {name}")))
    };
    if let Some(name) = words.word()?.filter(|_| !only_list) {
        return dump(shell, &name, find(&name)?, words.rest()?, timeout);
    }
    let names = services.list_services()?;
    writeln!(shell, "Currently running services:\n  {}", names.join("\n  "))?;
    let mut outcome = Ok(());
    for name in names.iter().filter(|_| !only_list) {
        writeln!(shell, "{}\nDUMP OF SERVICE {name}:", "-".repeat(79))?;
        outcome = outcome.and(find(name).and_then(|service| dump(shell, name, service, Vec::new(), timeout)));
    }
    outcome
}

/// The service writes to memory, so that a slow reader of our output can't hold one of its threads.
fn dump(shell: &Shell, name: &str, service: SpIBinder, args: Vec<String>, timeout: Duration) -> Result {
    let mut file = File::from(memfd_create("dump", MFdFlags::MFD_CLOEXEC)?);
    let (theirs, (done, result)) = (file.try_clone()?, mpsc::channel());
    std::thread::Builder::new().spawn(move || {
        done.send(service.dump(&theirs, &args.iter().map(String::as_str).collect::<Vec<_>>()))
    })?;
    let expired = format!("*** SERVICE '{name}' DUMP TIMEOUT ({}ms) EXPIRED ***", timeout.as_millis());
    let dumped = result.recv_timeout(timeout).map_err(|_| Error::verbatim(expired))?;
    let mut text = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut text)?;
    match dumped {
        Err(_) if !text.is_empty() => Err(Error::verbatim(String::from_utf8_lossy(&text))),
        dumped => dumped.context(format_args!("can't dump {name}")).and_then(|()| shell.write_bytes(&text)),
    }
}
