//! Errors and warnings, shown with the line that they are about.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// How many characters of a long line are shown on each side of the column.
const CONTEXT: usize = 120;

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// Why a file was refused, or a warning about it.
///
/// It is displayed as `FILE:LINE:COLUMN: CAUSE`, followed by the source line. `Debug` shows the
/// same, so that a build script's `?` or `unwrap` prints something readable.
#[derive(Clone)]
pub struct Diagnostic {
    message: String,
    help: Option<String>,
    place: Option<Box<Place>>,
}

#[derive(Clone)]
pub(crate) struct Place {
    pub path: PathBuf,
    pub line: usize,
    pub column: usize,
    /// How many characters to underline.
    pub width: usize,
    pub text: String,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Diagnostic { message: message.into(), help: None, place: None }
    }

    pub(crate) fn io(verb: &str, path: &Path, error: &io::Error) -> Self {
        Diagnostic::new(format!("cannot {verb} {}: {error}", path.display()))
    }

    pub(crate) fn at(self, place: Place) -> Self {
        Diagnostic { place: Some(Box::new(place)), ..self }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// The cause alone.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file, line and column, counted from 1, unless this is about no particular place.
    pub fn location(&self) -> Option<(&Path, usize, usize)> {
        self.place.as_ref().map(|place| (place.path.as_path(), place.line, place.column))
    }
}

impl Place {
    fn write_excerpt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let skipped = (self.column - 1).saturating_sub(CONTEXT);
        let printable = |c: char| if c.is_control() && c != '\t' { char::REPLACEMENT_CHARACTER } else { c };
        let shown: String = self.text.chars().skip(skipped).take(2 * CONTEXT).map(printable).collect();
        // Tabs are kept, so that the mark lines up whatever their width.
        let blank = |c| if c == '\t' { c } else { ' ' };
        let indent: String = shown.chars().take(self.column - 1 - skipped).map(blank).collect();
        let marks = "^".repeat(self.width.clamp(1, CONTEXT));
        write!(f, "\n{:>5} | {shown}\n      | {indent}{marks}", self.line)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => {
                write!(f, "{}:{}:{}: {}", place.path.display(), place.line, place.column, self.message)?;
                place.write_excerpt(f)?;
            }
            None => f.write_str(&self.message)?,
        }
        self.help.iter().try_for_each(|help| write!(f, "\n      = help: {help}"))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}
