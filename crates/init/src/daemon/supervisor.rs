//! Init's loop: it keeps a framework running, and serves commands meanwhile.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::path::PathBuf;

use hostdroid_binder::ServiceManager;
use hostdroid_journal::{Buffer, Journal, LogCursor, Priority, What, Writer};
use hostdroid_protocol::device::{BootParameters, Exit, ZYGOTE};
use hostdroid_sys::process;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::Signal;
use nix::sys::signalfd::SignalFd;

use super::adbd::Adbd;
use super::claim::Claim;
use super::clients::Clients;
use super::framework::{Descriptors, Framework};
use super::output::Stream;
use super::{INIT, Launcher};
use crate::messages::{Greeting, Launch, Launched, Reply};

/// How many frameworks in a row may die while booting before init gives up.
const BOOT_ATTEMPTS: u32 = 10;
/// How much of the log explains a failed boot.
const QUOTED_ENTRIES: usize = 5;

/// Why a device has ended.
pub(super) enum Ending {
    /// By a signal, which is what `shutdown` sends, or by the removal of its directory.
    Asked,
    /// The owner of a throwaway device has gone.
    Abandoned,
    Failed(String),
}

impl<E: std::error::Error> From<E> for Ending {
    fn from(error: E) -> Self {
        Self::Failed(error.to_string())
    }
}

#[derive(Clone, Copy)]
enum Source {
    Launcher,
    Framework,
    Output(usize),
    Listener,
    Client(usize),
    Signals,
}

pub(super) struct Supervisor<'a> {
    claim: &'a Claim,
    launch: &'a Launch,
    launcher: &'a Launcher,
    signals: SignalFd,
    journal: Journal,
    journal_fd: OwnedFd,
    _service_manager: ServiceManager,
    zygote_program: PathBuf,
    /// Stdout and stderr.
    output: [Stream; 2],
    clients: Clients,
    adbd: Option<Adbd>,
    has_ever_booted: bool,
    failed_boots: u32,
}

impl<'a> Supervisor<'a> {
    pub fn start(
        claim: &'a Claim,
        launch: &'a Launch,
        launcher: &'a Launcher,
        signals: SignalFd,
    ) -> io::Result<Self> {
        let (journal, journal_fd) = Journal::create()?;
        hostdroid_journal::join(Journal::open(&journal_fd)?, INIT);
        hostdroid_journal::send_tracing_to(Buffer::System);
        let service_manager = hostdroid_binder::system::host_service_manager(claim.dir.path())
            .map_err(|status| io::Error::other(format!("can't start the service manager: {status}")))?;
        let mut adbd = launch.adb.as_ref().map(|options| Adbd::listen(options, claim)).transpose()?;
        adbd.iter_mut().try_for_each(|adbd| adbd.start(journal_fd.as_fd(), claim))?;
        Ok(Self {
            claim,
            launch,
            launcher,
            signals,
            journal,
            journal_fd,
            _service_manager: service_manager,
            zygote_program: std::env::current_exe()?.with_file_name(ZYGOTE),
            output: [Stream::new(Priority::Info, "System.out")?, Stream::new(Priority::Warn, "System.err")?],
            clients: Clients::default(),
            adbd,
            has_ever_booted: false,
            failed_boots: 0,
        })
    }

    /// Returns once no other process of the device is left.
    pub fn run(mut self) -> Ending {
        let ending = loop {
            if let Err(ending) = self.run_framework() {
                break ending;
            }
        };
        process::end_descendants(None);
        self.flush_output();
        if let Ending::Failed(cause) = &ending {
            self.clients.answer_waiting(&Reply::Failed(cause.clone()));
        }
        ending
    }

    /// Boots a framework, and returns when it has died and all its processes are gone.
    fn run_framework(&mut self) -> Result<(), Ending> {
        let mut boot_log = LogCursor::new(&[Buffer::Main, Buffer::System, Buffer::Crash]);
        self.journal.skip_log(&mut boot_log);
        let mut framework = self.start_framework()?;
        let zygote_exit = loop {
            if let Some(how) = self.turn(&mut framework)? {
                break how;
            }
        };
        process::end_descendants(self.adbd_pid());
        while framework.link().is_some() {
            framework.read_report().map_err(Ending::Failed)?;
        }
        self.flush_output();
        let (name, how) = framework.first_to_end(zygote_exit);
        self.failed_boots = if framework.has_booted() { 0 } else { self.failed_boots + 1 };
        if self.failed_boots == BOOT_ATTEMPTS {
            return Err(Ending::Failed(format!("{name} {how}{}", self.complaints(boot_log))));
        }
        hostdroid_journal::log(
            Buffer::System,
            Priority::Warn,
            INIT,
            &format!("{name} {how}; rebooting the framework"),
        );
        Ok(())
    }

    fn start_framework(&self) -> io::Result<Framework> {
        let parameters = BootParameters {
            dir: self.claim.dir.clone(),
            clock: self.launch.clock,
            init_pid: own_pid(),
            first_boot: !self.has_ever_booted,
        };
        let inherited = Descriptors {
            journal: self.journal_fd.as_fd(),
            lock: self.claim.lock.as_fd(),
            stdout: self.output[0].writer()?,
            stderr: self.output[1].writer()?,
        };
        Framework::start(&self.zygote_program, &parameters, inherited)
    }

