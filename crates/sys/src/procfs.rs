//! What `/proc` says about processes.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::str::FromStr;

/// The fields of `/proc/PID/stat`.
#[derive(Clone, Debug)]
pub struct Stat {
    /// The thread's name, of at most 15 bytes.
    pub comm: String,
    /// From the third field on.
    fields: String,
}

impl Stat {
    /// Reads the status of a process.
    pub fn of(pid: i32) -> io::Result<Self> {
        Self::read(format!("/proc/{pid}/stat"))
    }

    /// Reads the status of one thread of a process.
    pub fn of_thread(pid: i32, tid: i32) -> io::Result<Self> {
        Self::read(format!("/proc/{pid}/task/{tid}/stat"))
    }

    pub(crate) fn read(path: impl AsRef<Path>) -> io::Result<Self> {
        let text = read_text(path)?;
        let parts = text.split_once('(').and_then(|(_, rest)| rest.rsplit_once(") "));
        let (comm, fields) = parts.ok_or(io::ErrorKind::InvalidData)?;
        Ok(Self { comm: comm.to_owned(), fields: fields.trim_end().to_owned() })
    }

    /// The field with this number in proc_pid_stat(5), or its type's default if it is missing.
    pub fn field<T: FromStr + Default>(&self, number: usize) -> T {
        let text = number.checked_sub(3).and_then(|index| self.fields.split(' ').nth(index));
        text.and_then(|text| text.parse().ok()).unwrap_or_default()
    }

    /// The letter for its state: `R`, `S`, `T`, `Z` and so on.
    pub fn state(&self) -> char {
        self.field(3)
    }

    /// The parent's pid.
    pub fn parent(&self) -> i32 {
        self.field(4)
    }
}

/// Whether the process has ended, or has been sent a SIGKILL and so is about to.
///
/// This is true from the moment that `kill` returns, well before a pidfd or a socket shows it.
pub fn is_doomed(pid: i32) -> bool {
    let Ok(status) = read_text(format!("/proc/{pid}/status")) else {
        return !Path::new(&format!("/proc/{pid}")).exists();
    };
    let has_sigkill =
        |mask: &str| u128::from_str_radix(mask, 16).is_ok_and(|mask| mask >> (libc::SIGKILL - 1) & 1 == 1);
    status.lines().any(|line| match line.split_once(":\t") {
        Some(("State", state)) => state.starts_with(['Z', 'X']),
        Some(("SigPnd" | "ShdPnd", mask)) => has_sigkill(mask),
        _ => false,
    })
}

/// The first word of the process's command line, which is its name in `ps`.
pub fn title(pid: i32) -> Option<String> {
    let line = read_text(format!("/proc/{pid}/cmdline")).ok()?;
    line.split('\0').next().map(str::trim_end).filter(|title| !title.is_empty()).map(str::to_owned)
}

/// The ids of the process's threads.
pub fn threads(pid: i32) -> Vec<i32> {
    numbered_entries(format!("/proc/{pid}/task")).unwrap_or_default()
}

/// The process's children, zombies included.
pub fn children(pid: i32) -> Vec<i32> {
    if !Path::new("/proc/thread-self/children").exists() {
        let is_child = |other: &i32| Stat::of(*other).is_ok_and(|stat| stat.parent() == pid);
        return numbered_entries("/proc").unwrap_or_default().into_iter().filter(is_child).collect();
    }
    let lists =
        threads(pid).into_iter().filter_map(|tid| read_text(format!("/proc/{pid}/task/{tid}/children")).ok());
    lists.collect::<String>().split_whitespace().filter_map(|child| child.parse().ok()).collect()
}

/// The process and all its descendants, each after its parent.
pub fn tree(root: i32) -> Vec<i32> {
    let mut found = vec![root];
    let mut next = 0;
    while let Some(&pid) = found.get(next) {
        found.extend(children(pid));
        next += 1;
    }
    found
}

pub(crate) fn own_thread_count() -> io::Result<u64> {
    // The directory has a link for each thread, besides the usual two.
    Ok(fs::metadata("/proc/self/task")?.nlink().saturating_sub(2))
}

pub(crate) fn numbered_entries(dir: impl AsRef<Path>) -> io::Result<Vec<i32>> {
    Ok(fs::read_dir(dir)?.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok()).collect())
}

fn read_text(path: impl AsRef<Path>) -> io::Result<String> {
    // These files claim to be empty, so without a buffer the first reads would be tiny.
    let mut bytes = Vec::with_capacity(2048);
    File::open(path)?.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use std::process::{Command, Stdio};

    use super::*;

    #[test]
    fn child_is_doomed_from_the_moment_it_is_killed() {
        let mut child = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        let pid = child.id() as i32;
        assert!(!is_doomed(pid));
        child.kill().unwrap();
        assert!(is_doomed(pid));
        child.wait().unwrap();
    }
}
