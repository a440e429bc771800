//! What the end of a process or of a package means for activities.

use std::time::Duration;

use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::process::ActivityToken;

use super::record::{ActivityRecord, Saved, Stage};
use crate::process::{Departed, Departure};
use crate::{ActivityManager, LogLevel, ProcessId, Uptime};

/// A hidden activity that was launched more often than this without saving its state, lately, isn't kept.
const MAX_UNSAVED_LAUNCHES: u32 = 2;
const RECENT_LAUNCH: Duration = Duration::from_secs(60);

/// What becomes of an activity whose instance has died with its process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    /// It is created again when it is next needed.
    Keep,
    /// Its launch has failed once, and is tried again.
    Retry,
    FailedTwice,
    NothingToRestore,
}

fn judge(record: &ActivityRecord, now: Uptime) -> Verdict {
    let lost_state = matches!(record.saved, Saved::Outdated) && !record.info.state_not_needed;
    let thrashing = !record.visible
        && record.launch_count > MAX_UNSAVED_LAUNCHES
        && record.last_launch.is_some_and(|launch| now.since(launch) < RECENT_LAUNCH);
    let launching = record.instance.as_ref().is_some_and(|instance| !instance.established);
    match (lost_state || thrashing, launching, record.launch_failed) {
        (true, _, _) => Verdict::NothingToRestore,
        (false, false, _) => Verdict::Keep,
        (false, true, false) => Verdict::Retry,
        (false, true, true) => Verdict::FailedTwice,
    }
}

impl ActivityManager {
    pub(super) fn bury_activities(&mut self, Departed { record: process, how }: &Departed) {
        let (id, name) = (Some(process.id), &process.key.name);
        for token in
            self.activities.tree.tokens_where(|record| record.process() == id || record.awaited == id)
        {
            let Some(record) = self.activities.tree.get_mut(token) else { continue };
            let verdict = judge(record, self.now);
            record.awaited = None;
            record.launch_failed |= verdict == Verdict::Retry;
            let finishing = record.finishing;
            self.drop_instance(token);
            match (how, verdict) {
                _ if finishing => self.activities.retiring.push(token),
                (Departure::StartFailed(cause), _) => self.give_up_launch(token, cause),
                (Departure::Stopped, _) => {
                    self.abandon(token, "force-stop", &format!("{name} was force-stopped"))
                }
                (Departure::Bad, _) => self.abandon(token, "force-crash", &format!("{name} keeps crashing")),
                (Departure::Died, Verdict::Keep | Verdict::Retry) => {}
                (Departure::Died, Verdict::FailedTwice) => {
                    self.give_up_launch(
                        token,
                        &format!("{name} died during both attempts; `hostdroid logcat -d` may say why"),
                    );
                }
                (Departure::Died, Verdict::NothingToRestore) => {
                    self.log_about(token, |record| {
                        format!("Force removing {record}: app died, no saved state")
                    });
                    self.abandon(token, "proc died without state saved", &format!("{name} died"));
                }
            }
        }
        self.forget_process(process.id);
    }

    fn forget_process(&mut self, id: ProcessId) {
        for task in self.activities.tree.tasks_mut() {
            task.root_process.take_if(|process| *process == id);
        }
        self.activities.previous.take_if(|(process, _)| *process == id);
        self.activities.recents.forget_process(id);
        // An activity may have waited for a crashing process to get out of the way.
        self.activities.unsettled = true;
    }

    pub(super) fn give_up_launch(&mut self, token: ActivityToken, cause: &str) {
        self.log_about(token, |record| format!("Failure launching {record}, giving up: {cause}"));
        self.abandon(token, "2nd-crash", cause);
    }

    /// Finishes an activity against its will, and tells whoever waits for its launch why.
    fn abandon(&mut self, token: ActivityToken, reason: &str, cause: &str) {
        self.fail_launch(token, cause);
        self.finish(token, reason);
    }

    /// In each task topped by the process, finishes that activity and the one below if the user could see it.
    /// Home is spared: it comes back in a new process.
    pub(super) fn finish_crashed_activities(&mut self, process: ProcessId) {
        let Some(name) = self.processes.get(process).map(|record| record.key.name.clone()) else { return };
        let mut doomed = Vec::new();
        for task in self.activities.tree.tasks() {
            let mut running = task.running();
            let Some(top) = running.next().filter(|top| top.process() == Some(process)) else { continue };
            let below = running.next().filter(|below| {
                matches!(
                    below.stage(),
                    Some(Stage::Started | Stage::Resumed | Stage::Pausing | Stage::Paused)
                )
            });
            let victims =
                [top].into_iter().chain(below).filter(|record| !(task.home && task.is_root(record.token)));
            doomed.extend(victims.map(|record| (record.token, record.short_name())));
        }
        let cause = format!("{name} crashed; `hostdroid logcat -d -b crash` says why");
        for (token, short_name) in doomed {
            self.log_task(LogLevel::Warn, format!("  Force finishing activity {short_name}"));
            self.abandon(token, "force-crash", &cause);
        }
    }

    /// Finishes a package's activities, except those in a persistent process that has been left running.
    pub(super) fn finish_package_activities(&mut self, package: &PackageName) {
        let survives =
            |record: &ActivityRecord| record.process().is_some_and(|id| self.processes.get(id).is_some());
        let doomed =
            self.activities.tree.tokens_where(|record| record.package() == package && !survives(record));
        for token in doomed {
            self.log_about(token, |record| format!("  Force finishing activity {record}"));
            self.abandon(token, "force-stop", &format!("{package} was force-stopped"));
        }
    }

    /// Finishes those of a package's activities that can't be started any more.
    pub(super) fn finish_disabled_activities(&mut self, package: &PackageName) {
        let declared = self.packages.package(package).map_or(&[][..], |info| &info.activities);
        let enabled = |record: &ActivityRecord| {
            let name = &record.info.component.name;
            declared.iter().any(|info| info.component.name == *name && info.component.enabled)
        };
        for token in
            self.activities.tree.tokens_where(|record| record.package() == package && !enabled(record))
        {
            self.abandon(token, "disabled-package", "it has been disabled");
        }
    }
}
