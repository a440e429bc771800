//! What the rest of the manager tells activities and tasks, and asks of them.

use hostdroid_protocol::activity::{ActivityRequest, Arrival, ClientTransaction};
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::process::{ActivityToken, Actor};

use super::ActivityTimer;
use super::record::{ActivityRecord, Stage};
use crate::oom::{Claim, Claims};
use crate::process::Departed;
use crate::{ActivityManager, PackageChange, ProcessId};

impl ActivityManager {
    /// Starts home. `finish_booting` follows once it has resumed.
    pub(crate) fn start_home(&mut self) {
        self.activities.unsettled = true;
    }

    /// Ends every step: brings the lifecycles in line with the tasks. Cheap when nothing has changed.
    pub(crate) fn settle_activities(&mut self) {
        self.settle_lifecycles();
        self.kill_dismissed_apps();
    }

    /// A process takes commands now. An activity that waits for it goes ahead of its other components.
    pub(crate) fn activities_process_attached(&mut self, process: ProcessId) {
        let tree = &self.activities.tree;
        let waits =
            |&token: &ActivityToken| tree.get(token).is_some_and(|record| record.awaited == Some(process));
        if self.activities.visible.iter().any(waits) {
            self.activities.unsettled = true;
            self.settle_lifecycles();
        }
    }

    /// A process is gone, or never came.
    pub(crate) fn activities_process_departed(&mut self, departed: &Departed) {
        self.bury_activities(departed);
    }

    /// A process has reported a crash. Its death follows.
    pub(crate) fn activities_process_crashed(&mut self, process: ProcessId) {
        self.finish_crashed_activities(process);
    }

    /// A transaction didn't reach its process, which departs next.
    pub(crate) fn transaction_undelivered(&mut self, _process: ProcessId, transaction: ClientTransaction) {
        if let ActivityRequest::Launch(_, Arrival::Resumed(deliveries))
        | ActivityRequest::Relaunch(Arrival::Resumed(deliveries))
        | ActivityRequest::Resume(deliveries)
        | ActivityRequest::Deliver(deliveries) = transaction.request
        {
            self.take_back(transaction.token, deliveries);
        }
    }

    /// A package is force-stopped. Its processes are already off the list, and depart next.
    pub(crate) fn force_stop_activities(&mut self, package: &PackageName) {
        self.finish_package_activities(package);
    }

    /// The package index has been replaced.
    pub(crate) fn activities_package_changed(&mut self, package: &PackageName, change: PackageChange) {
        match change {
            PackageChange::Removed | PackageChange::DataCleared => self.forget_tasks_of(package),
            PackageChange::Changed => self.finish_disabled_activities(package),
            PackageChange::Added | PackageChange::Replaced => {}
        }
        // There may be a home now, where there was none.
        self.activities.unsettled = true;
    }

    /// The whole device has been found idle.
    pub(crate) fn activities_found_idle(&mut self) {
        if self.home_process().is_some() {
            self.activities.home.forgive();
        }
    }

    pub(crate) fn activity_timer_fired(&mut self, timer: ActivityTimer) {
        match timer {
            ActivityTimer::Report(token) => self.report_timed_out(token),
            ActivityTimer::BackKey => self.back_key_timed_out(),
            ActivityTimer::HomeRetry => self.home_delay_passed(),
        }
    }

    /// Says what each activity's process is worth.
    pub(crate) fn claim_for_activities(&self, claims: &mut Claims) {
        for task in self.activities.tree.tasks_by_age().chain(&self.activities.recents.emptied) {
            let mut root_process = task.root_process;
            for record in &task.activities {
                let Some(instance) = &record.instance else { continue };
                root_process.take_if(|root| *root == instance.process && !task.home);
                claims.claim(instance.process, claim(record, instance.stage));
            }
            if let Some(process) = root_process {
                claims.claim(process, if task.home { Claim::Home } else { Claim::RecentTask });
            }
        }
        if let Some((process, since)) = self.activities.previous {
            claims.claim(process, Claim::Previous { since });
        }
    }

    pub(crate) fn is_activity_visible(&self, token: ActivityToken) -> bool {
        self.activities.visible.contains(&token)
    }

    /// Adds the starts and transitions that are under way.
    pub(crate) fn busy_activities(&self, busy: &mut Vec<String>) {
        busy.extend(self.activities.tree.records().filter_map(|record| {
            let doing = match &record.instance {
                None => record.awaited.map(|_| "waiting for its process")?,
                Some(instance) => match instance.stage {
                    Stage::Pausing => "pausing",
                    Stage::Stopping => "stopping",
                    Stage::Destroying => "being destroyed",
                    _ if instance.arriving => "not idle yet",
                    _ => return None,
                },
            };
            Some(format!("{} is {doing}", record.short_name()))
        }));
        if self.activities.back_key.is_pending() {
            busy.push("the Back key hasn't been handled".to_owned());
        }
    }

    /// The activity that `act` names, and the process of its instance: `None` if there is no such activity.
    pub(crate) fn find_activity_actor(&self, actor: &Actor) -> Option<(ActivityToken, Option<ProcessId>)> {
        let tree = &self.activities.tree;
        let record = match actor {
            Actor::Top => tree.front(),
            Actor::Token(token) => tree.get(*token),
            Actor::Component(name) => tree.records().find(|record| {
                !record.finishing && (record.component() == name || record.info.component.name == *name)
            }),
            Actor::Package(_) => None,
        };
        record.map(|record| (record.token, record.process()))
    }
}

fn claim(record: &ActivityRecord, stage: Stage) -> Claim {
    match stage {
        Stage::Resumed | Stage::Pausing => Claim::TopActivity,
        _ if record.visible => Claim::VisibleActivity,
        Stage::Started | Stage::Paused => Claim::PausingActivity,
        Stage::Stopping | Stage::Destroying => Claim::StoppingActivity { finishing: record.finishing },
        Stage::Stopped => Claim::CachedActivity,
    }
}
