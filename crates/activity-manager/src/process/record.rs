//! What the system knows of one app process.

use std::fmt;
use std::sync::Arc;

use hostdroid_protocol::content::{PackageName, Uid};
use hostdroid_protocol::pm::{ApplicationInfo, ComponentInfo};
use hostdroid_protocol::process::{Pid, ShellCommand, StartSeq};

use super::Hosting;
use super::anr::Responsiveness;
use super::trim::TrimState;
use crate::oom::{Importance, ProcessState};
use crate::{Subject, Uptime};

hostdroid_protocol::id_type! {
    /// Names a process from the request to start it until its death. It is never used again.
    ProcessId(u64)
}

/// At most one live process has a given name and uid.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ProcessKey {
    pub name: String,
    pub uid: Uid,
}

impl ProcessKey {
    /// The process that a component runs in.
    pub fn of(component: &ComponentInfo) -> Self {
        Self { name: component.process_name.clone(), uid: component.application.uid }
    }

    /// An app's main process.
    pub fn main(application: &ApplicationInfo) -> Self {
        Self { name: application.process_name.clone(), uid: application.uid }
    }
}

/// How far a process has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// It waits for the boot to complete, or for a change to its package.
    OnHold,
    /// The zygote has been asked.
    Forking(StartSeq),
    /// It exists, and hasn't attached.
    Forked(StartSeq, Pid),
    /// It has attached, and is being linked to and bound.
    Attaching(StartSeq, Pid),
    /// It takes commands.
    Running(StartSeq, Pid),
}

#[derive(Debug)]
pub(crate) struct ProcessRecord {
    pub id: ProcessId,
    pub key: ProcessKey,
    pub application: Arc<ApplicationInfo>,
    pub hosting: Hosting,
    pub phase: Phase,
    /// Forks that attached and then couldn't be linked to or bound.
    pub failed_attaches: u8,
    pub importance: Importance,
    /// Whether it has ever had a visible activity.
    pub has_shown_ui: bool,
    /// When it last left the top state.
    pub left_top: Option<Uptime>,
    /// Whether it has reported a crash, and so is about to die.
    pub crashing: bool,
    pub responsiveness: Responsiveness,
    pub trim: TrimState,
    /// Commands for its Application, which wait for it to attach.
    pub waiting_commands: Vec<ShellCommand>,
}

impl ProcessRecord {
    pub fn new(id: ProcessId, key: ProcessKey, application: Arc<ApplicationInfo>, hosting: Hosting) -> Self {
        Self {
            id,
            key,
            application,
            hosting,
            phase: Phase::OnHold,
            failed_attaches: 0,
            importance: Importance::UNRANKED,
            has_shown_ui: false,
            left_top: None,
            crashing: false,
            responsiveness: Responsiveness::Responding,
            trim: TrimState::default(),
            waiting_commands: Vec::new(),
        }
    }

    pub fn package(&self) -> &PackageName {
        &self.application.package
    }

    pub fn pid(&self) -> Option<Pid> {
        match self.phase {
            Phase::OnHold | Phase::Forking(_) => None,
            Phase::Forked(_, pid) | Phase::Attaching(_, pid) | Phase::Running(_, pid) => Some(pid),
        }
    }

    /// The pid as Android's logs show it: 0 before there is one.
    pub fn logged_pid(&self) -> Pid {
        self.pid().unwrap_or(Pid(0))
    }

    pub fn seq(&self) -> Option<StartSeq> {
        match self.phase {
            Phase::OnHold => None,
            Phase::Forking(seq)
            | Phase::Forked(seq, _)
            | Phase::Attaching(seq, _)
            | Phase::Running(seq, _) => Some(seq),
        }
    }

    #[inline]
    pub fn is_running(&self) -> bool {
        matches!(self.phase, Phase::Running(..))
    }

    /// Only the main process of a persistent app is persistent.
    #[inline]
    pub fn is_persistent(&self) -> bool {
        self.application.persistent
            && self.key.uid == self.application.uid
            && self.key.name == self.application.process_name
    }

    /// When it was last ranked top, if ever.
    pub fn last_top(&self, now: Uptime) -> Option<Uptime> {
        if self.importance.state == ProcessState::Top { Some(now) } else { self.left_top }
    }

    pub fn subject(&self) -> Subject {
        Subject { pid: self.pid(), process: self.key.name.clone() }
    }

    /// `pid:name/uid`.
    pub fn short(&self) -> String {
        format!("{}:{}/{}", self.logged_pid(), self.key.name, self.key.uid)
    }
}

impl fmt::Display for ProcessRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ProcessRecord{{{:x} {}}}", self.id.0, self.short())
    }
}
