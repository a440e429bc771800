//! Every timeout and delay in the activity manager.

use std::collections::{BTreeMap, HashMap};
use std::ops::Add;
use std::time::Duration;

use crate::activities::ActivityTimer;
use crate::components::ComponentTimer;
use crate::process::ProcessId;

/// A moment, as the time since system_server started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uptime(pub Duration);

impl Uptime {
    /// The time from `earlier` to this moment.
    pub fn since(self, earlier: Self) -> Duration {
        self.0.saturating_sub(earlier.0)
    }
}

impl Add<Duration> for Uptime {
    type Output = Self;

    fn add(self, delay: Duration) -> Self {
        Self(self.0.saturating_add(delay))
    }
}

/// Something that is to happen later. Each value is armed at most once at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// A forked process hasn't attached.
    ProcessStart(ProcessId),
    /// A process that isn't responding hasn't said where it is stuck either.
    AnrReport(ProcessId),
    /// A claim on importance runs out, such as having been the previous app.
    ClaimExpiry,
    /// The persistent apps that failed to start get another try.
    PersistentRetry,
    /// A timer of activities and tasks.
    Activity(ActivityTimer),
    /// A timer of services, broadcasts, providers and backup.
    Component(ComponentTimer),
    /// A tap hasn't been handled.
    TapDispatch,
}

impl From<ActivityTimer> for Timer {
    fn from(timer: ActivityTimer) -> Self {
        Self::Activity(timer)
    }
}

impl From<ComponentTimer> for Timer {
    fn from(timer: ComponentTimer) -> Self {
        Self::Component(timer)
    }
}

/// A deadline, and a serial number that keeps equal deadlines in the order armed.
type Slot = (Uptime, u64);

/// The armed timers.
#[derive(Debug, Default)]
pub(crate) struct Timers {
    queue: BTreeMap<Slot, Timer>,
    slots: HashMap<Timer, Slot>,
    armed: u64,
}

impl Timers {
    /// Arms a timer, or moves it if it is armed already.
    pub fn set(&mut self, timer: impl Into<Timer>, deadline: Uptime) {
        let timer = timer.into();
        self.cancel(timer);
        self.armed += 1;
        self.queue.insert((deadline, self.armed), timer);
        self.slots.insert(timer, (deadline, self.armed));
    }

    pub fn cancel(&mut self, timer: impl Into<Timer>) {
        if let Some(slot) = self.slots.remove(&timer.into()) {
            self.queue.remove(&slot);
        }
    }

    pub fn next_deadline(&self) -> Option<Uptime> {
        self.queue.first_key_value().map(|(&(deadline, _), _)| deadline)
    }

    pub fn pop_due(&mut self, now: Uptime) -> Option<Timer> {
        let timer = self.queue.first_entry().filter(|first| first.key().0 <= now)?.remove();
        self.slots.remove(&timer);
        Some(timer)
    }
}
