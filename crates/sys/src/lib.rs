//! Safe wrappers around the Linux calls that hostdroid needs.
//!
//! This crate is internal, and the home of the project's `unsafe` code.
#![allow(unsafe_code)]

pub mod futex;
pub mod library;
mod local_time;
pub mod packet;
mod pidfd;
pub mod process;
pub mod procfs;
mod shared_memory;
pub mod signals;
pub mod title;

pub use local_time::LocalTime;
pub use pidfd::PidFd;
pub use shared_memory::SharedMemory;
