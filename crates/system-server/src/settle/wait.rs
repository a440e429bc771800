//! Waiting until the device has nothing left to do.
//!
//! The apps are probed in rounds. Each answers once its main thread has drained, with a count of the work
//! that it has done. A process that was killed never answers, so its round lasts until its death has been
//! handled, and the next one runs after its peers' recipients. When two rounds in a row find the same counts,
//! there was a moment between them at which nothing ran and nothing was in flight.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use hostdroid_protocol::process::{Outcome, Pid, ProbeAnswer, ProbeRound, RunState};
use hostdroid_protocol::reply::Replier;
use hostdroid_sys::procfs::is_doomed;
use parking_lot::MutexGuard;

use crate::server::{Core, Server};

/// How long a thread has to be asleep in one message before the clock moves on without it.
const CLOCK_PATIENCE: Duration = Duration::from_millis(20);

/// The answers so far, for each round that somebody waits on.
#[derive(Default)]
pub(crate) struct Probes {
    rounds: HashMap<ProbeRound, Answers>,
    last_round: u64,
}

type Answers = BTreeMap<Pid, ProbeAnswer>;

impl Probes {
    pub fn answer(&mut self, round: ProbeRound, pid: Pid, answer: ProbeAnswer) {
        if let Some(answers) = self.rounds.get_mut(&round) {
            answers.insert(pid, answer);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// Nothing is under way.
    Idle,
    /// Whatever is under way hangs, or is frozen.
    DoneOrStuck,
}

/// What is still busy, in words for the user.
type Busy = Vec<String>;

pub(super) struct Wait<'a> {
    server: &'a Server,
    asker: &'a Replier<Outcome>,
    goal: Goal,
    deadline: Instant,
    patience: Duration,
    /// Where each stuck app last said it was.
    stuck: BTreeMap<Pid, String>,
}

impl<'a> Wait<'a> {
    pub fn new(server: &'a Server, asker: &'a Replier<Outcome>, goal: Goal, timeout: Duration) -> Self {
        let patience = match goal {
            Goal::Idle => (timeout / 4).clamp(Duration::from_millis(1), Duration::from_millis(250)),
            Goal::DoneOrStuck => CLOCK_PATIENCE,
        };
        Self { server, asker, goal, deadline: Instant::now() + timeout, patience, stuck: BTreeMap::new() }
    }

    pub fn run(mut self) -> Result<(), Busy> {
        let mut previous = None;
        loop {
            // The deaths and oneway calls of processes that are no apps.
            let _ = hostdroid_binder::system::sync(self.deadline.saturating_duration_since(Instant::now()));
            let mut core = self.server.lock();
            let work_done = self.probe(&mut core)?;
            let busy = self.system_busy(&core, false);
            let found = Some((core.steps, work_done));
            let quiet = self.goal == Goal::DoneOrStuck || self.stuck.is_empty();
            if quiet && busy.is_empty() && previous == found {
                return Ok(());
            }
            previous = found;
            if self.is_over() {
                return Err(self.explain(&core, busy));
            }
            // A stuck app is probed again, so that the explanation stays fresh.
            if quiet && !busy.is_empty() {
                let steps = core.steps;
                match self.until(&mut core, |wait, core, waited| {
                    if core.steps == steps { wait.system_busy(core, waited) } else { Busy::new() }
                }) {
                    Ok(()) if core.steps == steps => return Ok(()),
                    waited => waited?,
                }
            }
        }
    }

    fn is_over(&self) -> bool {
        Instant::now() >= self.deadline || self.asker.is_abandoned()
    }

