//! The system's time, and the alarm that wakes the main thread when a timer is due.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant, SystemTime};

use hostdroid_activity_manager::Uptime;
use hostdroid_protocol::device::ClockMode;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

pub(crate) struct Clock {
    mode: ClockMode,
    started: Instant,
    /// What `clock advance` has added.
    advanced: Duration,
    /// The deadline that the alarm is set for.
    armed: Option<Uptime>,
}

impl Clock {
    pub fn start(mode: ClockMode) -> Self {
        Self { mode, started: Instant::now(), advanced: Duration::ZERO, armed: None }
    }

    /// The Unix time at which uptime was zero.
    pub fn started_at(&self) -> Duration {
        unix_time().saturating_sub(self.started.elapsed())
    }

    pub fn now(&self) -> Uptime {
        match self.mode {
            ClockMode::Real => Uptime(self.advanced) + self.started.elapsed(),
            ClockMode::Manual => Uptime(self.advanced),
        }
    }

    pub fn advance(&mut self, by: Duration) {
        self.advanced = self.advanced.saturating_add(by);
        self.alarm_is_stale();
    }

    /// Makes the next `arm` set the alarm even for the same deadline.
    pub fn alarm_is_stale(&mut self) {
        self.armed = Some(Uptime(Duration::MAX));
    }

    /// Sets the alarm, or clears it: a timer that was cancelled must not wake an idle device.
    pub fn arm(&mut self, alarm: &Alarm, deadline: Option<Uptime>) {
        let now = self.now();
        let deadline = deadline.filter(|&deadline| self.mode == ClockMode::Real || deadline <= now);
        if std::mem::replace(&mut self.armed, deadline) != deadline {
            alarm.set(deadline.map(|deadline| deadline.since(now)));
        }
    }
}

pub(crate) fn unix_time() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// A descriptor that is readable from its deadline until it is set again.
pub(crate) struct Alarm(TimerFd);

impl Alarm {
    pub fn new() -> io::Result<Self> {
        Ok(Self(TimerFd::new(ClockId::CLOCK_MONOTONIC, TimerFlags::TFD_CLOEXEC)?))
    }

    fn set(&self, delay: Option<Duration>) {
        // To the kernel a delay of zero means never. Neither call can fail on a live timerfd.
        let _ = match delay.map(|delay| delay.max(Duration::from_nanos(1))) {
            Some(delay) => self.0.set(Expiration::OneShot(delay.into()), TimerSetTimeFlags::empty()),
            None => self.0.unset(),
        };
    }
}

impl AsFd for Alarm {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
