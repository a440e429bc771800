//! From the need for a process to the zygote's answer.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_protocol::content::ComponentName;
use hostdroid_protocol::pm::{ApplicationInfo, ComponentInfo};
use hostdroid_protocol::process::{ExitReason, Pid, StartSeq};

use super::{Departure, KillReason, Phase, ProcessId, ProcessKey, ProcessRecord};
use crate::manager::{BootPhase, USER};
use crate::timer::Timer;
use crate::{ActivityManager, Effect, LogLevel};

const START_TIMEOUT: Duration = Duration::from_secs(10);

/// Far above any test's needs; it stops an app that asks for processes without end.
const MAX_PROCESSES: usize = 4096;

/// Why a process is started, as Android's logs name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HostingType {
    Activity,
    TopActivity,
    Service,
    Broadcast,
    ContentProvider,
    Backup,
    AddedApplication,
    Restart,
    LinkFail,
    OnHold,
}

impl HostingType {
    /// Only the top activity, which is home, may start a process before boot completes.
    fn may_start_while_booting(self) -> bool {
        self == Self::TopActivity
    }
}

impl fmt::Display for HostingType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Activity => "activity",
            Self::TopActivity => "top-activity",
            Self::Service => "service",
            Self::Broadcast => "broadcast",
            Self::ContentProvider => "content provider",
            Self::Backup => "backup",
            Self::AddedApplication => "added application",
            Self::Restart => "restart",
            Self::LinkFail => "link fail",
            Self::OnHold => "on-hold",
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Hosting {
    pub kind: HostingType,
    pub component: Option<ComponentName>,
}

impl Hosting {
    fn name(&self) -> String {
        self.component.as_ref().map(|component| format!("{{{component}}}")).unwrap_or_default()
    }
}

/// A process that something needs.
#[derive(Clone, Debug)]
pub(crate) struct ProcessRequest {
    pub key: ProcessKey,
    pub application: Arc<ApplicationInfo>,
    pub hosting: Hosting,
}

impl ProcessRequest {
    pub fn for_component(component: &ComponentInfo, kind: HostingType) -> Self {
        Self {
            key: ProcessKey::of(component),
            application: Arc::clone(&component.application),
            hosting: Hosting { kind, component: Some(component.name.clone()) },
        }
    }

