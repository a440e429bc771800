//! Holds the apps' diary against binder's promises.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::BufRead;

use anyhow::{Context, Result, bail, ensure};

/// A death link from one process to another, with the stream of oneway calls that goes the same way.
#[derive(Default)]
struct Link {
    /// `None` until the diary has it: a link may fire before its holder has written it down.
    target: Option<String>,
    fired: u32,
    accepted: u64,
    received: u64,
}

#[derive(Default)]
pub struct Audit {
    /// The latest process to have had each pid.
    born: BTreeMap<i64, String>,
    /// By `HOLDER/NUMBER`.
    links: BTreeMap<String, Link>,
    deaths_heard: u64,
    calls_received: u64,
}

impl Audit {
    /// Takes in the new lines, and checks what can be checked at once.
    pub fn read(&mut self, diary: impl BufRead) -> Result<()> {
        diary.lines().try_for_each(|line| {
            let line = line?;
            self.enter(&line.split_whitespace().collect::<Vec<_>>()).with_context(|| format!("at `{line}`"))
        })
    }

    fn enter(&mut self, words: &[&str]) -> Result<()> {
        let [verb, name, rest @ ..] = words else { bail!("the line is cut short") };
        if *verb == "born" {
            self.born.insert(name.split('.').next().unwrap_or(name).parse()?, (*name).to_owned());
            return Ok(());
        }
        let link = self.links.entry((*name).to_owned()).or_default();
        match (*verb, rest) {
            ("linked", [target]) => link.target = Some((*target).to_owned()),
            ("accepted", [number]) => link.accepted = number.parse()?,
            ("fired", []) => {
                (link.fired, self.deaths_heard) = (link.fired + 1, self.deaths_heard + 1);
                ensure!(link.fired == 1, "a death link fired twice");
            }
            ("received", [number]) => {
                (link.received, self.calls_received) = (link.received + 1, self.calls_received + 1);
                ensure!(number.parse() == Ok(link.received), "call {} was due", link.received);
            }
            _ => bail!("the line makes no sense"),
        }
        Ok(())
    }

    /// Checks an idle device on which the processes with these pids are alive.
    pub fn close_books(&mut self, alive: &BTreeSet<i64>) -> Result<()> {
        self.born.retain(|pid, _| alive.contains(pid));
        let alive: BTreeSet<&str> = self.born.values().map(String::as_str).collect();
        let is_held = |name: &str| name.split('/').next().is_some_and(|holder| alive.contains(holder));
        for (name, link) in &self.links {
            let Some(target) = &link.target else { continue };
            if alive.contains(&**target) {
                ensure!(link.fired == 0, "{name} heard of the death of {target}, which lives");
                ensure!(
                    link.received >= link.accepted,
                    "{target} got {} of {name}'s {} calls",
                    link.received,
                    link.accepted
                );
            } else {
                ensure!(link.fired == 1 || !is_held(name), "{name} never heard of the death of {target}");
            }
        }
        self.links.retain(|name, _| is_held(name));
        Ok(())
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} death links fired, {} oneway calls received", self.deaths_heard, self.calls_received)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict on process 1, linked to process 2, after these further lines.
    fn verdict(lines: &str, alive: &[i64]) -> Result<(), String> {
        let (mut audit, diary) = (Audit::default(), format!("born 1.0\nborn 2.0\nlinked 1.0/0 2.0\n{lines}"));
        let checked =
            audit.read(diary.as_bytes()).and_then(|()| audit.close_books(&alive.iter().copied().collect()));
        checked.map_err(|error| error.root_cause().to_string())
    }

    #[test]
    fn kept_promises_pass() {
        assert_eq!(
            verdict("accepted 1.0/0 1\nreceived 1.0/0 1\naccepted 1.0/0 2\nfired 1.0/0", &[1]),
            Ok(())
        );
    }

    #[test]
    fn each_broken_promise_is_caught() {
        for (lines, alive, complaint) in [
            ("", &[1][..], "never heard"),
            ("born 2.9", &[1, 2], "never heard"),
            ("fired 1.0/0", &[1, 2], "which lives"),
            ("fired 1.0/0\nfired 1.0/0", &[1], "twice"),
            ("accepted 1.0/0 1", &[2], "got 0 of"),
            ("received 1.0/0 2", &[1, 2], "call 1 was due"),
        ] {
            assert!(verdict(lines, alive).unwrap_err().contains(complaint), "{lines}");
        }
    }
}
