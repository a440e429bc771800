//! What the death of a process means for services, and when they come back.

use std::time::Duration;

use hostdroid_protocol::content::Uid;
use hostdroid_protocol::process::ServiceToken;

use super::record::{Host, NextCallback, Published, ServiceRecord};
use crate::components::ComponentTimer;
use crate::components::clients::Client;
use crate::manager::USER;
use crate::oom::ProcessState;
use crate::process::{Departed, Departure};
use crate::{ActivityManager, LogLevel, ProcessId, Uptime};

const MIN_DELAY: Duration = Duration::from_secs(1);
const DELAY_FACTOR: u32 = 4;

/// A service that has run for longer than this is back at the least delay.
const RESET_WINDOW: Duration = Duration::from_secs(60);

/// Pending restarts lie this far apart, over the whole system.
const SPACING: Duration = Duration::from_secs(10);

/// The delay for each crash beyond the first.
const CRASH_DELAY: Duration = Duration::from_secs(30 * 60);

/// A crash this long after a service's creation counts as its first.
const CRASH_WINDOW: Duration = Duration::from_secs(2 * 60);

const MAX_CRASHES: u32 = 16;

#[derive(Debug, Default)]
pub(super) struct Backoff {
    /// The delay before the latest restart, or zero.
    delay: Duration,
    created_at: Uptime,
    pub crashes: u32,
}

impl Backoff {
    pub fn created(&mut self, now: Uptime) {
        self.created_at = now;
    }

    /// `longest_run` is the time since the oldest start that must come again was delivered.
    fn next_delay(&self, now: Uptime, longest_run: Duration) -> Duration {
        let floor = longest_run.saturating_mul(2);
        let (least, reset_window) = (MIN_DELAY.max(floor), RESET_WINDOW.max(floor));
        if self.delay.is_zero() {
            least
        } else if self.crashes > 1 {
            CRASH_DELAY * (self.crashes - 1)
        } else if now.since(self.created_at) > reset_window {
            least
        } else {
            self.delay.saturating_mul(DELAY_FACTOR).max(least)
        }
    }
}

impl ServiceRecord {
    fn lose_instance(&mut self) {
        self.host = Host::Nowhere;
        for binding in self.bindings.values_mut() {
            (binding.published, binding.next) = (Published::NotAsked, NextCallback::Nothing);
        }
    }

    fn is_persistent(&self) -> bool {
        self.info.component.application.persistent
    }
}

impl ActivityManager {
    pub(in crate::components) fn count_service_crashes(&mut self, process: ProcessId) {
        let records = self.components.services.records.values_mut();
        for ServiceRecord { backoff, .. } in records.filter(|record| record.host == Host::Running(process)) {
            let recent = self.now.since(backoff.created_at) <= CRASH_WINDOW;
            backoff.crashes = if recent { backoff.crashes.saturating_add(1) } else { 1 };
        }
    }

    /// Clients aren't told of the death. Each has its own link to the service's binder.
    pub(in crate::components) fn services_process_departed(&mut self, departed: &Departed) {
        let process = departed.record.id;
        self.unbind_all_services(Client::App(process));
        let services = &mut self.components.services;
        services.executing.remove(&process);
        services.foreground_overdue.remove(&process);
        self.timers.cancel(ComponentTimer::ServiceExecution(process));
        self.timers.cancel(ComponentTimer::ForegroundAnr(process));

        let may_restart = self.services_may_restart(departed);
        let services = &self.components.services;
        let running = services.tokens_where(|record| record.host == Host::Running(process));
        let pending = services.tokens_where(|record| record.host == Host::Pending(process));
        for token in running {
            self.stop_awaiting_foreground(token);
            self.components.services.records.entry(token).and_modify(ServiceRecord::lose_instance);
            if !(may_restart && self.schedule_service_restart(token)) {
                self.bring_down_service(token);
            }
        }
        for token in pending {
            let Some(record) = self.components.services.records.get(&token) else { continue };
            self.log(LogLevel::Warn, format!("Forcing bringing down service: {record}"));
            self.bring_down_service(token);
        }
    }

