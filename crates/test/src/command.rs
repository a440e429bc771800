//! Running a program with a limit on its time.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Command, Stdio};
use std::time::Duration;

use hostdroid_protocol::device::Exit;
use hostdroid_sys::PidFd;

use crate::error::{Error, Result};

/// The arguments of a `hostdroid` command: one string, split as a shell would, or a list of them.
pub trait CommandLine {
    /// The arguments, one by one.
    fn into_words(self) -> Vec<OsString>;
}

impl CommandLine for &str {
    fn into_words(self) -> Vec<OsString> {
        shlex::split(self).unwrap_or_else(|| panic!("unbalanced quotes in: {self}")).into_words()
    }
}

impl CommandLine for &String {
    fn into_words(self) -> Vec<OsString> {
        self.as_str().into_words()
    }
}

impl CommandLine for String {
    fn into_words(self) -> Vec<OsString> {
        self.as_str().into_words()
    }
}

impl<T: AsRef<OsStr>> CommandLine for &[T] {
    fn into_words(self) -> Vec<OsString> {
        self.iter().map(Into::into).collect()
    }
}

impl<T: AsRef<OsStr>, const N: usize> CommandLine for [T; N] {
    fn into_words(self) -> Vec<OsString> {
        self.as_slice().into_words()
    }
}

impl<T: AsRef<OsStr>> CommandLine for Vec<T> {
    fn into_words(self) -> Vec<OsString> {
        self.as_slice().into_words()
    }
}

/// What a command did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// Its exit code, or 128 plus the signal that ended it.
    pub code: u8,
    /// What it wrote to stdout.
    pub stdout: String,
    /// What it wrote to stderr.
    pub stderr: String,
    command: String,
}

impl Output {
    /// Whether it exited with 0.
    pub fn success(&self) -> bool {
        self.code == 0
    }

    pub(crate) fn into_stdout(self) -> Result<String> {
        if self.success() { Ok(self.stdout) } else { Err(Error::new(self)) }
    }

    /// Runs `command`, and kills it if it takes longer than `timeout`.
    pub(crate) fn of(mut command: Command, timeout: Duration) -> Result<Self> {
        let text = format!("hostdroid {:.300}", quote(command.get_args()));
        // Files, unlike pipes, need no reader while the command runs.
        let mut run = || {
            let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
            let mut child = command
                .stdin(Stdio::null())
                .stdout(stdout.try_clone()?)
                .stderr(stderr.try_clone()?)
                .spawn()?;
            let finished = PidFd::open(child.id() as i32).and_then(|child| child.wait(Some(timeout)));
            let _ = child.kill();
            let code = Exit::from(child.wait()?).shell_code();
            let (stdout, stderr) = (read_tail(stdout, u64::MAX)?, read_tail(stderr, u64::MAX)?);
            io::Result::Ok(finished?.then(|| Self { code, stdout, stderr, command: text.clone() }))
        };
        let output = run().map_err(Error::context(format!("can't run `{text}`")))?;
        output.ok_or_else(|| Error::new(format!("`{text}` did not finish within {timeout:?}")))
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`{}` exited with {}", self.command, self.code)?;
        let streams = [&self.stdout, &self.stderr].map(|text| text.trim_end());
        streams.iter().filter(|text| !text.is_empty()).try_for_each(|text| write!(f, "\n{text}"))
    }
}

/// The last `limit` bytes of `file`, as text.
pub(crate) fn read_tail(mut file: File, limit: u64) -> io::Result<String> {
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(limit)))?;
    let mut bytes = Vec::new();
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Spells `words` so that a shell reads them back unchanged.
pub(crate) fn quote(words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> String {
    let words: Vec<_> = words.into_iter().map(|word| word.as_ref().to_string_lossy().into_owned()).collect();
    shlex::Quoter::new().allow_nul(true).join(words.iter().map(String::as_str)).unwrap_or_default()
}

/// Spells `duration` as the command line takes it.
pub(crate) fn milliseconds(duration: Duration) -> String {
    format!("{}ms", duration.as_millis())
}
