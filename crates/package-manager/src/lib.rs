//! The package manager: what is installed on a device, on disk and in memory.
//!
//! An installer, in the shell's process, reads the user's files and fills a [`Stage`]. The
//! [`PackageManager`], in system_server, then makes it the installed package with one rename.
//!
//! This crate is internal.

mod change;
mod dump;
mod failure;
mod files;
mod manager;
mod service;
mod stage;
mod stopped;
mod store;
#[cfg(test)]
mod tests;

pub use change::PackageObserver;
pub use failure::{Failure, FailureCode};
pub use manager::PackageManager;
pub use stage::{Source, Stage};
pub use stopped::{is_stopped, set_stopped};
