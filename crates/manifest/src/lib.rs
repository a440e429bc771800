//! Reads Android manifests and resources, and resolves intents against them.
//!
//! A manifest passes through three forms: an [`xml::Element`] as it was written; a [`Manifest`],
//! which needs no other file and is what a device stores; and a
//! [`PackageInfo`](hostdroid_protocol::pm::PackageInfo), once it has a [`Placement`] on a device.
//! A [`PackageIndex`] holds the packages of one device.
//!
//! This crate is internal.

mod diagnostic;
mod index;
mod manifest;
pub mod resources;
pub mod xml;

pub use diagnostic::Diagnostic;
pub use index::{Absence, AccessError, Match, NearMiss, PackageIndex, ResolveError};
pub use manifest::{BuildOptions, EnabledOverrides, Manifest, Placement};
pub use resources::Resources;

/// The API level of the Android release that hostdroid follows.
pub const SDK_VERSION: u32 = 34;