    /// Waits for something to happen and deals with it. Returns how the zygote has ended, if it has.
    fn turn(&mut self, framework: &mut Framework) -> Result<Option<Exit>, Ending> {
        let mut zygote_exit = None;
        // Backwards, so that dropping a client moves none that has yet to be served.
        for source in self.wait(framework)?.into_iter().rev() {
            match source {
                Source::Launcher => return Err(Ending::Abandoned),
                Source::Framework => framework.read_report().map_err(Ending::Failed)?,
                Source::Output(index) => self.output[index].pump(&self.journal)?,
                Source::Listener => {
                    let adb_port = self.adbd.as_ref().map(|adbd| adbd.port);
                    let greeting = Greeting { init_pid: own_pid(), clock: self.launch.clock, adb_port };
                    self.clients.accept(&self.claim.listener, &greeting, self.journal_fd.as_fd());
                }
                Source::Client(index) => {
                    self.clients.serve(index, || {
                        self.output.iter_mut().for_each(|stream| stream.flush(&self.journal))
                    });
                }
                Source::Signals => {
                    match self.signals.read_signal()?.map(|signal| Signal::try_from(signal.ssi_signo as i32))
                    {
                        Some(Ok(Signal::SIGCHLD)) | None => zygote_exit = self.reap(framework.zygote_pid),
                        Some(Ok(Signal::SIGIO)) if self.claim.is_reachable() => {}
                        Some(_) => return Err(Ending::Asked),
                    }
                }
            }
        }
        if framework.has_booted() && !std::mem::replace(&mut self.has_ever_booted, true) {
            let _ = self.launcher.send(&Launched::Booted);
        }
        self.clients.announce_framework(|| framework.usable());
        Ok(zygote_exit)
    }

    fn wait(&self, framework: &Framework) -> nix::Result<Vec<Source>> {
        let mut sources = vec![(Source::Signals, self.signals.as_fd())];
        sources.extend(self.launch.throwaway.then(|| (Source::Launcher, self.launcher.as_fd())));
        sources.extend(framework.link().map(|link| (Source::Framework, link)));
        sources.extend(
            self.output.iter().enumerate().map(|(index, stream)| (Source::Output(index), stream.as_fd())),
        );
        sources.extend(self.clients.has_room().then(|| (Source::Listener, self.claim.listener.as_fd())));
        sources.extend(self.clients.fds().enumerate().map(|(index, fd)| (Source::Client(index), fd)));
        let mut fds: Vec<_> = sources.iter().map(|(_, fd)| PollFd::new(*fd, PollFlags::POLLIN)).collect();
        match poll(&mut fds, PollTimeout::NONE) {
            Err(Errno::EINTR) => return Ok(Vec::new()),
            polled => polled?,
        };
        Ok(sources
            .iter()
            .zip(fds)
            .filter(|(_, fd)| fd.any() != Some(false))
            .map(|((source, _), _)| *source)
            .collect())
    }

    /// Reaps the zygote, and whatever has been orphaned. Returns how the zygote has ended, if it has.
    fn reap(&mut self, zygote_pid: i32) -> Option<Exit> {
        let mut zygote_exit = None;
        while let Some((pid, status)) = process::reap_any() {
            process::kill_group(pid);
            if pid == zygote_pid {
                let how = zygote_exit.insert(Exit::from(status));
                self.journal.trace(Writer::main_thread(pid), What::Death, "", &how.to_string());
            } else if Some(pid) == self.adbd_pid() {
                self.restart_adbd(Exit::from(status));
            }
        }
        zygote_exit
    }

    fn adbd_pid(&self) -> Option<i32> {
        self.adbd.as_ref()?.pid()
    }

    fn restart_adbd(&mut self, how: Exit) {
        let Some(mut adbd) = self.adbd.take() else { return };
        let outcome = match adbd.start(self.journal_fd.as_fd(), self.claim) {
            Ok(()) => {
                self.adbd = Some(adbd);
                "restarted it".to_owned()
            }
            Err(error) => format!("closed its port: {error}"),
        };
        hostdroid_journal::log(Buffer::System, Priority::Warn, INIT, &format!("adbd {how}; {outcome}"));
    }

    fn flush_output(&mut self) {
        self.output.iter_mut().for_each(|stream| stream.flush(&self.journal));
    }

    /// The last warnings and errors after `cursor`, each on a line of its own.
    fn complaints(&self, mut cursor: LogCursor) -> String {
        let mut entries = self.journal.read_log(&mut cursor);
        entries.retain(|entry| entry.priority >= Priority::Warn);
        let last = &entries[entries.len().saturating_sub(QUOTED_ENTRIES)..];
        last.iter().map(|entry| format!("\n  {}: {:.500}", entry.tag, entry.message)).collect()
    }
}

fn own_pid() -> i32 {
    std::process::id() as i32
}
