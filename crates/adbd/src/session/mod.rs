//! A command or an interactive shell on a stream: the `shell` and `exec` services.

mod input;
mod output;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::thread;
use std::time::Duration;

use hostdroid_sys::terminal;
use nix::errno::Errno;
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use self::input::Input;
use crate::children::Child;
use crate::server::Config;
use crate::stream::Stream;

/// How long a command whose host has gone gets to end, before each firmer step.
const GRACE: Duration = Duration::from_secs(3);

/// What the first byte of a frame says that it holds.
const STDIN: u8 = 0;
const STDOUT: u8 = 1;
const STDERR: u8 = 2;
const EXIT: u8 = 3;
const CLOSE_STDIN: u8 = 4;
const WINDOW_SIZE: u8 = 5;

#[derive(Debug, PartialEq)]
pub(crate) struct Request {
    /// Empty for an interactive shell.
    pub command: OsString,
    pub terminal: bool,
    pub framing: Framing,
    pub term: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Framing {
    /// Plain bytes, with stderr among them and no exit code.
    None,
    V2,
}

impl Framing {
    fn send(self, mut stream: &Stream, id: u8, bytes: &[u8]) -> io::Result<()> {
        match self {
            Framing::None if id == EXIT => Ok(()),
            Framing::None => stream.write_all(bytes),
            Framing::V2 => {
                stream.write_all(&[&[id][..], &(bytes.len() as u32).to_le_bytes(), bytes].concat())
            }
        }
    }
}

/// This side's ends of the child's standard streams.
struct Ends {
    stdin: File,
    /// Stdout and stderr. There is no second where they share a pipe or a terminal.
    outputs: [Option<File>; 2],
}

pub(crate) fn serve(stream: &Stream, config: &Config, request: &Request) -> io::Result<()> {
    let (child, ends) = match start(config, request) {
        Ok(started) => started,
        Err(error) => {
            request.framing.send(stream, STDERR, format!("cannot start a shell: {error}\n").as_bytes())?;
            return request.framing.send(stream, EXIT, &[126]);
        }
    };
    let outcome = converse(stream, request, &child, ends);
    hang_up(&child);
    outcome
}

fn start(config: &Config, request: &Request) -> io::Result<(Child, Ends)> {
    let mut command = config.shell.command(&request.command);
    command.current_dir(config.shell.storage().root()).env("TERM", request.term.as_deref().unwrap_or("dumb"));
    terminal::start_session(&mut command, request.terminal);
    let ends = if request.terminal {
        attach_terminal(&mut command)
    } else {
        attach_pipes(&mut command, request.framing)
    }?;
    // A child that doesn't read must not hold up the thread that feeds it once the session is over.
    fcntl(&ends.stdin, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    Ok((config.children.spawn(command)?, ends))
}

fn attach_terminal(command: &mut Command) -> io::Result<Ends> {
    let (controller, terminal) = terminal::open_pair()?;
    command.stdin(terminal.try_clone()?).stdout(terminal.try_clone()?).stderr(terminal);
    Ok(Ends { stdin: controller.try_clone()?, outputs: [Some(controller), None] })
}

fn attach_pipes(command: &mut Command, framing: Framing) -> io::Result<Ends> {
    let pipe = || io::pipe().map(|(reader, writer)| [OwnedFd::from(reader), writer.into()].map(File::from));
    let ([childs_stdin, stdin], [stdout, childs_stdout]) = (pipe()?, pipe()?);
    let (stderr, childs_stderr) = match framing {
        Framing::V2 => pipe().map(|[reader, writer]| (Some(reader), writer))?,
        Framing::None => (None, childs_stdout.try_clone()?),
    };
    command.stdin(childs_stdin).stdout(childs_stdout).stderr(childs_stderr);
    Ok(Ends { stdin, outputs: [Some(stdout), stderr] })
}

/// Carries input and output until the command ends or the host leaves, and closes the stream.
fn converse(stream: &Stream, request: &Request, child: &Child, ends: Ends) -> io::Result<()> {
    let (session_over, session) = io::pipe()?;
    let input = Input { stream, request, stdin: Some(ends.stdin), session_over };
    thread::scope(|scope| {
        thread::Builder::new().name("adb stdin".into()).spawn_scoped(scope, || input.forward())?;
        let outcome = output::forward(stream, request, child, ends.outputs).and_then(|()| {
            let status = child.status.recv().map_err(io::Error::other)?;
            let code = status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1);
            request.framing.send(stream, EXIT, &[code as u8])
        });
        stream.close();
        if request.framing == Framing::None && !request.terminal {
            // Closing is the only way that `adb exec-in` has to end its input, all of which must arrive.
            let _ = child.pidfd.wait(Some(GRACE));
        }
        drop(session);
        outcome
    })
}

/// Ends a command whose host has gone. What it started with `nohup` lives on, until the device stops.
fn hang_up(child: &Child) {
    if child.pidfd.has_exited() {
        return;
    }
    let _ = killpg(Pid::from_raw(child.pid), Signal::SIGHUP);
    if !child.pidfd.wait(Some(GRACE)).unwrap_or(false) {
        let _ = killpg(Pid::from_raw(child.pid), Signal::SIGKILL);
    }
}

/// Waits until one of `events` has happened, and tells which have. A closed or failed descriptor counts.
pub(crate) fn ready<const N: usize>(
    events: [Option<(BorrowedFd<'_>, PollFlags)>; N],
    timeout: PollTimeout,
) -> io::Result<[bool; N]> {
    let mut fds: Vec<_> = events.iter().flatten().map(|(fd, flags)| PollFd::new(*fd, *flags)).collect();
    while let Err(error) = poll(&mut fds, timeout) {
        if error != Errno::EINTR {
            return Err(error.into());
        }
    }
    let mut answers = fds.iter().map(|fd| fd.any() != Some(false));
    Ok(events.map(|event| event.is_some() && answers.next() == Some(true)))
}
