use std::fmt;
use std::time::Duration;

/// How a scenario fared with a kill at one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The process was killed there, and the scenario passed.
    Passed,
    /// The process was killed there, and the scenario failed.
    Failed,
    /// The process was killed there, and the scenario ran out of time.
    Hung,
    /// The process never came there again, so nothing was tested. This is not a pass.
    NotReached,
}

impl Outcome {
    const ALL: [Self; 4] = [Self::Passed, Self::Failed, Self::Hung, Self::NotReached];
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Hung => "hung",
            Self::NotReached => "not reached",
        })
    }
}

/// One run of a scenario, with one kill.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The kill point, as `hostdroid kill-at` takes it.
    pub point: String,
    /// How it went.
    pub outcome: Outcome,
    /// How the scenario failed, if it did.
    pub cause: Option<String>,
    /// The device's last events and log entries, unless the run passed.
    pub history: String,
    /// The shell command that repeats this run.
    pub repeat: String,
    /// How long it took, boot included.
    pub duration: Duration,
}

impl Run {
    /// What went wrong, and how to repeat it.
    pub(super) fn explanation(&self) -> String {
        let cause = match (self.outcome, &self.cause) {
            (Outcome::NotReached, None) => {
                "The first run came to this point, but later ones did not.".to_owned()
            }
            (Outcome::NotReached, Some(cause)) => format!("Nothing was killed, and yet {cause}"),
            (_, cause) => format!("After the kill, {}", cause.as_deref().unwrap_or_default()),
        };
        format!("{}\nRepeat it with:\n  {}", cause.trim_end(), self.repeat)
    }
}

/// What an exploration found. Its `Display` lists every point, explains each finding, and counts them.
#[derive(Clone, Debug)]
#[must_use = "call `assert_passed`, or look at the findings"]
pub struct Report {
    runs: Vec<Run>,
    pub(super) duration: Duration,
}

impl Report {
    pub(super) fn new(runs: Vec<Run>, duration: Duration) -> Self {
        Self { runs, duration }
    }

    /// Every run, in the order in which the scenario came to their points.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The runs that did not pass.
    pub fn findings(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(|run| run.outcome != Outcome::Passed)
    }

    /// Panics, with the report, unless every run passed.
    #[track_caller]
    pub fn assert_passed(&self) {
        assert!(self.findings().next().is_none(), "the scenario does not survive every kill:\n{self}");
    }

    pub(super) fn count(&self, outcome: Outcome) -> usize {
        self.runs.iter().filter(|run| run.outcome == outcome).count()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for run in &self.runs {
            writeln!(f, "{:<12}{}", run.outcome, run.point)?;
        }
        for (index, run) in self.findings().enumerate() {
            writeln!(f, "\n=== {}: {}\n{}", run.outcome, run.point, run.explanation())?;
            // Findings tend to share a cause, and repeating any other shows its own history.
            if index == 0 {
                f.write_str(&run.history)?;
            }
        }
        let counts = Outcome::ALL
            .into_iter()
            .filter(|outcome| *outcome == Outcome::Passed || self.count(*outcome) > 0);
        let counts: Vec<_> = counts.map(|outcome| format!("{} {outcome}", self.count(outcome))).collect();
        let points = if self.runs.len() == 1 { "point" } else { "points" };
        write!(
            f,
            "\n{} kill {points} in {:.1} s: {}",
            self.runs.len(),
            self.duration.as_secs_f32(),
            counts.join(", ")
        )
    }
}
