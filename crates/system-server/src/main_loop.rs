//! The main thread: the zygote's reports and the timers.

use std::io;
use std::os::fd::AsFd;

use hostdroid_activity_manager::ActivityManager;
use hostdroid_protocol::device::ZygoteReport;
use hostdroid_protocol::process::{Pid, StartSeq};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::server::Server;

/// Returns only when the zygote can't be heard any more.
pub(crate) fn run(server: &Server) -> io::Error {
    loop {
        if let Err(error) = handle_next(server) {
            return error;
        }
    }
}

fn handle_next(server: &Server) -> io::Result<()> {
    let mut sources =
        [server.start.zygote.as_fd(), server.alarm.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
    match poll(&mut sources, PollTimeout::NONE) {
        Err(Errno::EINTR) => return Ok(()),
        polled => polled?,
    };
    let [reported, due] = sources.map(|source| source.any().unwrap_or(true));
    if reported {
        let report = server.start.zygote.recv()?;
        server.step(|manager| hear(manager, report));
    }
    if due {
        server.with_core(|core| {
            core.clock.alarm_is_stale();
            core.step(server, ActivityManager::fire_timer);
        });
    }
    Ok(())
}

fn hear(manager: &mut ActivityManager, report: ZygoteReport) {
    match report {
        ZygoteReport::Forked { seq, pid } => manager.process_forked(StartSeq(seq), Pid(pid)),
        ZygoteReport::ForkFailed { seq, cause } => manager.fork_failed(StartSeq(seq), &cause),
        ZygoteReport::Exited { pid, how } => manager.process_reaped(Pid(pid), how),
    }
}
