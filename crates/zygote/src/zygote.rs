//! The zygote's loop.

use std::collections::HashSet;
use std::io;
use std::ops::ControlFlow;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Instant;

use hostdroid_binder::system::{SYSTEM_UID, UidTable};
use hostdroid_journal::{Buffer, Journal, Priority, What, Writer};
use hostdroid_protocol::device::{
    AppParameters, AppStart, BootParameters, BootReport, Exit, Link, SYSTEM_SERVER, ZYGOTE, ZygoteReport,
    ZygoteRequest,
};
use hostdroid_sys::{process, procfs, title};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

use crate::child::{Inheritance, Runtime, Specialization};
use crate::pool::{Pool, Spare};
use crate::reports::ServerLink;

type InitLink = Link<BootReport, ()>;

struct Zygote {
    parameters: BootParameters,
    inheritance: Inheritance,
    journal: Journal,
    uids: UidTable,
    init: InitLink,
    /// The device's lock. Holding it keeps a new boot out until this tree is gone, should init be killed.
    _lock: OwnedFd,
    child_exits: SignalFd,
    server_pid: i32,
    server: ServerLink,
    pool: Pool,
    apps: HashSet<i32>,
}

pub(crate) fn run(built_in_apps: fn(AppStart) -> !) -> io::Result<()> {
    let mut zygote = Zygote::start(built_in_apps)?;
    let outcome = zygote.serve();
    zygote.end_children();
    outcome
}

impl Zygote {
    fn start(built_in_apps: fn(AppStart) -> !) -> io::Result<Self> {
        title::set(ZYGOTE);
        let init = InitLink::from_stdin()?;
        let (parameters, fds) = init.recv_opening::<BootParameters>()?;
        let [journal_fd, lock] = <[OwnedFd; 2]>::try_from(fds).map_err(|_| io::ErrorKind::InvalidData)?;
        // Init's death shows as the end of its link. This only makes sure that the zygote is awake to see it.
        process::signal_on_parent_death(parameters.init_pid, Signal::SIGCONT);
        // The kernel hangs up on a stopped process that has lost its parent, which would skip the clean-up.
        (Signal::SIGCHLD | Signal::SIGHUP).thread_set_mask()?;
        let child_exits = SignalFd::with_flags(&SigSet::from(Signal::SIGCHLD), SfdFlags::SFD_CLOEXEC)?;
        let zygote_pid = std::process::id() as i32;
        let journal = Journal::open(&journal_fd)?;
        journal.name_process(zygote_pid, ZYGOTE);
        let uids = UidTable::open(parameters.dir.path())?;

        let (server, server_end) = Link::pair()?;
        let server_pid = spawn_system_server(server_end).inspect_err(|error| {
            let _ = init.send(&BootReport::Failed { cause: error.to_string() });
        })?;
        uids.assign(server_pid, SYSTEM_UID)?;
        match server.send_opening(&(&parameters, zygote_pid), &[journal_fd.as_fd(), init.as_fd()]) {
            // It has died already. The loop finds out how.
            Err(error)
                if matches!(error.kind(), io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset) => {}
            sent => sent?,
        }
        Ok(Self {
            parameters,
            inheritance: Inheritance { zygote_pid, journal: journal_fd, built_in_apps },
            journal,
            uids,
            init,
            _lock: lock,
            child_exits,
            server_pid,
            server: ServerLink::new(server),
            pool: Pool::new(),
            apps: HashSet::new(),
        })
    }

    /// Returns when init or system_server has gone.
    fn serve(&mut self) -> io::Result<()> {
        while self.turn()?.is_continue() {}
        Ok(())
    }