    fn services_may_restart(&self, Departed { record: process, how }: &Departed) -> bool {
        let bound_foreground = process.importance.state == ProcessState::BoundForegroundService;
        let worth_another_try = |record: &ServiceRecord| {
            record.host == Host::Running(process.id)
                && record.backoff.crashes < MAX_CRASHES
                && (record.is_foreground() || bound_foreground)
        };
        match how {
            Departure::Died => true,
            Departure::Bad => self.components.services.records.values().any(worth_another_try),
            Departure::Stopped | Departure::StartFailed(_) => false,
        }
    }

    /// False if the service isn't to come back.
    fn schedule_service_restart(&mut self, token: ServiceToken) -> bool {
        let Some(record) = self.components.services.records.get_mut(&token) else { return false };
        let (name, crashes, persistent) =
            (record.short_name(), record.backoff.crashes, record.is_persistent());
        if crashes >= MAX_CRASHES && !persistent {
            let message = format!("Service crashed {crashes} times, stopping: {record}");
            self.log(LogLevel::Warn, message);
            self.event("am_service_crashed_too_much", None, &[&USER, &crashes, &name, &-1]);
            return false;
        }
        let interrupted = record.starts.interrupt(self.now);
        let wanted_delay = record.backoff.next_delay(self.now, interrupted.longest_run);
        let reason = match record.starts.is_started() {
            _ if !record.is_needed() => None,
            _ if persistent => Some("persistent"),
            true => Some("start-requested"),
            false => Some("connection"),
        };
        for intent in interrupted.given_up {
            self.log(LogLevel::Warn, format!("Canceling start item {intent} in service {name}"));
        }
        let Some(reason) = reason else { return false };
        let at = if persistent { self.now } else { self.free_restart_time(self.now + wanted_delay) };
        let delay = at.since(self.now);
        self.components.services.records.entry(token).and_modify(|record| record.backoff.delay = delay);
        self.set_service_host(token, Host::Restarting(at));
        let millis = delay.as_millis();
        self.log(
            LogLevel::Warn,
            format!("Scheduling restart of crashed service {name} in {millis}ms for {reason}"),
        );
        self.event("am_schedule_service_restart", None, &[&USER, &name, &millis]);
        if persistent {
            self.restart_service(token);
        }
        true
    }

    /// The first moment from `earliest` on that is far enough from every pending restart.
    fn free_restart_time(&self, earliest: Uptime) -> Uptime {
        let pending = self.components.services.records.values().filter_map(|record| match record.host {
            Host::Restarting(at) => Some(at),
            _ => None,
        });
        let mut pending: Vec<_> = pending.collect();
        pending.sort_unstable();
        let push_back = |at: Uptime, other: Uptime| match at + SPACING >= other && at < other + SPACING {
            true => other + SPACING,
            false => at,
        };
        pending.into_iter().fold(earliest, push_back)
    }

    pub(in crate::components) fn restart_service(&mut self, token: ServiceToken) {
        let Some(record) = self.components.services.records.get(&token) else { return };
        let foreground = record.created_from_foreground;
        self.set_service_host(token, Host::Nowhere);
        // A failure has been logged, and the clients have been told.
        let _ = self.bring_up_service(token, foreground);
    }

    /// Someone wants the service now. Says whether it was waiting to restart, and so must be brought up.
    pub(super) fn cut_restart_delay(&mut self, token: ServiceToken, caller: Uid) -> bool {
        let Some(record) = self.components.services.records.get_mut(&token) else { return false };
        let waiting = matches!(record.host, Host::Restarting(_));
        if waiting || caller != record.info.component.application.uid {
            record.backoff.delay = Duration::ZERO;
        }
        if waiting {
            self.set_service_host(token, Host::Nowhere);
        }
        waiting
    }
}
