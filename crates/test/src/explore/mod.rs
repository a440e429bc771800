//! Running a scenario once for every point at which a process could die.

mod closure;
mod junit;
mod points;
mod progress;
mod report;
mod script;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use hostdroid_journal::{Fault, KillPoint};

use self::progress::Progress;
pub use self::report::{Outcome, Report, Run};
use crate::error::{Error, Result, or_fail};
use crate::{Device, DeviceBuilder};

/// Makes [`Explorer::run`] try only the point that it names.
const ONLY_VARIABLE: &str = "HOSTDROID_EXPLORE_ONLY";
/// The limit for a run with nothing to compare it with.
const FIRST_RUN_LIMIT: Duration = Duration::from_secs(60);
/// What a kill may add to a run: enough for a service's first two restart delays.
const KILL_ALLOWANCE: Duration = Duration::from_secs(10);
/// How long to wait for what a scenario has left under way.
const SETTLE_LIMIT: Duration = Duration::from_secs(2);
/// A point that hangs on a race is often reached on another try.
const TRIES_TO_REACH: usize = 3;

/// How one run of a scenario ended.
enum Verdict {
    Passed,
    Failed(String),
    Hung(String),
}

/// Something to do on a device, which passes or fails.
trait Scenario: Sync {
    /// An error ends the whole exploration.
    fn play(&self, device: &Arc<Device>, limit: Duration) -> Result<Verdict>;

    /// The shell command that runs it again with only this kill. `outlasted` is the limit that it ran into.
    fn repeat_command(&self, point: &KillPoint, outlasted: Option<Duration>) -> String;
}

/// Kills a process at every point where it could die, and checks that a scenario passes all the same.
///
/// It runs the scenario once, which must pass, and notes every callback and binder method that the victims
/// enter. Then, before and after each, it runs the scenario on a fresh device with a SIGKILL armed there.
/// A scenario that ends by checking on its victims calls [`Device::disarm`] first.
///
/// ```no_run
/// use hostdroid_test::{App, Device, Explorer};
///
/// Explorer::new(Device::builder().install(App::this_crate()))
///     .victim("org.example.player:service")
///     .run(|device| {
///         device.run("am start -n org.example.player/.Main");
///         device.wait_for_log("playing");
///     })
///     .assert_passed();
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Explorer {
    device: DeviceBuilder,
    victims: Vec<String>,
    jobs: NonZeroUsize,
    shard: (usize, usize),
    time_limit: Option<Duration>,
    junit: Option<PathBuf>,
    only: Option<String>,
}

impl Explorer {
    /// Explores on devices that `device` prepares.
    pub fn new(device: DeviceBuilder) -> Self {
        let jobs = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Self { device, victims: Vec::new(), jobs, shard: (1, 1), time_limit: None, junit: None, only: None }
    }

    /// Adds a process to kill. With none, every process of an installed app is a victim.
    pub fn victim(mut self, process: impl Into<String>) -> Self {
        self.victims.push(process.into());
        self
    }

