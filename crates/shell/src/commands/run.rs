//! `run`.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::process::Child;
use std::time::Instant;

use clap::{Args, ValueHint};
use hostdroid_protocol::device::Exit;
use hostdroid_sys::signals::{Interrupt, Interrupts};
use hostdroid_sys::{PidFd, procfs, wait_readable};
use nix::sys::signal::Signal;

use super::boot::{BootArgs, own_program};
use crate::cli::Run;
use crate::{Error, Result, Shell};

/// Boot a throwaway device, run a command with it, clean up, and exit as the command did
#[derive(Args)]
#[command(
    after_help = "Example:\n  hostdroid run --install AndroidManifest.xml -- hostdroid am start -W -n org.example.notes/.List"
)]
pub(super) struct RunCommand {
    /// Install this first: whatever `pm install` takes
    #[arg(long, value_name = "PATH")]
    install: Vec<PathBuf>,
    #[command(flatten)]
    boot: BootArgs,
    /// The command, which gets HOSTDROID_DEVICE
    #[arg(value_name = "CMD", required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

impl Run for RunCommand {
    fn run(self, _: &Shell) -> Result {
        let interrupts = Interrupts::catch()?;
        let (_device, shell) = self.boot.throwaway()?;
        for path in &self.install {
            stop_if_interrupted(&interrupts)?;
            super::pm::install_path(&shell, path)?;
        }
        stop_if_interrupted(&interrupts)?;
        match supervise(self.spawn(&shell)?, &interrupts)?.shell_code() {
            0 => Ok(()),
            code => Err(Error::silent(code)),
        }
    }
}

impl RunCommand {
    fn spawn(&self, shell: &Shell) -> Result<Child> {
        let (program, args) = self.command.split_first().ok_or_else(|| Error::new("no command to run"))?;
        hostdroid_init::command_for(&own_program()?, shell.dir(), program).args(args).spawn().map_err(
            |error| {
                let code_as_in_a_shell = if error.kind() == ErrorKind::NotFound { 127 } else { 126 };
                Error::new(format!("can't run {}: {error}", program.display())).with_code(code_as_in_a_shell)
            },
        )
    }
}

fn stop_if_interrupted(interrupts: &Interrupts) -> Result {
    match wait_readable(&[interrupts.as_fd()], Some(Instant::now()))? {
        Some(_) => Err(Error::silent(Exit::Signal(interrupts.wait()?.signal as i32).shell_code())),
        None => Ok(()),
    }
}

/// Waits for `child`. The device stays up meanwhile, so that a command that is interrupted can tidy up.
fn supervise(mut child: Child, interrupts: &Interrupts) -> Result<Exit> {
    let pid = child.id() as i32;
    let exit = PidFd::open(pid)?;
    let mut signalled: Vec<PidFd> = Vec::new();
    while wait_readable(&[exit.as_fd(), interrupts.as_fd()], None)? == Some(1) {
        let Interrupt { signal, from_terminal } = interrupts.wait()?;
        // A terminal has told the command itself, which may be a shell that thinks nothing of Ctrl-C.
        if !from_terminal {
            let signal = if signalled.is_empty() { signal } else { Signal::SIGKILL };
            let tree: Vec<_> =
                procfs::tree(pid).into_iter().filter_map(|pid| PidFd::open(pid).ok()).collect();
            tree.iter().for_each(|process| _ = process.send_signal(signal));
            signalled.extend(tree);
        }
    }
    // A script's background jobs ignore SIGINT.
    signalled.iter().for_each(|process| _ = process.send_signal(Signal::SIGKILL));
    Ok(child.wait()?.into())
}
