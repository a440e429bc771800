//! One life of the framework: a zygote, its system_server and their apps.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use hostdroid_protocol::device::{BootParameters, BootReport, Exit, Link, SYSTEM_SERVER, ZYGOTE};
use hostdroid_sys::{procfs, title};

use crate::messages::FrameworkPids;

pub(super) struct Framework {
    pub zygote_pid: i32,
    /// None once the zygote and system_server have both closed it.
    link: Option<Link<(), BootReport>>,
    /// Known once the boot has completed.
    system_server_pid: Option<i32>,
    server_exit: Option<Exit>,
}

/// What the zygote inherits.
pub(super) struct Descriptors<'a> {
    pub journal: BorrowedFd<'a>,
    pub lock: BorrowedFd<'a>,
    pub stdout: OwnedFd,
    pub stderr: OwnedFd,
}

impl Framework {
    pub fn start(program: &Path, parameters: &BootParameters, inherited: Descriptors) -> io::Result<Self> {
        let (link, zygotes_end) = Link::pair()?;
        link.send_opening(parameters, &[inherited.journal, inherited.lock])?;
        let zygote = Command::new(program)
            .arg0(title::with_room(ZYGOTE))
            .env("HOSTDROID_DEVICE", parameters.dir.path())
            .stdin(zygotes_end)
            .stdout(inherited.stdout)
            .stderr(inherited.stderr)
            .process_group(0)
            .spawn()
            .map_err(|error| io::Error::other(format!("can't run {}: {error}", program.display())))?;
        Ok(Self {
            zygote_pid: zygote.id() as i32,
            link: Some(link),
            system_server_pid: None,
            server_exit: None,
        })
    }

    pub fn link(&self) -> Option<BorrowedFd<'_>> {
        self.link.as_ref().map(AsFd::as_fd)
    }

    /// Reads one report. An error is the framework's own account of why it can't boot.
    pub fn read_report(&mut self) -> Result<(), String> {
        match self.link.as_ref().map(Link::recv) {
            Some(Ok(BootReport::Completed { system_server_pid })) => {
                self.system_server_pid = Some(system_server_pid)
            }
            Some(Ok(BootReport::Failed { cause })) => return Err(cause),
            Some(Ok(BootReport::ServerExited(how))) => self.server_exit = Some(how),
            _ => self.link = None,
        }
        Ok(())
    }

    pub fn has_booted(&self) -> bool {
        self.system_server_pid.is_some()
    }

    /// The pids, if it has booted and nobody has killed it.
    pub fn usable(&self) -> Option<FrameworkPids> {
        let pids = FrameworkPids { zygote: self.zygote_pid, system_server: self.system_server_pid? };
        (!procfs::is_doomed(pids.system_server) && !procfs::is_doomed(pids.zygote)).then_some(pids)
    }

    /// Which process ended the framework, and how, given how the zygote ended.
    pub fn first_to_end(&self, zygote_exit: Exit) -> (&'static str, Exit) {
        self.server_exit.map_or((ZYGOTE, zygote_exit), |how| (SYSTEM_SERVER, how))
    }
}
