//! A scenario that is a program.

use std::ffi::OsString;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hostdroid_journal::KillPoint;
use hostdroid_protocol::device::Exit;
use hostdroid_sys::signals::Interrupts;
use hostdroid_sys::{PidFd, process, procfs, wait_readable};

use super::{Scenario, Verdict};
use crate::Device;
use crate::command::{milliseconds, quote, read_tail};
use crate::error::{Error, Result};

/// How much of the end of a failed run's output is kept.
const QUOTED_BYTES: u64 = 4096;

pub(super) struct Script<'a> {
    program: &'a OsString,
    args: &'a [OsString],
    invocation: &'a [OsString],
    /// Never read, so that every job sees it.
    interrupts: Interrupts,
}

impl<'a> Script<'a> {
    pub fn new(command: &'a [OsString], invocation: &'a [OsString]) -> Result<Self> {
        let (program, args) = command.split_first().ok_or_else(|| Error::new("no command to explore"))?;
        let interrupts = Interrupts::catch().map_err(Error::context("can't catch signals"))?;
        Ok(Self { program, args, invocation, interrupts })
    }

    fn run(&self, device: &Device, limit: Duration) -> io::Result<Verdict> {
        let output = tempfile::tempfile()?;
        let mut command = hostdroid_init::command_for(device.program(), device.dir(), self.program);
        command.args(self.args).stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output.try_clone()?);
        let mut child = command.process_group(0).spawn()?;
        let finished = self.wait(&child, limit);
        // Whatever it has left in the background goes too.
        procfs::tree(child.id() as i32).into_iter().for_each(process::kill_with_group);
        let code = Exit::from(child.wait()?).shell_code();
        let output = read_tail(output, QUOTED_BYTES)?;
        let output: String = output.lines().map(|line| format!("\n  | {line}")).collect();
        Ok(match (finished?, code) {
            (true, 0) => Verdict::Passed,
            (true, code) => Verdict::Failed(format!("the command exited with {code}{output}")),
            (false, _) => Verdict::Hung(format!("the command did not finish within {limit:.1?}{output}")),
        })
    }

    /// Returns whether `child` has ended in time.
    fn wait(&self, child: &Child, limit: Duration) -> io::Result<bool> {
        let child = PidFd::open(child.id() as i32)?;
        match wait_readable(&[self.interrupts.as_fd(), child.as_fd()], Instant::now().checked_add(limit))? {
            Some(0) => Err(io::ErrorKind::Interrupted.into()),
            ready => Ok(ready.is_some()),
        }
    }
}

impl Scenario for Script<'_> {
    fn play(&self, device: &Arc<Device>, limit: Duration) -> Result<Verdict> {
        self.run(device, limit).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => Error::new("interrupted"),
            _ => Error::new(format!("can't run {}: {error}", self.program.display())),
        })
    }

    fn repeat_command(&self, point: &KillPoint, outlasted: Option<Duration>) -> String {
        let limit = outlasted.map(|limit| ["--timeout".to_owned(), milliseconds(limit)]);
        let only = ["--only".to_owned(), point.to_string(), "--".to_owned()];
        let options: Vec<OsString> = limit.into_iter().flatten().chain(only).map(Into::into).collect();
        quote(self.invocation.iter().chain(&options).chain([self.program]).chain(self.args))
    }
}