    /// Sets how many devices run at once. The default is the number of processors.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs: NonZeroUsize::new(jobs).unwrap_or(NonZeroUsize::MIN), ..self }
    }

    /// Tries only part `index` of `count` equal parts of the points, counting from 1.
    pub fn shard(self, index: usize, count: usize) -> Self {
        Self { shard: (index, count), ..self }
    }

    /// Sets how long a run may take before it counts as hung.
    ///
    /// The default is 60 s for the first run; for the others, 10 s and three times what the first took.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Also writes the report to `path`, as JUnit XML.
    pub fn junit(self, path: impl Into<PathBuf>) -> Self {
        Self { junit: Some(path.into()), ..self }
    }

    /// Tries this one point, spelled as in a report, and skips the first run.
    pub fn only(self, point: impl Into<String>) -> Self {
        Self { only: Some(point.into()), ..self }
    }

    /// Explores `scenario`, which fails by panicking.
    ///
    /// Panics if the scenario fails with no kill, or visits no point. A run that hangs has its device shut
    /// down, and its thread is left behind if that doesn't end it.
    #[track_caller]
    pub fn run(&self, scenario: impl Fn(&Device) + Send + Sync + 'static) -> Report {
        let only = std::env::var(ONLY_VARIABLE).ok().or_else(|| self.only.clone());
        or_fail(Self { only, ..self.clone() }.explore(&closure::Closure::new(Arc::new(scenario))))
    }

    /// Explores a program, for `hostdroid explore`. `invocation` is that command up to its `--`.
    #[doc(hidden)]
    pub fn run_program(
        &self,
        command: &[OsString],
        invocation: &[OsString],
    ) -> std::result::Result<Report, Error> {
        self.explore(&script::Script::new(command, invocation)?)
    }

    fn explore(&self, scenario: &dyn Scenario) -> Result<Report> {
        let start = Instant::now();
        let (points, limit) = match &self.only {
            Some(point) => (vec![point.parse().map_err(Error::new)?], FIRST_RUN_LIMIT),
            None => self.survey(scenario)?,
        };
        let runs = self.try_all(scenario, &points, self.time_limit.unwrap_or(limit))?;
        let report = Report::new(runs, start.elapsed());
        if let Some(path) = &self.junit {
            let written = std::fs::write(path, junit::render(&report));
            written.map_err(Error::context(format!("{report}\ncan't write {}", path.display())))?;
        }
        Ok(report)
    }

    fn fresh_device(&self) -> Result<Arc<Device>> {
        let device = self.device.try_boot()?;
        // What installing has set off is no part of the scenario, and would shift the count of visits.
        device.settle_within(device.timeout / 2)?;
        Ok(Arc::new(device))
    }

    /// Runs the scenario with no kill. Returns this shard's points, and a fair limit for a run with one.
    fn survey(&self, scenario: &dyn Scenario) -> Result<(Vec<KillPoint>, Duration)> {
        let (index, count) = self.shard;
        if !(1..=count).contains(&index) {
            return Err(Error::new(format!("there is no shard {index}/{count}: they count from 1")));
        }
        let device = self.fresh_device()?;
        device.journal().start_survey();
        let start = Instant::now();
        let verdict = scenario.play(&device, self.time_limit.unwrap_or(FIRST_RUN_LIMIT))?;
        let limit = KILL_ALLOWANCE + 3 * start.elapsed();
        if let Verdict::Failed(cause) | Verdict::Hung(cause) = verdict {
            let history = device.recent_history();
            return Err(Error::new(format!("the scenario must pass with no kill, but {cause}\n{history}")));
        }
        let _ = device.settle_within(SETTLE_LIMIT);
        let visits = device
            .journal()
            .finish_survey()
            .ok_or_else(|| Error::new("the scenario has too many kill points to record"))?;
        Ok((points::shard(points::choose(visits, &self.victims)?, index, count), limit))
    }

    fn try_all(&self, scenario: &dyn Scenario, points: &[KillPoint], limit: Duration) -> Result<Vec<Run>> {
        let (next, progress) = (AtomicUsize::new(0), Progress::new(points.len()));
        let work = || {
            let mut runs = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(point) = points.get(index) else { return Ok(runs) };
                let run = self
                    .try_to_reach(scenario, point, limit)
                    .inspect_err(|_| next.store(points.len(), Ordering::Relaxed))?;
                progress.advance(run.outcome);
                runs.push((index, run));
            }
        };
        let shares: Result<Vec<_>> = std::thread::scope(|scope| {
            let spawn = |_| {
                std::thread::Builder::new()
                    .spawn_scoped(scope, work)
                    .map_err(Error::context("can't start a job"))
            };
            let workers: Vec<_> = (0..self.jobs.get().min(points.len())).map(spawn).collect();
            workers
                .into_iter()
                .map(|worker| worker?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        let mut runs: Vec<_> = shares?.into_iter().flatten().collect();
        runs.sort_by_key(|(index, _)| *index);
        Ok(runs.into_iter().map(|(_, run)| run).collect())
    }

    fn try_to_reach(&self, scenario: &dyn Scenario, point: &KillPoint, limit: Duration) -> Result<Run> {
        for _ in 1..TRIES_TO_REACH {
            let run = self.try_once(scenario, point, limit)?;
            if run.outcome != Outcome::NotReached || run.cause.is_some() {
                return Ok(run);
            }
        }
        self.try_once(scenario, point, limit)
    }

    fn try_once(&self, scenario: &dyn Scenario, point: &KillPoint, limit: Duration) -> Result<Run> {
        let start = Instant::now();
        let device = self.fresh_device()?;
        let armed = device.journal().arm(point, Fault::Kill).map_err(Error::new)?;
        let verdict = scenario.play(&device, limit)?;
        if matches!(verdict, Verdict::Passed) && !device.journal().has_fired(armed) {
            let _ = device.settle_within(SETTLE_LIMIT);
        }
        let reached = device.journal().has_fired(armed);
        let (outcome, cause) = match verdict {
            Verdict::Passed => (Outcome::Passed, None),
            Verdict::Failed(cause) => (Outcome::Failed, Some(cause)),
            Verdict::Hung(cause) => (Outcome::Hung, Some(cause)),
        };
        let outcome = if reached { outcome } else { Outcome::NotReached };
        Ok(Run {
            point: point.to_string(),
            outcome,
            cause,
            history: if outcome == Outcome::Passed { String::new() } else { device.recent_history() },
            repeat: scenario.repeat_command(point, (outcome == Outcome::Hung).then_some(limit)),
            duration: start.elapsed(),
        })
    }
}
