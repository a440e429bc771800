//! The state machine itself: its state, its one entry and its boot.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_manifest::PackageIndex;
use hostdroid_protocol::content::{Configuration, PackageName, Uid};
use hostdroid_protocol::process::Pid;

use crate::activities::Activities;
use crate::components::Components;
use crate::process::{CrashHistory, DeathStreaks, ExitHistory, ProcessList};
use crate::timer::{Timer, Timers};
use crate::windows::Windows;
use crate::{Effect, Uptime};

/// The only user that a device has. Android's logs name it.
pub(crate) const USER: u32 = 0;

/// Who sent a request, as binder reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Caller {
    /// The calling process.
    pub pid: Pid,
    /// Its virtual uid.
    pub uid: Uid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BootPhase {
    /// Home isn't up yet. Other processes are held back.
    Booting,
    Completed,
}

/// Processes and everything that runs in them.
#[derive(Debug)]
pub struct ActivityManager {
    pub(crate) now: Uptime,
    /// The Unix time at which uptime was zero.
    pub(crate) started_at: Duration,
    pub(crate) timers: Timers,
    pub(crate) effects: Vec<Effect>,
    pub(crate) boot: BootPhase,
    pub(crate) configuration: Configuration,
    pub(crate) packages: Arc<PackageIndex>,
    /// Packages that were force-stopped, or haven't run since they were installed.
    pub(crate) stopped_packages: BTreeSet<PackageName>,
    /// The package whose files are being changed. Its processes wait.
    pub(crate) frozen_package: Option<PackageName>,
    pub(crate) processes: ProcessList,
    pub(crate) max_cached_processes: Option<u32>,
    pub(crate) crashes: CrashHistory,
    pub(crate) death_streaks: DeathStreaks,
    pub(crate) exits: ExitHistory,
    pub(crate) activities: Activities,
    pub(crate) components: Components,
    pub(crate) windows: Windows,
}

impl ActivityManager {
    /// A manager with nothing running. `started_at` is the Unix time at which its uptime is zero.
    pub fn new(
        packages: Arc<PackageIndex>,
        stopped_packages: BTreeSet<PackageName>,
        started_at: Duration,
    ) -> Self {
        Self {
            now: Uptime::default(),
            started_at,
            timers: Timers::default(),
            effects: Vec::new(),
            boot: BootPhase::Booting,
            configuration: Configuration::default(),
            packages,
            stopped_packages,
            frozen_package: None,
            processes: ProcessList::default(),
            max_cached_processes: None,
            crashes: CrashHistory::default(),
            death_streaks: DeathStreaks::default(),
            exits: ExitHistory::default(),
            activities: Activities::default(),
            components: Components::default(),
            windows: Windows::default(),
        }
    }

    /// Applies one input at `now`, draws every consequence, and returns the input's result with the effects.
    ///
    /// Every method that takes `&mut self` is such an input, and belongs inside a step.
    pub fn step<R>(&mut self, now: Uptime, input: impl FnOnce(&mut Self) -> R) -> (R, Vec<Effect>) {
        self.now = self.now.max(now);
        let result = input(self);
        self.settle();
        (result, std::mem::take(&mut self.effects))
    }

    /// Deaths are handled here rather than where they are caused, so no rule is re-entered halfway through.
    fn settle(&mut self) {
        loop {
            self.bury_the_dead();
            self.settle_activities();
            self.settle_components();
            self.dispatch_taps();
            if !self.processes.has_unburied() {
                self.update_oom_adj();
            }
            if !self.processes.has_unburied() {
                return;
            }
        }
    }

    /// When the next timer is due.
    pub fn next_deadline(&self) -> Option<Uptime> {
        self.timers.next_deadline()
    }

    /// Fires the earliest timer, if it is due.
    pub fn fire_timer(&mut self) {
        match self.timers.pop_due(self.now) {
            Some(Timer::ProcessStart(process)) => self.start_timed_out(process),
            Some(Timer::AnrReport(process)) => self.finish_anr(process, None),
            Some(Timer::PersistentRetry) => self.start_persistent_apps(),
            Some(Timer::Activity(timer)) => self.activity_timer_fired(timer),
            Some(Timer::Component(timer)) => self.component_timer_fired(timer),
            Some(Timer::TapDispatch) => self.tap_timed_out(),
            // Every step ends by working the claims out again.
            Some(Timer::ClaimExpiry) | None => {}
        }
    }

    /// The system's services are up: starts home.
    pub fn system_ready(&mut self) {
        self.start_home();
    }

    /// Home is up, or has failed to come up: lets everything else start.
    pub(crate) fn finish_booting(&mut self) {
        if self.boot == BootPhase::Completed {
            return;
        }
        self.boot = BootPhase::Completed;
        self.start_held_processes();
        self.start_persistent_apps();
        self.components_boot_completed();
        self.emit(Effect::BootCompleted);
    }

    /// Every app has been found drained, so none is failing, however recently it died by the system's clock.
    ///
    /// This has no effects, and needs no step.
    pub fn found_idle(&mut self) {
        self.death_streaks.forgive();
        self.activities_found_idle();
    }

    /// What is under way, in words for the user. Empty when only timers are left.
    pub fn busy(&self) -> Vec<String> {
        let mut busy = Vec::new();
        if self.boot == BootPhase::Booting {
            busy.push("the device is booting".to_owned());
        }
        busy.extend(self.processes_in_transit().into_iter().map(|process| process.description));
        self.busy_activities(&mut busy);
        self.busy_components(&mut busy);
        self.busy_windows(&mut busy);
        busy
    }
}
