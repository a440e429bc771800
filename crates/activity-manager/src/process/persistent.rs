//! Apps that are always to be running.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_protocol::content::PackageName;

use super::{Departed, Departure, HostingType, ProcessKey, ProcessRequest};
use crate::manager::BootPhase;
use crate::timer::Timer;
use crate::{ActivityManager, LogLevel, Uptime};

/// Android restarts a dying app without pause. Here that would keep the device from ever being idle, so
/// after this many deaths in a row, each within `STEADY_AFTER` of the last, a restart waits `RETRY_DELAY`.
const FREE_RESTARTS: u32 = 8;
const STEADY_AFTER: Duration = Duration::from_secs(1);
const RETRY_DELAY: Duration = Duration::from_secs(5);

/// For each persistent app, its deaths in a row and the time of the last.
#[derive(Debug, Default)]
pub(crate) struct DeathStreaks(BTreeMap<PackageName, (u32, Uptime)>);

impl DeathStreaks {
    fn count(&mut self, package: &PackageName, now: Uptime) -> u32 {
        self.0.retain(|_, (_, last)| now.since(*last) < STEADY_AFTER);
        let (deaths, last) = self.0.entry(package.clone()).or_default();
        (*deaths, *last) = (*deaths + 1, now);
        *deaths
    }

    pub fn forgive(&mut self) {
        self.0.clear();
    }
}

impl ActivityManager {
    /// Starts each persistent app that has no process.
    pub(crate) fn start_persistent_apps(&mut self) {
        for package in Arc::clone(&self.packages).packages() {
            self.start_if_persistent(package.name(), HostingType::AddedApplication);
        }
    }

    pub(super) fn restart_if_persistent(&mut self, Departed { record, how }: &Departed) {
        let at_once = match how {
            _ if !record.is_persistent() => return,
            Departure::Died | Departure::Bad => {
                self.death_streaks.count(record.package(), self.now) <= FREE_RESTARTS
            }
            Departure::Stopped => true,
            Departure::StartFailed(_) => false,
        };
        if at_once {
            return self.start_if_persistent(record.package(), HostingType::Restart);
        }
        self.log(
            LogLevel::Warn,
            format!("Persistent {} is failing; the next try is in {RETRY_DELAY:?}", record.key.name),
        );
        self.timers.set(Timer::PersistentRetry, self.now + RETRY_DELAY);
    }

    fn start_if_persistent(&mut self, package: &PackageName, kind: HostingType) {
        let Some(application) = self.packages.package(package).map(|info| Arc::clone(&info.application))
        else {
            return;
        };
        let wanted = application.persistent && application.enabled && self.boot == BootPhase::Completed;
        if wanted
            && self.processes.by_key(&ProcessKey::main(&application)).is_none()
            && let Err(refused) = self.start_process(ProcessRequest::for_application(&application, kind))
        {
            self.log(LogLevel::Warn, format!("Unable to start persistent {package}: {refused}"));
        }
    }
}
