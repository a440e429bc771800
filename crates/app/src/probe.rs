//! Tells the system, from a binder thread, whether the main thread has drained and where it is if not.

use std::fmt::Write;
use std::time::{Duration, Instant};

use hostdroid_binder::system::{handled_count, sync};
use hostdroid_binder::{Interface, Result};
use hostdroid_protocol::process::{IProcessProbe, Pid, ProbeAnswer, ProbeRound, RunState};

use crate::activity_thread::ActivityThread;
use crate::instrumentation;

/// A thread that is computing, or waiting for the processor or another process, gets this long to finish.
const BUSY_PATIENCE: Duration = Duration::from_secs(1);

pub(crate) struct ProcessProbe;

impl Interface for ProcessProbe {}

impl IProcessProbe for ProcessProbe {
    fn drain(&self, round: ProbeRound, patience: Duration) -> Result<()> {
        ActivityThread::get().activity_manager.report_drained(round, drain(patience))
    }
}

fn drain(patience: Duration) -> ProbeAnswer {
    if sync(patience.max(BUSY_PATIENCE)).is_err() {
        return ProbeAnswer::Stuck("a binder thread is in a oneway call or a death recipient".to_owned());
    }
    let (this, start) = (ActivityThread::get(), Instant::now());
    let queue = this.main.looper().queue();
    loop {
        if let Some(messages) = queue.wait_until_drained(patience) {
            return ProbeAnswer::Drained { work_done: messages + handled_count() };
        }
        let age = queue.running().map_or(Duration::ZERO, |running| running.since.elapsed());
        let asleep =
            RunState::of(Pid::own()) == Some(RunState::Sleeping) && this.main_call.blocked_on().is_none();
        if (asleep && age >= patience) || age.max(start.elapsed()) >= BUSY_PATIENCE {
            return ProbeAnswer::Stuck(format!("its main thread is {}", describe_main_thread()));
        }
    }
}

/// The message and the callback that the main thread is in, and the binder call that it waits on.
pub(crate) fn describe_main_thread() -> String {
    let this = ActivityThread::get();
    let Some(running) = this.main.looper().queue().running() else {
        return "waiting for a message".to_owned();
    };
    let mut text = format!("in {} for {} ms", running.origin, running.since.elapsed().as_millis());
    if let Some(callback) = instrumentation::main_thread_callback() {
        let _ = write!(text, ", inside {callback}");
    }
    if let Some(call) = this.main_call.blocked_on() {
        let _ = write!(text, ", waiting on {}#{} in pid {}", call.interface, call.method, call.peer_pid);
    }
    text
}
