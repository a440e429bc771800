//! The device side of the adb protocol, and the shell that it and `hostdroid shell` give out.
//!
//! This crate is internal. Init starts [`main`] in a process of its own, and only for `boot --adb`.
//! Each connection and each stream has a thread, so a host that stalls holds up only itself.

mod children;
mod connection;
mod daemon;
mod keys;
mod packet;
mod server;
mod service;
mod session;
mod shell;
mod storage;
mod stream;
mod sync;

pub use daemon::main;
pub use keys::{KeyError, Keys};
pub use shell::{DeviceShell, is_host_tool, run_host_tool};
pub use storage::Storage;

/// The device's product, model and device name.
pub const PRODUCT: &str = "hostdroid";
