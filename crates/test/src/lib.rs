//! Boot and drive a hostdroid device from a Rust test.
//!
//! ```no_run
//! use hostdroid_test::{App, Device};
//!
//! let device = Device::builder().install(App::this_crate()).boot();
//! device.step("am start -n org.example.notes/.List").assert_order(&[".List#onCreate", ".List#onResume"]);
//! device.kill("org.example.notes").assert_order(&["am_proc_died", "onResume"]);
//! ```
//!
//! Every [`Device`] is private to its test, so tests run in parallel. It goes, with all its processes and
//! files, when it is dropped or the test's process is killed. Its methods panic when they fail, and a test
//! that panics prints the device's recent events and log. Nothing here sleeps or polls.
//!
//! An [`Explorer`] runs a scenario once for every point at which a process could die, and kills it there.
//!
//! # Which `hostdroid` runs
//!
//! The program that the variable `HOSTDROID` names, or else the one on `PATH`. Failing both, cargo builds
//! it from the sources that this crate came with.

mod app;
mod binding;
mod builder;
mod cargo;
mod command;
mod device;
mod error;
mod events;
mod explore;
mod faults;
mod program;
mod waiting;

pub use app::App;
pub use binding::Binding;
pub use builder::DeviceBuilder;
pub use command::{CommandLine, Output};
pub use device::Device;
pub use error::Error;
pub use events::{EventPattern, Events};
pub use explore::{Explorer, Outcome, Report, Run};
pub use faults::Signal;
pub use hostdroid_binder as binder;
pub use hostdroid_journal::{Event, Fault, Kind};