    /// Runs one round, and returns how much work each app that drained has done.
    fn probe(&mut self, core: &mut MutexGuard<'_, Core>) -> Result<BTreeMap<Pid, u64>, Busy> {
        core.probes.last_round += 1;
        let round = ProbeRound(core.probes.last_round);
        let mut answers = Answers::new();
        let mut asked = Vec::new();
        for (id, app) in core.apps.iter() {
            asked.push(id);
            if self.ignores(Some(app.pid), self.stuck.contains_key(&app.pid))
                || (app.probe.drain(round, self.patience).is_err() && !is_doomed(app.pid.0))
            {
                answers.insert(app.pid, ProbeAnswer::Stuck("it takes no calls".to_owned()));
            }
        }
        core.probes.rounds.insert(round, answers);
        let waited = self.until(core, |wait, core, waited| {
            let answers = &core.probes.rounds[&round];
            let mut silent = core.apps.iter().filter(|(id, app)| {
                !answers.contains_key(&app.pid)
                    && asked.binary_search(id).is_ok()
                    && !wait.ignores(Some(app.pid), waited)
            });
            let describe = |id, pid| {
                let stopped =
                    if RunState::of(pid) == Some(RunState::Stopped) { "is stopped, and " } else { "" };
                format!(
                    "{} (pid {pid}) {stopped}hasn't drained",
                    core.manager.process_name(id).unwrap_or("an app")
                )
            };
            match waited {
                true => silent.map(|(id, app)| describe(id, app.pid)).collect(),
                false => silent.next().map(|_| String::new()).into_iter().collect(),
            }
        });
        let mut answers = core.probes.rounds.remove(&round).unwrap_or_default();
        waited?;
        self.stuck.clear();
        let mut work_done = BTreeMap::new();
        for (_, app) in core.apps.iter() {
            match answers.remove(&app.pid) {
                Some(ProbeAnswer::Drained { work_done: count }) => drop(work_done.insert(app.pid, count)),
                Some(ProbeAnswer::Stuck(place)) => drop(self.stuck.insert(app.pid, place)),
                None => {}
            }
        }
        Ok(work_done)
    }

    fn system_busy(&self, core: &Core, waited: bool) -> Busy {
        if is_doomed(self.server.start.zygote_pid) {
            return vec!["the zygote is dying".to_owned()];
        }
        match self.goal {
            Goal::Idle => core.manager.busy(),
            Goal::DoneOrStuck => (core.manager.processes_in_transit().into_iter())
                .filter(|process| !self.ignores(process.pid, waited))
                .map(|process| process.description)
                .collect(),
        }
    }

    /// The clock doesn't wait for a frozen process. Looking costs a read of `/proc`, so only `suspects` get one.
    fn ignores(&self, pid: Option<Pid>, suspect: bool) -> bool {
        let frozen = |pid| RunState::of(pid) == Some(RunState::Stopped) && !is_doomed(pid.0);
        self.goal == Goal::DoneOrStuck && suspect && pid.is_some_and(frozen)
    }

    /// Waits until `busy` finds nothing. A stopped process or a vanished asker notifies nobody, so it also looks
    /// again each time its patience runs out. Its last argument says that a wait has just run out.
    fn until(
        &self,
        core: &mut MutexGuard<'_, Core>,
        busy: impl Fn(&Self, &Core, bool) -> Busy,
    ) -> Result<(), Busy> {
        let mut waited = false;
        loop {
            let expired = self.is_over();
            match busy(self, core, waited || expired) {
                found if found.is_empty() => return Ok(()),
                found if expired => return Err(self.explain(core, found)),
                _ => {}
            }
            let limit = self.deadline.min(Instant::now() + self.patience);
            waited = self.server.changed.wait_until(core, limit).timed_out();
        }
    }

    fn explain(&self, core: &Core, found: Busy) -> Busy {
        let stuck = core.apps.iter().filter_map(|(id, app)| {
            Some(format!(
                "{} (pid {}): {}",
                core.manager.process_name(id)?,
                app.pid,
                self.stuck.get(&app.pid)?
            ))
        });
        let mut busy: Busy = stuck.chain(core.manager.busy()).collect();
        let new: Busy = found.into_iter().filter(|line| !busy.contains(line)).collect();
        busy.extend(new);
        if busy.is_empty() {
            busy.push("the apps keep giving each other work".to_owned());
        }
        busy
    }
}
