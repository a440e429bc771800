//! Timing contenders fairly on a noisy machine.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use nix::errno::Errno;
use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
use nix::unistd::Pid;

/// One contender's times, sorted.
#[derive(Clone)]
pub struct Samples {
    pub name: &'static str,
    times: Vec<Duration>,
}

impl Samples {
    pub fn percentile(&self, percent: usize) -> Duration {
        self.times[(self.times.len() - 1) * percent / 100]
    }

    pub fn median(&self) -> Duration {
        self.percentile(50)
    }
}

/// Gives each of `names` a turn, `rounds` times, so that noise falls on all alike. A turn gets the
/// contender's index and returns at least one time. Each round starts with another contender, and a round
/// to warm up goes first.
pub fn interleave(
    names: &[&'static str],
    rounds: usize,
    mut turn: impl FnMut(usize) -> Result<Vec<Duration>>,
) -> Result<Vec<Samples>> {
    let mut all: Vec<_> = names.iter().map(|&name| Samples { name, times: Vec::new() }).collect();
    for round in 0..=rounds {
        for index in (0..names.len()).map(|place| (place + round) % names.len()) {
            let times = turn(index).with_context(|| format!("measuring {}", names[index]))?;
            if round > 0 {
                all[index].times.extend(times);
            }
        }
    }
    all.iter_mut().for_each(|samples| samples.times.sort_unstable());
    Ok(all)
}

/// How long `action` takes.
pub fn time(action: impl FnOnce() -> Result<()>) -> Result<Duration> {
    let start = Instant::now();
    action().map(|()| start.elapsed())
}

/// While this lives, this process's threads and all that they start run on one core.
pub struct Pinned {
    before: CpuSet,
}

impl Pinned {
    pub fn new() -> Result<Self> {
        let (before, mut one) = (sched_getaffinity(Pid::from_raw(0))?, CpuSet::new());
        one.set(
            (0..CpuSet::count())
                .rfind(|&cpu| before.is_set(cpu) == Ok(true))
                .context("no core is allowed")?,
        )?;
        run_on(&one).map(|()| Self { before })
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        // These cores were allowed a moment ago.
        let _ = run_on(&self.before);
    }
}

fn run_on(cores: &CpuSet) -> Result<()> {
    for thread in hostdroid_sys::procfs::threads(std::process::id().cast_signed()) {
        match sched_setaffinity(Pid::from_raw(thread), cores) {
            Ok(()) | Err(Errno::ESRCH) => {}
            Err(error) => return Err(error).context("cannot choose the cores to run on"),
        }
    }
    Ok(())
}
