//! The life of a forked child, up to the moment that the app runtime takes over.

use std::ffi::OsString;
use std::os::fd::OwnedFd;
use std::path::Path;

use hostdroid_binder::ProcessState;
use hostdroid_journal::{Buffer, Journal, Priority, Writer};
use hostdroid_protocol::device::{AppParameters, AppStart, ENTRY_SYMBOL, PRE_INITIALIZED};
use hostdroid_sys::library::Library;
use hostdroid_sys::{process, signals, title};
use ipc_channel::ipc::IpcReceiver;
use nix::sys::signal::Signal;
use nix::unistd::{Pid, setpgid};
use serde::{Deserialize, Serialize};

/// Android's name for an unspecialised app process.
const SPARE_NAME: &str = "usap64";

/// The one message that a child gets from the zygote.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Specialization {
    pub app: AppParameters,
    pub library: Option<OsString>,
}

impl Specialization {
    pub fn runtime(&self) -> Runtime {
        if self.library.is_some() { Runtime::Library } else { Runtime::BuiltIn }
    }
}

/// Whose copy of the app runtime a child will run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runtime {
    /// The zygote's, which can be made ready before the app is known.
    BuiltIn,
    /// That of the app's library.
    Library,
}

/// All that a child keeps of the zygote.
pub(crate) struct Inheritance {
    pub zygote_pid: i32,
    pub journal: OwnedFd,
    pub built_in_apps: fn(AppStart) -> !,
}

impl Inheritance {
    pub fn try_clone(&self) -> std::io::Result<Self> {
        Ok(Self { journal: self.journal.try_clone()?, ..*self })
    }

    /// Waits to be told which app to be, and becomes it. Meanwhile it gets ready for the runtime that is `expected`.
    pub fn live(self, expected: Option<Runtime>, orders: IpcReceiver<Specialization>) -> ! {
        process::signal_on_parent_death(self.zygote_pid, Signal::SIGKILL);
        // A group of its own lets whatever the app spawns be ended with it.
        let _ = setpgid(Pid::from_raw(0), Pid::from_raw(0));
        signals::unblock_all();
        title::set(SPARE_NAME);
        if expected == Some(Runtime::BuiltIn) {
            process::map_in_code();
            // This talks to nobody, so it needs no uid yet.
            ProcessState::start_thread_pool();
        }
        let Ok(Specialization { app, library }) = orders.recv() else { process::exit_now(0) };
        drop(orders);
        title::set(PRE_INITIALIZED);
        match library {
            None => (self.built_in_apps)(AppStart::new(app, self.journal)),
            Some(library) => run_library(Path::new(&library), &app, self.journal),
        }
    }
}

fn run_library(library: &Path, app: &AppParameters, journal: OwnedFd) -> ! {
    let error = match Library::load(library, ENTRY_SYMBOL) {
        Ok(library) => AppStart::enter_library(library, app, journal),
        Err(error) => error,
    };
    let message = format!(
        "Unable to load the library of {}: {error}\nRebuild it against this version of hostdroid, and install it again.",
        app.process_name
    );
    if let Ok(journal) = Journal::open(journal) {
        journal.log(Writer::current(), Buffer::Crash, Priority::Error, "Zygote", &message);
    }
    process::exit_now(1)
}
