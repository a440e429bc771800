//! The first process of a hostdroid device, and how other programs start, reach and stop it.
//!
//! This crate is internal. Init owns the device's directory and its journal, hosts the service manager,
//! turns every process's stdout and stderr into log entries, and boots the framework again when it dies.

mod client;
mod daemon;
mod messages;

pub use client::{BootOptions, Booted, Connection, Error, Throwaway, boot, command_for, shutdown};
pub use daemon::{INIT, main};
pub use messages::FrameworkPids;
