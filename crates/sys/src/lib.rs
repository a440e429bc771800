//! Safe wrappers around the Linux calls that hostdroid needs.
//!
//! This crate is internal, and the home of the project's `unsafe` code.
#![allow(unsafe_code)]

pub mod futex;
mod pidfd;
mod shared_memory;

pub use pidfd::PidFd;
pub use shared_memory::SharedMemory;
