//! `input`: keys and taps.

use hostdroid_protocol::activity::Key;
use hostdroid_protocol::reply;

use crate::{Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
Press a key or tap the screen, as Android's input does.

Usage: hostdroid input keyevent KEY...
       hostdroid input [touchscreen] tap X Y

KEY is HOME or BACK, with or without KEYCODE_, or its number (3, 4). The command returns once each key
has been handled; `idle` waits for what that sets off.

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
        pending.wait(None)?.map_err(Error::new)?;
    }
    Ok(())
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
