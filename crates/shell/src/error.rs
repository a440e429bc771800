use std::fmt::{self, Display};

/// What every command returns. Success exits 0.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// A command's failure: what to say on stderr, and the exit code.
///
/// `?` turns any other error into one.
#[derive(Debug)]
pub struct Error {
    message: Message,
    code: u8,
}

#[derive(Debug)]
enum Message {
    Cause(String),
    Verbatim(String),
    None,
}

impl Error {
    /// Prints `Error: ` and the cause, and exits 1.
    pub fn new(cause: impl Display) -> Self {
        Self { message: Message::Cause(cause.to_string()), code: 1 }
    }

    /// Prints exactly `text`, for where Android has its own words, and exits 1.
    pub fn verbatim(text: impl Display) -> Self {
        Self { message: Message::Verbatim(text.to_string()), code: 1 }
    }

    /// Prints nothing, because the cause has been printed already, and exits with `code`.
    pub fn silent(code: u8) -> Self {
        Self { message: Message::None, code }
    }

    /// Stdout's reader has gone, as under `| head`. That stops a command, but is no failure of it.
    pub(crate) fn reader_gone() -> Self {
        Self::silent(0)
    }

    /// The same failure with another exit code.
    pub fn with_code(self, code: u8) -> Self {
        Self { code, ..self }
    }

    /// The exit code.
    pub fn code(&self) -> u8 {
        self.code
    }

    /// Writes the message to stderr.
    pub fn report(&self) {
        use std::io::Write;
        // Unlike `eprintln!`, this can't panic on a closed pipe.
        let _ = match &self.message {
            Message::Cause(cause) => writeln!(std::io::stderr(), "Error: {cause}"),
            Message::Verbatim(text) => writeln!(std::io::stderr(), "{}", text.trim_end()),
            Message::None => Ok(()),
        };
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.message {
            Message::Cause(text) | Message::Verbatim(text) => f.write_str(text),
            Message::None => write!(f, "exit code {}", self.code),
        }
    }
}

impl<E: std::error::Error> From<E> for Error {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

/// Says what was being done when a result failed.
pub trait Context<T> {
    /// Puts `action` and a colon before the cause.
    fn context(self, action: impl Display) -> Result<T>;
}

impl<T, E: Display> Context<T> for Result<T, E> {
    fn context(self, action: impl Display) -> Result<T> {
        self.map_err(|cause| Error::new(format!("{action}: {cause}")))
    }
}
