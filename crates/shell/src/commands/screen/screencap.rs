//! `screencap`.

use std::io::IsTerminal;
use std::path::Path;

use hostdroid_screenshot::Canvas;

use super::{Capture, capture, write_output};
use crate::{Error, Result, Shell, Words};

pub(crate) const HELP: &str = "\
Take a picture of the screen.

Usage: hostdroid screencap -p [FILE]

Writes a PNG to FILE, or else to stdout. -p may be left out if FILE ends in .png.

Example:
  hostdroid screencap -p screen.png
";

pub(crate) fn run(shell: &Shell, mut words: Words) -> Result {
    let (mut png, mut file) = (false, None);
    while !words.is_empty() {
        match words.option().as_deref() {
            Some("-p") => png = true,
            Some(other) => return Err(Words::unknown_option(other)),
            None if file.is_none() => file = Some(words.path()?),
            None => words.finish()?,
        }
    }
    if !png && file.as_deref().and_then(Path::extension).is_none_or(|extension| extension != "png") {
        return Err(Error::new("PNG is the only format: pass -p, or a file name that ends in .png"));
    }
    if file.is_none() && std::io::stdout().is_terminal() {
        return Err(Error::new("a PNG would garble the terminal: name a file, or redirect the output"));
    }
    let mut bytes = Vec::new();
    paint(&capture(shell)?)?.write_png(&mut bytes)?;
    write_output(shell, file.as_deref().unwrap_or(Path::new("-")), &bytes)
}

fn paint(Capture { configuration, windows }: &Capture) -> Result<Canvas> {
    let mut canvas =
        Canvas::new(configuration.screen_width.try_into()?, configuration.screen_height.try_into()?);
    for (component, frame) in windows.iter().rev() {
        canvas
            .paint(frame)
            .map_err(|cause| Error::new(format!("can't paint {}: {cause}", component.short())))?;
    }
    Ok(canvas)
}
