//! What happens when a process is gone.

use hostdroid_protocol::device::Exit;
use hostdroid_protocol::process::{ExitReason, Pid, StartSeq};

use super::{KillReason, Phase, ProcessId, ProcessRecord};
use crate::manager::USER;
use crate::timer::Timer;
use crate::{ActivityManager, AppCommand, Effect, LogLevel};

/// How a process left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Departure {
    /// It died, or the system killed it. What ran in it may come back.
    Died,
    /// It was force-stopped. Nothing that ran in it comes back.
    Stopped,
    /// It crashed too often. Its activities are finished, and only foreground services come back.
    Bad,
    /// It never took a command. What waited for it is given up, with this cause.
    StartFailed(String),
}

/// A process that is no longer in the list.
#[derive(Debug)]
pub(crate) struct Departed {
    pub record: ProcessRecord,
    pub how: Departure,
}

/// Why a command didn't reach its process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Delivery {
    /// The process is dead.
    Dead,
    /// The command is too large, or the process's buffer is full. The text says which.
    Failed(String),
    /// The same, for one of the commands that waited for the process to attach.
    FailedOnAttach(String),
}

/// A process that is being born, dying, or being asked for an ANR report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InTransit {
    /// Its pid, once it has one.
    pub pid: Option<Pid>,
    /// What it is doing, in words for the user.
    pub description: String,
}

impl ActivityManager {
    /// The death recipient of a process's application thread has fired.
    pub fn app_died(&mut self, seq: StartSeq) {
        if let Some(record) = self.processes.by_seq(seq) {
            self.process_died(record.id);
        }
    }

    /// The zygote has reaped a child. This may come before or after `app_died`.
    pub fn process_reaped(&mut self, pid: Pid, exit: Exit) {
        match self.processes.by_pid(pid) {
            Some(record) if record.is_running() => self.process_died(record.id),
            // Android would wait out the start timeout, and then do the same.
            Some(record) => {
                let (id, name) = (record.id, record.key.name.clone());
                self.log(LogLevel::Warn, format!("Process {record} failed to attach"));
                let cause = format!("{name} ended before it attached; `hostdroid logcat -d` may say why");
                self.remove_process(id, Departure::StartFailed(cause));
            }
            None => {}
        }
        self.processes.unreaped.remove(&pid);
        self.note_exit_status(pid, exit);
    }

    /// An [`Effect::Send`] has failed. A process that has missed a command can't be left running.
    pub fn delivery_failed(&mut self, id: ProcessId, command: AppCommand, why: Delivery) {
        if let Delivery::Failed(cause) | Delivery::FailedOnAttach(cause) = &why {
            self.log(LogLevel::Error, format!("!!! FAILED BINDER TRANSACTION !!! {cause}"));
        }
        match command {
            AppCommand::Bind(_) => return self.retry_attach(id, "error during bind"),
            AppCommand::Activity(transaction) => self.transaction_undelivered(id, *transaction),
            AppCommand::Shell(_, command) if why != Delivery::Dead => {
                return self
                    .emit(Effect::RefuseCommand(command.reply, "the app's buffer is full".to_owned()));
            }
            _ => {}
        }
        match why {
            Delivery::Dead => self.process_died(id),
            Delivery::FailedOnAttach(_) => {
                self.kill_process(
                    id,
                    &KillReason::new(ExitReason::InitializationFailure, "error during init"),
                );
            }
            Delivery::Failed(_) => {
                self.kill_process(id, &KillReason::new(ExitReason::Other, "can't deliver a transaction"));
            }
        }
    }

    pub(super) fn process_died(&mut self, id: ProcessId) {
        let Some(record) = self.processes.get(id) else { return };
        let (subject, pid, importance) = (record.subject(), record.logged_pid(), record.importance);
        let (name, adj, state) = (record.key.name.clone(), importance.adj, importance.state);
        let standing = format!("{} {:<4}", adj.compact_label(), state.label());
        self.log(LogLevel::Info, format!("Process {name} (pid {pid}) has died: {standing}"));
        self.event("am_proc_died", Some(subject), &[&USER, &pid, &name, &adj.0, &(state as u8)]);
        self.remove_process(id, Departure::Died);
    }

    /// Takes a process off the list. Its components hear of it before the step ends.
    pub(super) fn remove_process(&mut self, id: ProcessId, how: Departure) {
        self.finish_anr_report(id, None);
        self.note_exit(id, None);
        self.await_reaping(id);
        self.timers.cancel(Timer::ProcessStart(id));
        let Some(record) = self.processes.remove(id) else { return };
        let how = match how {
            Departure::Died if !record.is_running() => {
                Departure::StartFailed(format!("{} was killed before it attached", record.key.name))
            }
            how => how,
        };
        self.emit(Effect::Forget(id));
        self.processes.unburied.push_back(Departed { record, how });
    }

    pub(super) fn await_reaping(&mut self, id: ProcessId) {
        let Some(record) = self.processes.get(id) else { return };
        let name = record.key.name.clone();
        match (record.phase, record.pid()) {
            (Phase::Forking(seq), _) => self.processes.abandoned_forks.insert(seq, name),
            (_, Some(pid)) => self.processes.unreaped.insert(pid, name),
            (_, None) => None,
        };
    }

    /// Tells the components of every removed process. That may kill more.
    pub(crate) fn bury_the_dead(&mut self) {
        while let Some(mut departed) = self.processes.unburied.pop_front() {
            self.refuse_waiting_commands(&mut departed);
            self.restart_if_persistent(&departed);
            self.components_process_departed(&departed);
            self.activities_process_departed(&departed);
        }
    }

    /// The pids, in order, of the processes that are off the list and that the zygote hasn't reaped yet.
    pub fn unreaped(&self) -> impl Iterator<Item = Pid> {
        self.processes.unreaped.keys().copied()
    }

    /// The processes whose next step takes real time, however the system's clock moves.
    pub fn processes_in_transit(&self) -> Vec<InTransit> {
        let transit = |pid, name: &str, doing| InTransit { pid, description: format!("{name} is {doing}") };
        let live = self.processes.iter().filter_map(|record| {
            let doing = match record.phase {
                Phase::Running(..) if record.crashing => "crashing",
                Phase::Running(..) if record.responsiveness.is_reporting() => "writing an ANR report",
                Phase::Running(..) => return None,
                _ => "starting",
            };
            Some(transit(record.pid(), &record.key.name, doing))
        });
        let unreaped = self.processes.unreaped.iter().map(|(&pid, name)| transit(Some(pid), name, "dying"));
        let abandoned = self.processes.abandoned_forks.values().map(|name| transit(None, name, "dying"));
        live.chain(unreaped).chain(abandoned).collect()
    }
}