    fn turn(&mut self) -> io::Result<ControlFlow<()>> {
        let readable = |fd| PollFd::new(fd, PollFlags::POLLIN);
        let mut fds =
            [readable(self.init.as_fd()), readable(self.child_exits.as_fd()), self.server.poll_fd()];
        let refill = self.pool.next_due();
        let timeout = refill.map(|(_, at)| at.saturating_duration_since(Instant::now()).into());
        match ppoll(&mut fds, timeout, None) {
            Err(Errno::EINTR) => return Ok(ControlFlow::Continue(())),
            polled => polled?,
        };
        let [init, child_exits, server] = fds.map(|fd| fd.revents().unwrap_or(PollFlags::empty()));
        if !init.is_empty() {
            return Ok(ControlFlow::Break(()));
        }
        if !child_exits.is_empty() {
            self.child_exits.read_signal()?;
            while let Some((pid, status)) = process::reap_any() {
                self.child_ended(pid, status.into());
                if pid == self.server_pid {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        self.server.flush();
        if server.intersects(PollFlags::POLLHUP | PollFlags::POLLERR) {
            return Ok(ControlFlow::Break(()));
        } else if server.contains(PollFlags::POLLIN) {
            self.handle(self.server.recv()?);
        } else if let Some((runtime, _)) = refill.filter(|(_, at)| *at <= Instant::now()) {
            let spare = self.fork_child(Some(runtime)).ok();
            self.pool.supply(runtime, spare);
        }
        Ok(ControlFlow::Continue(()))
    }

    fn handle(&mut self, request: ZygoteRequest) {
        match request {
            ZygoteRequest::Fork { seq, process_name, uid, library } => {
                let app = AppParameters { dir: self.parameters.dir.clone(), seq, process_name };
                let report =
                    match self.start_app(uid, Specialization { app, library: library.map(Into::into) }) {
                        Ok(pid) => ZygoteReport::Forked { seq, pid },
                        Err(error) => ZygoteReport::ForkFailed { seq, cause: error.to_string() },
                    };
                self.server.report(report);
            }
            ZygoteRequest::Kill { pid } if self.apps.contains(&pid) => process::kill_with_group(pid),
            ZygoteRequest::Kill { .. } => {}
        }
    }

    fn start_app(&mut self, uid: u32, specialization: Specialization) -> io::Result<i32> {
        self.journal.trace(Writer::current(), What::Mark, "", "fork");
        // A spare that someone has killed must not cost the launch.
        if let Some(spare) =
            self.pool.take(specialization.runtime()).filter(|spare| !procfs::is_doomed(spare.pid))
            && let Ok(pid) = self.specialize(spare, uid, specialization.clone())
        {
            return Ok(pid);
        }
        let spare = self.fork_child(None)?;
        self.specialize(spare, uid, specialization)
    }

    fn specialize(
        &mut self,
        Spare { pid, orders }: Spare,
        uid: u32,
        specialization: Specialization,
    ) -> io::Result<i32> {
        self.uids.assign(pid, uid)?;
        orders.send(specialization).map_err(io::Error::other)?;
        self.apps.insert(pid);
        self.log(Priority::Debug, &format!("Forked child process {pid}"));
        Ok(pid)
    }

    fn fork_child(&mut self, expected: Option<Runtime>) -> io::Result<Spare> {
        let inheritance = self.inheritance.try_clone()?;
        let (mut orders, childs_orders) = ipc_channel::ipc::channel()?;
        let pid = process::fork(&mut [self, &mut orders], || inheritance.live(expected, childs_orders))?;
        Ok(Spare { pid, orders })
    }

    fn child_ended(&mut self, pid: i32, how: Exit) {
        process::kill_group(pid);
        let was_app = self.apps.remove(&pid);
        if !was_app && pid != self.server_pid {
            return self.pool.forget(pid);
        }
        self.journal.trace(Writer::main_thread(pid), What::Death, "", &how.to_string());
        self.log(Priority::Info, &format!("Process {pid} {how}"));
        if was_app {
            self.server.report(ZygoteReport::Exited { pid, how });
        } else {
            self.log(
                Priority::Error,
                &format!("Exit zygote because system server (pid {pid}) has terminated"),
            );
            let _ = self.init.try_send(&BootReport::ServerExited(how));
        }
    }

    fn end_children(&mut self) {
        let children = procfs::children(self.inheritance.zygote_pid);
        children.iter().copied().for_each(process::kill_with_group);
        for pid in children {
            if let Some(status) = process::reap(pid) {
                self.child_ended(pid, status.into());
            }
        }
    }

    fn log(&self, priority: Priority, message: &str) {
        self.journal.log(
            Writer::main_thread(self.inheritance.zygote_pid),
            Buffer::Main,
            priority,
            "Zygote",
            message,
        );
    }
}

fn spawn_system_server(link: OwnedFd) -> io::Result<i32> {
    let program = std::env::current_exe()?.with_file_name(SYSTEM_SERVER);
    let spawned = Command::new(&program).arg0(SYSTEM_SERVER).stdin(link).process_group(0).spawn();
    let child =
        spawned.map_err(|error| io::Error::other(format!("can't run {}: {error}", program.display())))?;
    Ok(child.id() as i32)
}
