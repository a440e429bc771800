//! Safe wrappers around the Linux calls that hostdroid needs.
//!
//! This crate is internal, and the home of the project's `unsafe` code.
#![allow(unsafe_code)]

pub mod futex;
mod identity;
pub mod library;
mod local_time;
pub mod packet;
mod packet_socket;
mod pidfd;
pub mod process;
pub mod procfs;
mod readable;
mod shared_memory;
pub mod signals;
pub mod terminal;
pub mod title;

pub use identity::{is_fork, mark_forks, open_with_birth, random_u64};
pub use local_time::LocalTime;
pub use packet::{MAX_PACKET_FDS, Received};
pub use packet_socket::{PacketListener, PacketSocket, Receive};
pub use pidfd::PidFd;
pub use readable::wait_readable;
pub use shared_memory::SharedMemory;
