use std::collections::VecDeque;
use std::ffi::OsString;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use crate::{Error, Result};

/// The arguments of a command with Android's syntax, read from left to right. Errors are in Android's words.
#[derive(Clone, Debug, Default)]
pub struct Words {
    rest: VecDeque<OsString>,
    previous: String,
}

impl Words {
    /// A cursor before the first of `words`.
    pub fn new(words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self { rest: words.into_iter().map(Into::into).collect(), previous: String::new() }
    }

    /// Whether every word has been taken.
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// The next word, which stays.
    pub fn peek(&self) -> Option<&str> {
        self.rest.front()?.to_str()
    }

    /// Takes the next word if it is an option. `--` ends the options, and a lone `-` is not one.
    pub fn option(&mut self) -> Option<String> {
        self.peek().filter(|word| word.starts_with('-') && *word != "-")?;
        self.word().ok().flatten().filter(|option| option != "--")
    }

    /// Takes the next word, if there is one.
    pub fn word(&mut self) -> Result<Option<String>> {
        let Some(word) = self.rest.pop_front() else { return Ok(None) };
        self.previous =
            word.into_string().map_err(|word| Error::new(format!("{word:?} is not valid UTF-8")))?;
        Ok(Some(self.previous.clone()))
    }

    /// Takes the next word, which must exist.
    pub fn value(&mut self) -> Result<String> {
        self.word()?.ok_or_else(|| self.missing())
    }

    /// Takes the next word, which must exist, and parses it.
    pub fn parse<T: FromStr<Err: Display>>(&mut self) -> Result<T> {
        let word = self.value()?;
        word.parse().map_err(|cause| Error::new(format!("Bad value \"{word}\": {cause}")))
    }

    /// Takes the next word, which must exist, as a path. It need not be UTF-8.
    pub fn path(&mut self) -> Result<PathBuf> {
        let word = self.rest.pop_front().ok_or_else(|| self.missing())?;
        self.previous = word.to_string_lossy().into_owned();
        Ok(word.into())
    }

    /// Takes all the words that are left.
    pub fn rest(&mut self) -> Result<Vec<String>> {
        std::iter::from_fn(|| self.word().transpose()).collect()
    }

    /// Fails if any word is left.
    pub fn finish(&self) -> Result {
        self.rest
            .front()
            .map_or(Ok(()), |word| Err(Error::new(format!("Unexpected argument: {}", word.display()))))
    }

    /// The error for an option that the command doesn't have.
    pub fn unknown_option(option: &str) -> Error {
        Error::new(format!("Unknown option: {option}"))
    }

    fn missing(&self) -> Error {
        Error::new(format!("Argument expected after \"{}\"", self.previous))
    }

    pub(crate) fn after(self, command: &str) -> Self {
        Self { previous: command.to_owned(), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_value_names_its_option() {
        let mut words = Words::new(["--user"]);
        words.option();
        assert_eq!(words.value().unwrap_err().to_string(), "Argument expected after \"--user\"");
    }

    #[test]
    fn double_dash_ends_the_options() {
        let mut words = Words::new(["-a", "--", "-b"]);
        assert_eq!(std::iter::from_fn(|| words.option()).collect::<Vec<_>>(), ["-a"]);
        assert_eq!(words.rest().unwrap(), ["-b"]);
    }
}
