//! Carries out what the activity manager asks for.

use std::collections::VecDeque;
use std::fmt::Display;

use hostdroid_activity_manager::{ActivityManager, Effect, EventRecord, LogLevel};
use hostdroid_journal::{self as journal, Buffer, Priority};
use hostdroid_package_manager::set_stopped;
use hostdroid_protocol::device::{ZygoteRequest, boot_completed, boot_failed};
use hostdroid_protocol::process::Pid;
use nix::sys::signal::{Signal, kill};

use crate::server::{Core, Server};
use crate::{activity, component, window};

/// The effects that wait their turn. One that fails adds the manager's answer at the back.
pub(crate) type Backlog = VecDeque<Effect>;

impl Core {
    pub fn step<R>(&mut self, server: &Server, input: impl FnOnce(&mut ActivityManager) -> R) -> R {
        let mut backlog = Backlog::new();
        let result = self.feed(&mut backlog, input);
        self.drain(server, &mut backlog);
        result
    }

    /// Gives the manager an input in the middle of a step, as when an effect has failed.
    pub fn feed<R>(&mut self, backlog: &mut Backlog, input: impl FnOnce(&mut ActivityManager) -> R) -> R {
        let (result, effects) = self.manager.step(self.clock.now(), input);
        self.steps += 1;
        // Nothing more goes to a process that is gone, not even what is ahead in the backlog.
        for effect in &effects {
            if let Effect::Forget(process) = effect {
                self.apps.forget(*process);
            }
        }
        backlog.extend(effects);
        result
    }

    fn drain(&mut self, server: &Server, backlog: &mut Backlog) {
        while let Some(effect) = backlog.pop_front() {
            self.carry_out(server, effect, backlog);
        }
    }

    fn carry_out(&mut self, server: &Server, effect: Effect, backlog: &mut Backlog) {
        match effect {
            Effect::Fork { seq, process_name, uid, library } => {
                journal::mark("startProcess");
                let request = ZygoteRequest::Fork { seq: seq.0, process_name, uid: uid.0, library };
                if let Err(error) = server.start.zygote.send(&request) {
                    self.feed(backlog, |manager| manager.fork_failed(seq, &error.to_string()));
                }
            }
            // If the zygote is gone, init is ending every app anyway.
            Effect::Kill(Pid(pid)) => _ = server.start.zygote.send(&ZygoteRequest::Kill { pid }),
            Effect::KillStranger(pid) => kill_stranger(pid),
            // `feed` has seen to it.
            Effect::Forget(_) => {}
            Effect::Send(process, command) => {
                if let Err(why) = self.apps.send(process, &command, server.common_services()) {
                    self.feed(backlog, |manager| manager.delivery_failed(process, command, why));
                }
            }
            // The kernel refuses to lower it past where it began, unless we are privileged.
            Effect::SetOomScoreAdj(pid, adj) => {
                _ = std::fs::write(format!("/proc/{pid}/oom_score_adj"), adj.to_string())
            }
            Effect::SetStopped(package, stopped) => set_stopped(&server.start.dir, &package, stopped),
            Effect::Log { level, tag, message } => {
                journal::log(Buffer::System, priority(level), tag, &message)
            }
            Effect::Event(event) => record(&event),
            Effect::Report(report) => self.dropbox.add(report),
            Effect::RefuseCommand(reply, cause) => reply.send(&Err(cause)),
            Effect::BootCompleted => finish_booting(server),
            Effect::Activity(effect) => activity::carry_out(effect),
            Effect::Window(effect) => window::carry_out(&self.window_clients, effect),
            Effect::Component(effect) => component::carry_out(effect),
        }
    }
}

fn kill_stranger(pid: Pid) {
    // 0 would mean our own process group.
    if pid.0 > 0 && pid != Pid::own() {
        let _ = kill(nix::unistd::Pid::from_raw(pid.0), Signal::SIGKILL);
    }
}

fn priority(level: LogLevel) -> Priority {
    match level {
        LogLevel::Info => Priority::Info,
        LogLevel::Warn => Priority::Warn,
        LogLevel::Error => Priority::Error,
    }
}

fn record(EventRecord { tag, fields, subject }: &EventRecord) {
    journal::event_log(tag, &fields.iter().map(|field| field as &dyn Display).collect::<Vec<_>>());
    if let Some(subject) = subject {
        let detail = serde_json::json!({ "fields": fields });
        journal::system_event(tag, subject.pid.map(|pid| pid.0), &subject.process, detail);
    }
}

fn finish_booting(server: &Server) {
    for (name, service) in server.common_services() {
        if let Err(error) = server.publish(name, service.clone()) {
            boot_failed(&format!("can't register the service `{name}`: {error}"));
        }
    }
    boot_completed();
}
