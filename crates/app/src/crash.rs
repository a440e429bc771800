//! Uncaught panics: logged, reported to the system, and fatal to this process alone.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::cell::RefCell;
use std::fmt::Write;
use std::panic::{self, Location, PanicHookInfo};

use hostdroid_binder::system::panic_will_be_caught;
use hostdroid_journal::{self as journal, Buffer, Priority};
use hostdroid_protocol::process::{CrashInfo, Pid};
use nix::sys::signal::{Signal, raise};

use crate::activity_thread::ActivityThread;
use crate::loaded_apk::LoadedApk;

/// The report has to fit a transaction, whatever the panic's message.
const MAX_MESSAGE_BYTES: usize = 4096;
const MAX_TRACE_BYTES: usize = 64 * 1024;

thread_local! {
    /// The panic that is unwinding the main thread. The app may still catch it.
    static UNWINDING: RefCell<Option<CrashInfo>> = const { RefCell::new(None) };
}

pub(crate) fn install_panic_hook() {
    panic::set_hook(Box::new(on_panic));
}

fn on_panic(info: &PanicHookInfo<'_>) {
    let crash = describe("panic", info.payload_as_str().unwrap_or("(not a string)"), info.location());
    if cfg!(panic = "abort") {
        die(&crash);
    } else if panic_will_be_caught() {
        let text = format!("*** Uncaught remote exception! It goes to the caller.\n{}", crash.stack_trace);
        journal::log(Buffer::Main, Priority::Warn, "Binder", &text);
    } else if is_main_thread() {
        UNWINDING.set(Some(crash));
    } else {
        die(&crash);
    }
}

pub(crate) fn is_main_thread() -> bool {
    nix::unistd::gettid().as_raw() == Pid::own().0
}

fn describe(class: &str, message: &str, location: Option<&Location<'_>>) -> CrashInfo {
    let message = &message[..message.floor_char_boundary(MAX_MESSAGE_BYTES)];
    let (file, line) = location.map_or(("unknown", 0), |location| (location.file(), location.line()));
    let mut stack_trace = format!("{class}: {message}\n\tat {file}:{line}");
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        let _ = write!(stack_trace, "\n{backtrace}");
        stack_trace.truncate(stack_trace.floor_char_boundary(MAX_TRACE_BYTES));
    }
    CrashInfo {
        class: class.to_owned(),
        message: message.to_owned(),
        file: file.to_owned(),
        line,
        stack_trace,
    }
}

/// Says what the framework was doing when the panic that is unwinding this thread began.
pub(crate) fn wrap_unwinding(doing: &str) {
    UNWINDING.with_borrow_mut(|crash| {
        if let Some(crash) = crash {
            crash.stack_trace = format!("Unable to {doing}: {}", crash.stack_trace);
        }
    });
}

pub(crate) fn main_thread_unwound() -> ! {
    die(&UNWINDING.take().unwrap_or_else(|| describe("panic", "the main loop has ended", None)))
}

/// Crashes where Android's framework would throw the exception `class`.
#[track_caller]
pub(crate) fn throw(class: &str, message: &str) -> ! {
    die(&describe(class, message, Some(Location::caller())))
}

fn die(crash: &CrashInfo) -> ! {
    let current = std::thread::current();
    let thread = if is_main_thread() { "main" } else { current.name().unwrap_or("unnamed") };
    let process = LoadedApk::try_get().map_or("<pre-initialized>", |apk| &apk.process_name);
    let text =
        format!("FATAL EXCEPTION: {thread}\nProcess: {process}, PID: {}\n{}", Pid::own(), crash.stack_trace);
    journal::log(Buffer::Crash, Priority::Error, "AndroidRuntime", &text);
    if let Some(this) = ActivityThread::try_get() {
        // If the system is gone too, the log is all that is left.
        let _ = this.activity_manager.handle_application_crash(crash.clone());
    }
    journal::log(
        Buffer::Main,
        Priority::Info,
        "Process",
        &format!("Sending signal. PID: {} SIG: 9", Pid::own()),
    );
    let _ = raise(Signal::SIGKILL);
    std::process::abort()
}
