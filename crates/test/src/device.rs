use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use hostdroid_binder::ServiceManager;
use hostdroid_init::{BootOptions, Connection, Throwaway};
use hostdroid_journal::{Buffer, Journal, LogCursor};
use serde_json::Value;

use crate::command::milliseconds;
use crate::error::{Error, Result, or_fail};
use crate::{App, CommandLine, DeviceBuilder, Events, Output};

/// How many of the last events, and of the last log entries, a failure shows.
const RECENT: usize = 40;

/// A private, running device.
///
/// Dropping it ends its processes and removes its files. Its methods panic when they fail.
#[derive(Debug)]
pub struct Device {
    program: PathBuf,
    pub(crate) init: Connection,
    pub(crate) timeout: Duration,
    /// The last event of the boot.
    pub(crate) booted_at: u64,
    guard: Throwaway,
}

impl Device {
    /// Boots a device with a real clock and no apps.
    #[track_caller]
    pub fn boot() -> Self {
        Self::builder().boot()
    }

    /// Starts to describe a device.
    pub fn builder() -> DeviceBuilder {
        DeviceBuilder::default()
    }

    pub(crate) fn start(program: PathBuf, options: &BootOptions, timeout: Duration) -> Result<Self> {
        let guard = Throwaway::boot(&program, options).map_err(Error::new)?;
        let init = Connection::open(guard.dir()).map_err(Error::new)?;
        let mut device = Self { program, init, timeout, booted_at: 0, guard };
        device.settle()?;
        device.booted_at = device.last_seq();
        Ok(device)
    }

    /// Shuts the device down, if it is running, and boots it again. Packages and their data stay.
    #[track_caller]
    pub fn reboot(&mut self) {
        or_fail(self.guard.reboot());
        self.init = or_fail(Connection::open(self.dir()));
        self.idle();
        self.booted_at = self.last_seq();
    }

    /// The device's directory.
    pub fn dir(&self) -> &Path {
        self.guard.dir()
    }

    /// Installs `app`, building it first if it is a crate.
    #[track_caller]
    pub fn install(&self, app: App) {
        or_fail(app.install(self));
    }

    /// A `hostdroid` command aimed at this device, for a test that needs to spawn it in its own way.
    pub fn command(&self, line: impl CommandLine) -> Command {
        let mut command = Command::new(&self.program);
        command.args(line.into_words()).env("HOSTDROID_DEVICE", self.dir());
        command
    }

    /// Runs a `hostdroid` command, which must succeed, and returns its stdout.
    #[track_caller]
    pub fn run(&self, line: impl CommandLine) -> String {
        or_fail(self.try_run(line).into_stdout())
    }

    /// Runs a `hostdroid` command, which may fail but must finish.
    #[track_caller]
    pub fn try_run(&self, line: impl CommandLine) -> Output {
        or_fail(self.execute(line.into_words()))
    }

    /// Runs a command, waits until the device is idle, and returns the events since it began.
    #[track_caller]
    pub fn step(&self, line: impl CommandLine) -> Events {
        let start = self.last_seq();
        self.run(line);
        self.settled_since(start)
    }

    /// Runs `action`, waits until the device is idle, and returns the events since it began.
    #[track_caller]
    pub fn during<T>(&self, action: impl FnOnce() -> T) -> Events {
        let start = self.last_seq();
        action();
        self.settled_since(start)
    }

    /// Waits until nothing is under way and every earlier kill has been handled. It doesn't wait for timers.
    #[track_caller]
    pub fn idle(&self) {
        or_fail(self.settle());
    }

    /// Moves the system's timers on, firing each in order.
    #[track_caller]
    pub fn advance_clock(&self, by: Duration) {
        self.run(["clock", "advance", &milliseconds(by)]);
    }

    /// What `hostdroid state` prints.
    #[track_caller]
    pub fn state(&self) -> Value {
        or_fail(serde_json::from_str(&self.run("state")))
    }

    /// The component of the activity in front, spelled in full, if it is resumed.
    #[track_caller]
    pub fn resumed_activity(&self) -> Option<String> {
        let top = self.state().pointer("/tasks/0/activities/0")?.clone();
        top["component"].as_str().filter(|_| top["state"] == "RESUMED").map(str::to_owned)
    }

    /// The device's service manager.
    #[track_caller]
    pub fn service_manager(&self) -> ServiceManager {
        or_fail(self.init.await_framework());
        or_fail(ServiceManager::connect(self.dir()))
    }

    /// What `logcat -d` prints.
    #[track_caller]
    pub fn logcat(&self) -> String {
        self.run("logcat -d")
    }

    pub(crate) fn journal(&self) -> &Journal {
        self.init.journal()
    }

    pub(crate) fn program(&self) -> &Path {
        &self.program
    }

    pub(crate) fn execute(&self, words: Vec<OsString>) -> Result<Output> {
        Output::of(self.command(words), self.timeout)
    }

    fn settle(&self) -> Result {
        // Short of the command's own limit, so that `idle` gets to say what is busy.
        self.settle_within(self.timeout.mul_f32(0.8))
    }

    pub(crate) fn settle_within(&self, limit: Duration) -> Result {
        self.execute(["idle", "--timeout", &milliseconds(limit)].into_words())?.into_stdout().map(drop)
    }

    #[track_caller]
    pub(crate) fn settled_since(&self, seq: u64) -> Events {
        self.idle();
        self.events_since(seq)
    }

    /// The last events and log entries. This works on a device that has hung or gone.
    pub(crate) fn recent_history(&self) -> String {
        let _ = self.init.flush_output();
        let events = self.events_since(self.last_seq().saturating_sub(RECENT as u64));
        let mut log =
            self.journal().read_log(&mut LogCursor::new(&[Buffer::Main, Buffer::System, Buffer::Crash]));
        let log: String = log
            .split_off(log.len().saturating_sub(RECENT))
            .iter()
            .map(|entry| format!("{entry}\n"))
            .collect();
        format!("--- recent events\n{events}--- recent logcat\n{log}")
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.recent_history());
        }
    }
}