    pub fn for_application(application: &Arc<ApplicationInfo>, kind: HostingType) -> Self {
        Self {
            key: ProcessKey::main(application),
            application: Arc::clone(application),
            hosting: Hosting { kind, component: None },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum StartRefused {
    #[error("process is bad")]
    Bad,
    #[error("the device already runs {MAX_PROCESSES} processes")]
    TooMany,
    #[error("its package is not installed")]
    NotInstalled,
    #[error("its package is disabled")]
    Disabled,
}

impl ActivityManager {
    /// The process that `request` names, started if there is none.
    ///
    /// Unless it is running already, the caller hears of it next through its `process_attached` hook or,
    /// if it never gets that far, through `process_departed`.
    pub(crate) fn start_process(&mut self, request: ProcessRequest) -> Result<ProcessId, StartRefused> {
        let package = request.application.package.clone();
        if !self.packages.package(&package).ok_or(StartRefused::NotInstalled)?.application.enabled {
            return Err(StartRefused::Disabled);
        }
        // Second, so that the zygote is already at work while the mark is cleared.
        self.find_or_fork(request).inspect(|_| self.set_stopped(&package, false))
    }

    fn find_or_fork(&mut self, request: ProcessRequest) -> Result<ProcessId, StartRefused> {
        let ProcessRequest { key, application, hosting } = request;
        if let Some(record) = self.processes.by_key(&key) {
            return Ok(record.id);
        }
        if hosting.kind != HostingType::Broadcast {
            self.forgive_crashes(&key);
        } else if self.crashes.is_bad(&key) {
            return Err(StartRefused::Bad);
        }
        if self.processes.len() >= MAX_PROCESSES {
            return Err(StartRefused::TooMany);
        }
        let (id, kind) = (self.processes.next_id(), hosting.kind);
        let record = ProcessRecord::new(id, key, application, hosting);
        let waits = self.must_wait(&record);
        self.processes.insert(record);
        if !waits {
            self.fork(id, kind);
        }
        Ok(id)
    }

    pub(super) fn fork(&mut self, id: ProcessId, kind: HostingType) {
        let seq = self.processes.next_seq();
        self.processes.set_phase(id, Phase::Forking(seq));
        let Some(record) = self.processes.get_mut(id) else { return };
        record.hosting.kind = kind;
        let (process_name, uid) = (record.key.name.clone(), record.key.uid);
        let library = record.application.library.clone();
        self.timers.set(Timer::ProcessStart(id), self.now + START_TIMEOUT);
        self.emit(Effect::Fork { seq, process_name, uid, library });
    }

    /// Whether a process has to wait: for the boot to complete, or for its package's files to be changed.
    fn must_wait(&self, record: &ProcessRecord) -> bool {
        (self.boot == BootPhase::Booting && !record.hosting.kind.may_start_while_booting())
            || self.frozen_package.as_ref() == Some(record.package())
    }

    pub(crate) fn start_held_processes(&mut self) {
        for id in self.processes.ids_where(|record| record.phase == Phase::OnHold && !self.must_wait(record))
        {
            self.fork(id, HostingType::OnHold);
        }
    }

    /// The zygote has forked.
    pub fn process_forked(&mut self, seq: StartSeq, pid: Pid) {
        if let Some(name) = self.processes.abandoned_forks.remove(&seq) {
            self.processes.unreaped.insert(pid, name);
            self.emit(Effect::Kill(pid));
        }
        // In any other phase, the child's attach has overtaken this answer.
        if let Some(record) = self.processes.by_seq(seq).filter(|record| record.phase == Phase::Forking(seq))
        {
            self.assign_pid(record.id, seq, pid);
        }
    }

    pub(super) fn assign_pid(&mut self, id: ProcessId, seq: StartSeq, pid: Pid) {
        // The kernel has reused the pid, so whoever had it is dead, though the news hasn't come yet.
        if let Some(stale) = self.processes.by_pid(pid) {
            self.process_died(stale.id);
        }
        self.processes.set_phase(id, Phase::Forked(seq, pid));
        let Some(record) = self.processes.get(id) else { return };
        let (subject, key, short) = (record.subject(), record.key.clone(), record.short());
        let (kind, name) = (record.hosting.kind, record.hosting.name());
        self.event("am_proc_start", Some(subject), &[&USER, &pid, &key.uid.0, &key.name, &kind, &name]);
        self.log(LogLevel::Info, format!("Start proc {short} for {kind} {name}").trim_end().to_owned());
    }

    /// The zygote couldn't fork.
    pub fn fork_failed(&mut self, seq: StartSeq, cause: &str) {
        if let Some(record) = self.processes.by_seq(seq) {
            let (id, name) = (record.id, record.key.name.clone());
            self.log(LogLevel::Error, format!("Failure starting process {name}: {cause}"));
            self.remove_process(id, Departure::StartFailed(format!("{name} could not be forked: {cause}")));
        }
        self.processes.abandoned_forks.remove(&seq);
    }

    pub(crate) fn start_timed_out(&mut self, id: ProcessId) {
        let Some(record) = self.processes.get(id) else { return };
        let (subject, key, pid) = (record.subject(), record.key.clone(), record.logged_pid());
        self.log(LogLevel::Warn, format!("Process {record} failed to attach"));
        self.event("am_process_start_timeout", Some(subject), &[&USER, &pid, &key.uid.0, &key.name]);
        self.signal(id, &KillReason::new(ExitReason::InitializationFailure, "start timeout"));
        let cause = format!("{} did not attach within {} s", key.name, START_TIMEOUT.as_secs());
        self.remove_process(id, Departure::StartFailed(cause));
    }
}
