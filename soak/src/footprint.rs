//! What the system's processes hold.

use std::fmt::Write;
use std::time::Duration;

use anyhow::{Context, Result};
use hostdroid_sys::procfs;

/// An allocator doesn't give everything back. A leak of 100 bytes a kill would still show in a full run.
const MEMORY_SLACK_KB: u64 = 768;

/// Binder lets its surplus threads go, and the zygote refills its pool, a moment later. Nothing announces that.
const WIND_DOWN: Duration = Duration::from_secs(1);

struct Held {
    name: &'static str,
    descriptors: u64,
    threads: u64,
    private_kb: u64,
}

pub struct Footprint(Vec<Held>);

impl Footprint {
    pub fn of(processes: &[(&'static str, i32)]) -> Result<Self> {
        std::thread::sleep(WIND_DOWN);
        let held = |&(name, pid): &(&'static str, i32)| {
            let descriptors = std::fs::read_dir(format!("/proc/{pid}/fd"))?.count() as u64;
            let number = |key| status(pid, key).and_then(|value| value.parse().ok()).context(key);
            Ok(Held { name, descriptors, threads: number("Threads:")?, private_kb: number("RssAnon:")? })
        };
        processes.iter().map(held).collect::<Result<_>>().map(Self)
    }

    /// A table of both.
    pub fn beside(&self, later: &Self) -> String {
        let mut table =
            format!("{:16}{:>16}{:>16}{:>16}", "warm -> end", "descriptors", "threads", "private kB");
        for (before, after) in self.0.iter().zip(&later.0) {
            let _ = write!(table, "\n{:16}", before.name);
            for (_, before, after, _) in before.compare(after) {
                let _ = write!(table, "{:>16}", format!("{before} -> {after}"));
            }
        }
        table
    }

    /// What has grown by the time of `later`.
    pub fn leaks(&self, later: &Self) -> Vec<String> {
        let compared = self
            .0
            .iter()
            .zip(&later.0)
            .flat_map(|(before, after)| before.compare(after).map(|row| (before.name, row)));
        let grown = compared.filter(|(_, (_, before, after, slack))| *after > before + slack);
        grown
            .map(|(name, (what, before, after, _))| format!("{name}'s {what} grew from {before} to {after}"))
            .collect()
    }
}

impl Held {
    /// Each measure: its name, both values, and how much it may grow.
    fn compare(&self, later: &Self) -> [(&'static str, u64, u64, u64); 3] {
        [
            ("descriptors", self.descriptors, later.descriptors, 0),
            ("threads", self.threads, later.threads, 0),
            ("private kB", self.private_kb, later.private_kb, MEMORY_SLACK_KB),
        ]
    }
}

pub fn zombies_of(parent: i32) -> Vec<i32> {
    procfs::children(parent)
        .into_iter()
        .filter(|&pid| status(pid, "State:").is_some_and(|state| state == "Z"))
        .collect()
}

/// The first word after `key` in a process's status.
fn status(pid: i32, key: &str) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()).map(str::to_owned)
}
