//! The home screen: which activity it is, and keeping it up without spinning when it fails.

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_protocol::content::{Intent, IntentFlags};
use hostdroid_protocol::pm::ActivityInfo;

use super::ActivityTimer;
use super::record::ActivityRecord;
use super::starter::Origin;
use crate::manager::BootPhase;
use crate::{ActivityManager, Caller, LogLevel, ProcessId, Uptime};

const BUILT_IN_LAUNCHER: &str = "org.hostdroid.launcher";

/// A home that needs launching again sooner than this has failed.
const STEADY_AFTER: Duration = Duration::from_secs(1);
/// Failures in a row that are answered at once, since they may be a user's kills.
const FREE_RETRIES: u32 = 8;
const FIRST_DELAY: Duration = Duration::from_millis(250);
const LONGEST_DELAY: Duration = Duration::from_secs(8);

#[derive(Debug, Default)]
pub(super) struct Home {
    last_launch: Option<Uptime>,
    failures: u32,
    back_off: BackOff,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum BackOff {
    #[default]
    None,
    Waiting,
    Served,
}

impl Home {
    /// Home has shown that it works, or the user has asked for it.
    pub fn forgive(&mut self) {
        *self = Self::default();
    }
}

fn home_intent() -> Intent {
    Intent::for_action(Intent::ACTION_MAIN).with_category(Intent::CATEGORY_HOME)
}

pub(super) fn is_home_intent(intent: &Intent) -> bool {
    is_plain_main(intent, Intent::CATEGORY_HOME)
}

/// Whether the intent is `MAIN` with this one category, and no data or type.
pub(super) fn is_plain_main(intent: &Intent, category: &str) -> bool {
    intent.action() == Some(Intent::ACTION_MAIN)
        && intent.categories().eq([category])
        && intent.data().is_none()
        && intent.mime_type().is_none()
}

impl ActivityManager {
    /// The built-in launcher while it is enabled, so that installing another home changes nothing.
    pub(super) fn resolve_home(&self) -> Option<Arc<ActivityInfo>> {
        let candidates = self.packages.query_activities(&home_intent()).into_iter();
        let best = candidates.min_by_key(|found| {
            (found.info.component.name.package().as_str() != BUILT_IN_LAUNCHER, Reverse(found.priority))
        });
        best.map(|found| found.info)
    }

    /// Starts home, or brings it to the front with a new intent.
    pub(super) fn go_home(&mut self, flags: IntentFlags) -> Result<(), String> {
        let info = self.resolve_home().ok_or("no enabled activity has a filter for MAIN and HOME")?;
        let intent = home_intent().with_flags(IntentFlags::ACTIVITY_NEW_TASK | flags);
        let new = ActivityRecord::new(self.activities.tree.next_token(), info, intent);
        self.place(new, Origin::GoingHome).map(drop).map_err(|error| error.to_string())
    }

    /// There is one home at a time, so another that is asked for takes over its task.
    pub(super) fn dismiss_other_home(&mut self, new: &ActivityRecord) {
        if let Some(task) =
            self.activities.tree.home().filter(|task| task.founder.real_activity() != new.component())
        {
            self.finish_all_in(task.id, "replace-home");
        }
    }

    /// Fills the screen when nothing else does.
    pub(super) fn restore_home(&mut self) {
        if let Err(cause) = self.go_home(IntentFlags::ACTIVITY_NO_USER_ACTION) {
            self.log_task(LogLevel::Error, format!("No home screen: {cause}"));
            self.stop_waiting_for_home();
        }
    }

    /// Whether home may be launched now. If not, a timer says when.
    pub(super) fn admit_home_launch(&mut self) -> bool {
        let (now, home) = (self.now, &mut self.activities.home);
        match home.back_off {
            BackOff::Waiting => return false,
            BackOff::Served => home.back_off = BackOff::None,
            BackOff::None => {
                let failed = home.last_launch.is_some_and(|launch| now.since(launch) < STEADY_AFTER);
                home.failures = if failed { home.failures.saturating_add(1) } else { 0 };
                if let Some(doublings) = home.failures.checked_sub(FREE_RETRIES + 1) {
                    home.back_off = BackOff::Waiting;
                    self.delay_home(
                        FIRST_DELAY.saturating_mul(2u32.saturating_pow(doublings)).min(LONGEST_DELAY),
                    );
                    return false;
                }
            }
        }
        home.last_launch = Some(now);
        true
    }

    fn delay_home(&mut self, delay: Duration) {
        self.timers.set(ActivityTimer::HomeRetry, self.now + delay);
        self.log_task(
            LogLevel::Warn,
            format!("Home keeps failing; the next try is in {}ms", delay.as_millis()),
        );
        self.stop_waiting_for_home();
    }

    pub(super) fn home_delay_passed(&mut self) {
        if self.activities.home.back_off == BackOff::Waiting {
            self.activities.home.back_off = BackOff::Served;
            self.activities.unsettled = true;
        }
    }

    /// Completes the boot, whether home has resumed or failed.
    pub(super) fn stop_waiting_for_home(&mut self) {
        if self.boot == BootPhase::Booting {
            self.finish_booting();
            self.release_held_starts();
        }
    }

    pub(super) fn home_process(&self) -> Option<ProcessId> {
        self.activities.tree.home()?.root_process
    }

    pub(super) fn is_home_process(&self, caller: Caller) -> bool {
        self.processes.by_pid(caller.pid).is_some_and(|process| Some(process.id) == self.home_process())
    }
}
