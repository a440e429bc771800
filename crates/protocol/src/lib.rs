//! What the processes of a hostdroid device share: data types and system interfaces.
//!
//! This crate is internal. The types that apps need are exported by `hostdroid-app`.

pub mod activity;
pub mod component;
pub mod content;
pub mod device;
pub mod pm;
pub mod process;
pub mod reply;
pub mod window;
