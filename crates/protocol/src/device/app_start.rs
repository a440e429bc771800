//! How a child of the zygote becomes an app.

use std::os::fd::OwnedFd;

use hostdroid_journal::{Buffer, Journal};
pub use hostdroid_sys::library::Handover;
use hostdroid_sys::library::Library;
use hostdroid_sys::{process, title};
use serde::{Deserialize, Serialize};

use super::DeviceDir;

/// What `ps` shows for an app process until the application is bound.
pub const PRE_INITIALIZED: &str = "<pre-initialized>";

/// How the name of a library's entry begins, whatever its version.
pub const ENTRY_PREFIX: &str = "hostdroid_app_entry_v";

/// The entry that this version of the system calls in an app's library.
pub const ENTRY_SYMBOL: &str = crate::entry_symbol!();

/// Spells [`ENTRY_SYMBOL`] as a literal. Raise its number with any change that an older library's copy of
/// the runtime can't follow: to [`AppParameters`], the journal, binder's wire format or the system's interfaces.
#[doc(hidden)]
#[macro_export]
macro_rules! entry_symbol {
    () => {
        "hostdroid_app_entry_v1"
    };
}

/// Exports the entry of an app's library, which calls `$main`, a `fn(AppStart) -> !`.
#[macro_export]
macro_rules! export_app_entry {
    ($main:expr) => {
        const _: () = {
            #[unsafe(export_name = $crate::entry_symbol!())]
            extern "C" fn entry(handover: $crate::device::Handover) -> ! {
                let main: fn($crate::device::AppStart) -> ! = $main;
                main($crate::device::AppStart::from_handover(handover))
            }
        };
    };
}

/// What the zygote tells a child about the app that it is to be.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AppParameters {
    /// The device.
    pub dir: DeviceDir,
    /// The start sequence number.
    pub seq: u64,
    /// The name that the process is to have.
    pub process_name: String,
}

/// What a forked child hands to the app runtime.
#[derive(Debug)]
pub struct AppStart {
    parameters: AppParameters,
    journal: parking_lot::Mutex<Option<OwnedFd>>,
}

impl AppStart {
    /// Made by the zygote's child, with the journal's descriptor.
    pub fn new(parameters: AppParameters, journal: OwnedFd) -> Self {
        Self { parameters, journal: Some(journal).into() }
    }

    /// Has the library's copy of the runtime take over.
    pub fn enter_library(library: Library, parameters: &AppParameters, journal: OwnedFd) -> ! {
        library.enter(serde_json::to_vec(parameters).unwrap_or_else(|error| give_up(&error)), journal)
    }

    /// The library's side of [`enter_library`](Self::enter_library).
    pub fn from_handover(handover: Handover) -> Self {
        let (json, journal) = handover.open();
        Self::new(serde_json::from_slice(json).unwrap_or_else(|error| give_up(&error)), journal)
    }

    /// The start sequence number, for `attachApplication`.
    pub fn seq(&self) -> u64 {
        self.parameters.seq
    }

    /// The device.
    pub fn dir(&self) -> &DeviceDir {
        &self.parameters.dir
    }

    /// Points the caller's copy of binder, the journal and `tracing` at the device. Exits if it can't.
    ///
    /// The journal knows the process by its final name from here on, so that kill points reach its start-up.
    pub fn join_device(&self) {
        if let Some(fd) = self.journal.lock().take() {
            let journal = Journal::open(fd).unwrap_or_else(|error| give_up(&error));
            join(self.dir(), journal, &self.parameters.process_name, Buffer::Main);
        }
    }

    /// Names the process, for `ps` and for the journal. Call it on the main thread.
    pub fn set_process_name(&self, name: &str) {
        title::set(name);
        hostdroid_journal::set_process_name(name);
    }
}

pub(super) fn join(dir: &DeviceDir, journal: Journal, process_name: &str, tracing_buffer: Buffer) {
    hostdroid_binder::system::set_default_device(dir.path());
    hostdroid_journal::join(journal, process_name);
    hostdroid_journal::send_tracing_to(tracing_buffer);
}

fn give_up(cause: &dyn std::error::Error) -> ! {
    eprintln!("This app can't join the device: {cause}. Rebuild it against this version of hostdroid.");
    process::exit_now(1)
}
