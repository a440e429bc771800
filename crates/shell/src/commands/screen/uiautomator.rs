//! `uiautomator dump`.

use std::path::Path;
use std::time::Duration;

use hostdroid_protocol::reply;
use hostdroid_screenshot::hierarchy_xml;

use super::{capture, write_output};
use crate::{Error, Result, Shell, Words};

pub(crate) const HELP: &str = "\
Describe the views on the screen, in Android's XML.

Usage: hostdroid uiautomator dump [FILE]

FILE is /sdcard/window_dump.xml, in the device's directory, unless it is given; /dev/tty stands for stdout.
The command first gives the device up to 2 s to settle.

Example:
  hostdroid uiautomator dump /dev/tty
";

const DEFAULT_FILE: &str = "/sdcard/window_dump.xml";

/// After this the last frame is described, so that an app that hangs can still be looked at.
const SETTLE_LIMIT: Duration = Duration::from_secs(2);

pub(crate) fn run(shell: &Shell, mut words: Words) -> Result {
    match words.word()?.as_deref() {
        Some("dump") => dump(shell, words),
        Some(other) => Err(Error::new(format!("uiautomator has only the command dump, not {other}"))),
        None => Err(Error::verbatim(HELP)),
    }
}

fn dump(shell: &Shell, mut words: Words) -> Result {
    // Android's `--compressed` leaves out views that say nothing. Keeping them misleads no one.
    while let Some(option) = words.option() {
        if !matches!(&*option, "--compressed" | "--verbose") {
            return Err(Words::unknown_option(&option));
        }
    }
    let named = (!words.is_empty()).then(|| words.path()).transpose()?;
    words.finish()?;

    let (replier, pending) = reply::channel()?;
    shell.activity_manager()?.wait_for_idle(SETTLE_LIMIT, replier)?;
    let _settled = pending.wait(Some(2 * SETTLE_LIMIT));

    let capture = capture(shell)?;
    let (component, frame) =
        capture.windows.first().ok_or_else(|| Error::new("no window is on the screen"))?;
    let xml = hierarchy_xml(&frame.nodes, component.package(), capture.configuration.orientation);
    let file = named.map_or_else(|| shell.host_path(Path::new(DEFAULT_FILE)), Ok)?;
    write_output(shell, &file, xml.as_bytes())?;
    // Scripts match Android's spelling.
    writeln!(shell, "UI hierchary dumped to: {}", file.display())
}
