//! `wm`.

use super::window_manager;
use crate::{Error, Result, Shell, Words};

pub(crate) const HELP: &str = "\
Print the size or the density of the screen.

Usage: hostdroid wm size | density

Example:
  hostdroid wm size
";

pub(crate) fn run(shell: &Shell, mut words: Words) -> Result {
    let command = words.word()?.ok_or_else(|| Error::verbatim(HELP))?;
    if !matches!(&*command, "size" | "density") {
        return Err(Error::verbatim(format!("Unknown command: {command}")));
    }
    // Nothing is ever overridden, so a reset has nothing to do.
    match words.word()?.as_deref() {
        Some("reset") => return words.finish(),
        Some(_) => return Err(Error::new(format!("the screen's {command} can't be changed"))),
        None => {}
    }
    let configuration = window_manager(shell)?.get_screen()?.configuration;
    let (width, height) = (configuration.screen_width, configuration.screen_height);
    match &*command {
        "size" => writeln!(shell, "Physical size: {}x{}", width.min(height), width.max(height)),
        _ => writeln!(shell, "Physical density: {}", configuration.density_dpi),
    }
}
