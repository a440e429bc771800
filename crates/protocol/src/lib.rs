//! What the processes of a hostdroid device share: data types and system interfaces.
//!
//! This crate is internal. The types that apps need are exported by `hostdroid-app`.

pub mod content;
pub mod device;
pub mod pm;
