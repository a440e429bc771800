//! A manager under test, with a zygote and a clock that do as the test says.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use hostdroid_manifest::PackageIndex;
use hostdroid_protocol::content::Uid;
use hostdroid_protocol::device::Exit;
use hostdroid_protocol::pm::ApplicationInfo;
use hostdroid_protocol::process::{Pid, StartSeq};

use crate::process::ProcessRecord;
use crate::{ActivityManager, Caller, Effect, ProcessId, Uptime};

/// A fork that the manager has asked for.
#[derive(Clone, Debug)]
pub(crate) struct Fork {
    pub seq: StartSeq,
    pub uid: Uid,
}

impl Fork {
    /// The child, as binder would report it. No pid is used twice.
    pub fn caller(&self) -> Caller {
        Caller { pid: Pid(1000 + self.seq.0 as i32), uid: self.uid }
    }
}

pub(crate) struct Rig {
    pub manager: ActivityManager,
    pub now: Uptime,
    /// Every effect so far, unless the test has taken them.
    pub effects: Vec<Effect>,
    /// The forks that haven't been answered, oldest first.
    pub forks: Vec<Fork>,
}

/// A manifest of `package` with this inside its `<application>`.
pub(crate) fn manifest(package: &str, application_attributes: &str, body: &str) -> String {
    format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="{package}">
             <application {application_attributes}>{body}</application>
           </manifest>"#
    )
}

impl Rig {
    /// A manager that is still booting.
    pub fn booting(manifests: &[&str]) -> Self {
        let packages = Arc::new(PackageIndex::from_manifests(manifests));
        let manager = ActivityManager::new(packages, BTreeSet::new(), Duration::ZERO);
        Self { manager, now: Uptime::default(), effects: Vec::new(), forks: Vec::new() }
    }

    /// A manager that has booted without a home.
    pub fn new(manifests: &[&str]) -> Self {
        let mut rig = Self::booting(manifests);
        rig.step(ActivityManager::finish_booting);
        rig
    }

    pub fn step<R>(&mut self, input: impl FnOnce(&mut ActivityManager) -> R) -> R {
        let (result, effects) = self.manager.step(self.now, input);
        for effect in &effects {
            if let Effect::Fork { seq, uid, .. } = effect {
                self.forks.push(Fork { seq: *seq, uid: *uid });
            }
        }
        self.effects.extend(effects);
        result
    }

    /// Moves the clock, firing each timer at its deadline.
    pub fn advance(&mut self, by: Duration) {
        let end = self.now + by;
        while let Some(deadline) = self.manager.next_deadline().filter(|&deadline| deadline <= end) {
            self.now = self.now.max(deadline);
            self.step(ActivityManager::fire_timer);
        }
        self.now = end;
    }

    /// Takes a fork through the zygote's answer and the whole attach.
    pub fn attach(&mut self, fork: &Fork) -> Option<ProcessId> {
        self.step(|manager| manager.process_forked(fork.seq, fork.caller().pid));
        let id = self.step(|manager| manager.attach_application(fork.caller(), fork.seq))?;
        self.step(|manager| manager.bind_application(id));
        self.step(|manager| manager.finish_attach(id));
        Some(id)
    }

    /// Attaches every process that has been asked for.
    pub fn attach_all(&mut self) {
        while !self.forks.is_empty() {
            let fork = self.forks.remove(0);
            self.attach(&fork);
        }
    }

    /// A SIGKILL from outside: the death notice, and then the zygote's report.
    pub fn kill(&mut self, name: &str) {
        let record = self.process(name).unwrap();
        let (seq, pid) = (record.seq().unwrap(), record.logged_pid());
        self.step(|manager| manager.app_died(seq));
        self.step(|manager| manager.process_reaped(pid, Exit::Signal(9)));
    }

    pub fn process(&self, name: &str) -> Option<&ProcessRecord> {
        self.manager.processes.iter().find(|record| record.key.name == name)
    }

    pub fn application(&self, package: &str) -> Arc<ApplicationInfo> {
        Arc::clone(&self.manager.packages.package(&package.parse().unwrap()).unwrap().application)
    }

    /// The tags of the event log so far.
    pub fn events(&self) -> Vec<&'static str> {
        let tag = |effect: &Effect| if let Effect::Event(event) = effect { Some(event.tag) } else { None };
        self.effects.iter().filter_map(tag).collect()
    }

    /// The system log so far.
    pub fn log(&self) -> String {
        let line = |effect: &Effect| {
            if let Effect::Log { message, .. } = effect { Some(format!("{message}\n")) } else { None }
        };
        self.effects.iter().filter_map(line).collect()
    }
}
