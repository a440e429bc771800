//! `input`: keys and taps.

use std::time::Duration;

use hostdroid_protocol::activity::Key;
use hostdroid_protocol::process::Outcome;
use hostdroid_protocol::reply::{self, NoAnswer, Pending};

use crate::{Context, Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
Press a key or tap the screen, as Android's input does.

Usage: hostdroid input keyevent KEY...
       hostdroid input [touchscreen] tap X Y

KEY is HOME or BACK, with or without KEYCODE_, or its number (3, 4). The command returns once each key
has been handled, or after 1 s; `idle` waits for what that sets off.

X and Y are pixels. The command returns once the tap has been handled, or after 1 s. Input that an app
hasn't handled in 5 s is an ANR.

Example:
  hostdroid input keyevent BACK
  hostdroid input tap 540 960
";

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    match words.word()?.as_deref() {
        Some("keyevent") => key_events(shell, words),
        Some("tap") => super::screen::tap::run(shell, words),
        Some("touchscreen") if words.peek() == Some("tap") => run(shell, words),
        Some(other) => Err(Error::verbatim(format!("Unknown command: {other}"))),
        None => Err(Error::verbatim(HELP)),
    }
}

fn key_events(shell: &Shell, mut words: Words) -> Result {
    let names = [vec![words.value()?], words.rest()?].concat();
    let keys = names.iter().map(|name| parse_key(name)).collect::<Result<Vec<_>>>()?;
    let manager = shell.task_manager()?;
    for key in keys {
        let (reply, pending) = reply::channel()?;
        manager.press_key(key, reply)?;
        await_handling(pending)?;
    }
    Ok(())
}

/// With a manual clock, input to an app that hangs ends only when the caller advances it, so this has to return.
pub(super) fn await_handling(pending: Pending<Outcome>) -> Result {
    match pending.wait(Some(Duration::from_secs(1))) {
        Err(NoAnswer::TimedOut) => Ok(()),
        answer => answer.context("system_server")?.map_err(Error::new),
    }
}

fn parse_key(name: &str) -> Result<Key> {
    match name.to_ascii_uppercase().trim_start_matches("KEYCODE_") {
        "HOME" => Ok(Key::Home),
        "BACK" => Ok(Key::Back),
        _ if name == "3" => Ok(Key::Home),
        _ if name == "4" => Ok(Key::Back),
        _ => Err(Error::new(format!("unknown key {name}: a device has HOME (3) and BACK (4)"))),
    }
}
