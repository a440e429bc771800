//! From a child's first call to a process that takes commands.
//!
//! The owner takes a child through three steps, as it can fail between them: `attach_application`; then a
//! link to its death, followed by `bind_application` or `link_failed`; then `finish_attach`.

use std::sync::Arc;

use hostdroid_protocol::process::{BindApplication, ExitReason, StartSeq};

use super::{Departure, HostingType, KillReason, Phase, ProcessId};
use crate::manager::USER;
use crate::timer::Timer;
use crate::{ActivityManager, AppCommand, Caller, Effect, LogLevel, Subject};

/// How often a process that attached and then couldn't be reached is forked again.
const MAX_ATTACH_RETRIES: u8 = 3;

impl ActivityManager {
    /// Finds the record of a child that announces itself. If it has none, the child is killed.
    pub fn attach_application(&mut self, caller: Caller, seq: StartSeq) -> Option<ProcessId> {
        let expected = self.processes.by_seq(seq).filter(|record| record.key.uid == caller.uid);
        let id = match expected.map(|record| (record.id, record.phase)) {
            Some((id, Phase::Forked(_, pid))) if pid == caller.pid => id,
            Some((id, Phase::Forking(_))) => {
                self.assign_pid(id, seq, caller.pid);
                id
            }
            _ => {
                self.drop_process(caller, seq);
                return None;
            }
        };
        self.timers.cancel(Timer::ProcessStart(id));
        self.processes.set_phase(id, Phase::Attaching(seq, caller.pid));
        Some(id)
    }

    fn drop_process(&mut self, Caller { pid, .. }: Caller, seq: StartSeq) {
        let process = self.processes.by_pid(pid).map_or("<pre-initialized>", |record| &record.key.name);
        let subject = Subject { pid: Some(pid), process: process.to_owned() };
        let message =
            format!("No pending application record for pid {pid} (startSeq {seq}); dropping process");
        self.log(LogLevel::Warn, message);
        self.event("am_drop_process", Some(subject), &[&pid]);
        self.emit(Effect::KillStranger(pid));
    }

    /// The child died before its death could be linked to.
    pub fn link_failed(&mut self, id: ProcessId) {
        self.retry_attach(id, "error during link");
    }

    /// Sends `bindApplication`.
    pub fn bind_application(&mut self, id: ProcessId) {
        let Some(record) = self.processes.get(id) else { return };
        let (subject, pid) = (record.subject(), record.logged_pid());
        let (process_name, application) = (record.key.name.clone(), Arc::clone(&record.application));
        self.event("am_proc_bound", Some(subject), &[&USER, &pid, &process_name]);
        let components = self.components_to_bind(id);
        let configuration = self.configuration.clone();
        let data = BindApplication { process_name, application, configuration, components };
        self.send(id, AppCommand::Bind(Box::new(data)));
    }

    /// Hands the process everything that waited for it. Does nothing if the link or the bind failed.
    pub fn finish_attach(&mut self, id: ProcessId) {
        let Some(Phase::Attaching(seq, pid)) = self.processes.get(id).map(|record| record.phase) else {
            return;
        };
        self.processes.set_phase(id, Phase::Running(seq, pid));
        self.activities_process_attached(id);
        self.components_process_attached(id);
        self.send_waiting_commands(id);
    }

    /// Replaces a child that attached and can't be reached. What waits for the process goes on waiting.
    pub(super) fn retry_attach(&mut self, id: ProcessId, why: &str) {
        self.signal(id, &KillReason::new(ExitReason::InitializationFailure, why));
        let Some(record) = self.processes.get_mut(id) else { return };
        record.failed_attaches += 1;
        if record.failed_attaches > MAX_ATTACH_RETRIES {
            let cause = format!("{} failed {} times: {why}", record.key.name, record.failed_attaches);
            self.log(LogLevel::Warn, format!("Giving up on a process: {cause}"));
            return self.remove_process(id, Departure::StartFailed(cause));
        }
        self.await_reaping(id);
        self.emit(Effect::Forget(id));
        self.fork(id, HostingType::LinkFail);
    }
}
