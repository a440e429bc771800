//! The binder's behaviour between real processes, each a copy of this program: see [`puppet`].
#![allow(clippy::unwrap_used)]

mod bad_peers;
mod bursts;
mod calls;
mod death;
mod descriptors;
mod limits;
mod objects;
mod oneway;
mod puppet;
mod raw_peer;
mod refusals;
mod rig;
mod service_manager;
mod system;
