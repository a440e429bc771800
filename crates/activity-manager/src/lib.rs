//! The rules of Android's activity manager, as a state machine.
//!
//! Nothing here opens a socket, starts a thread or reads a clock. [`ActivityManager::step`] takes the time
//! and one input, and returns the [`Effect`]s that its owner must carry out, in order.
//!
//! `process` knows how processes are born and die, and `oom` what each is worth. `activities` and
//! `components` know what runs in them; each has a `hooks` module through which `process` tells it of a
//! birth or a death.

pub mod activities;
pub mod components;
mod dump;
mod effect;
mod manager;
mod oom;
mod packages;
mod process;
mod shell_command;
#[cfg(test)]
mod testing;
mod timer;
mod windows;

pub use effect::{AppCommand, Effect, EventRecord, LogLevel, Report, ReportKind, Subject};
pub use manager::{ActivityManager, Caller};
pub use packages::{PackageChange, StopCause};
pub use process::{Delivery, InTransit, ProcessId, TrimRefused};
pub use timer::Uptime;
pub use windows::{WindowEffect, WindowError};
