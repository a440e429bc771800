use std::ffi::OsString;
use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hostdroid_adbd::Storage;
use hostdroid_binder::{FromIBinder, ServiceManager, SpIBinder, Strong};
use hostdroid_init::Connection;
use hostdroid_journal::Journal;
use hostdroid_protocol::process::{ACTIVITY_SERVICE, IActivityManager};

use crate::{Context, Error, Result};

/// The name of every command's process in the trace.
const PROCESS_NAME: &str = "shell";

/// What a command works with: one device, which it connects to when first needed, and stdout.
///
/// Write with `writeln!(shell, …)?`. It fails quietly once the reader has gone, as under `| head`.
#[derive(Debug)]
pub struct Shell {
    dir: PathBuf,
    connection: OnceLock<Connection>,
}

impl Shell {
    /// A shell for the device in `dir`, which need not be running.
    pub fn new(dir: impl Into<PathBuf>) -> Self {
        Self { dir: dir.into(), connection: OnceLock::new() }
    }

    /// The device's directory.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// The host's path for a command's argument, which may be in the device's `/sdcard` or `/data/local/tmp`.
    pub fn host_path(&self, path: &Path) -> Result<PathBuf> {
        Storage::new(&self.dir).host_path(path).context(path.display())
    }

    /// Runs another command on this device, such as `["am", "start", …]`.
    pub fn run(&self, words: impl IntoIterator<Item = impl Into<OsString>>) -> Result {
        crate::cli::run_on(self, words.into_iter().map(Into::into).collect())
    }

    /// The connection to the device's init. With no device running, the error says how to start one.
    pub fn init(&self) -> Result<&Connection> {
        if let Some(connection) = self.connection.get() {
            return Ok(connection);
        }
        let connection = Connection::open(&self.dir)?;
        hostdroid_journal::join(connection.journal().clone(), PROCESS_NAME);
        Ok(self.connection.get_or_init(|| connection))
    }

    /// The device's log, events, trace and kill points.
    pub fn journal(&self) -> Result<&Journal> {
        Ok(self.init()?.journal())
    }

    /// The device's service manager, once the framework is up. This waits through a reboot of it.
    pub fn services(&self) -> Result<ServiceManager> {
        self.init()?.await_framework()?;
        ServiceManager::connect(&self.dir).context("can't reach the service manager")
    }

    /// The service registered as `name`.
    pub fn binder(&self, name: &str) -> Result<SpIBinder> {
        self.services()?.check_service(name)?.ok_or_else(|| Error::new(format!("Can't find service: {name}")))
    }

    /// The service registered as `name`, as an `I`.
    pub fn service<I: FromIBinder + ?Sized>(&self, name: &str) -> Result<Strong<I>> {
        self.binder(name)?.into_interface().context(format_args!("the service {name} has another interface"))
    }

    /// The process side of the activity manager.
    pub fn activity_manager(&self) -> Result<Strong<dyn IActivityManager>> {
        self.service(ACTIVITY_SERVICE)
    }

    /// What `write!` and `writeln!` call.
    pub fn write_fmt(&self, text: fmt::Arguments) -> Result {
        self.write_bytes(text.to_string().as_bytes())
    }

    /// Writes `bytes` to stdout at once.
    pub fn write_bytes(&self, bytes: &[u8]) -> Result {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Error::reader_gone()),
            written => written.context("can't write the output"),
        }
    }

    /// Whether stdout is a terminal and `NO_COLOR` doesn't forbid colour.
    pub fn use_color(&self) -> bool {
        let forbidden = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        !forbidden && io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
    }
}
