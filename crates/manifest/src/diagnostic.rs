//! Errors and warnings that point into a file.

use std::fmt;
use std::path::{Path, PathBuf};

/// An error or a warning, displayed as `file:line: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The file, once it is known.
    pub file: Option<PathBuf>,
    /// The line, counted from 1.
    pub line: Option<u32>,
    /// What is the matter.
    pub message: String,
}

impl Diagnostic {
    /// A message about a file as a whole.
    pub fn new(message: impl Into<String>) -> Self {
        Self { file: None, line: None, message: message.into() }
    }

    /// A message about one line. Line 0 stands for an unknown one.
    pub fn at(line: u32, message: impl Into<String>) -> Self {
        Self { line: (line > 0).then_some(line), ..Self::new(message) }
    }

    /// Names the file, unless it is already named.
    #[must_use]
    pub fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}
