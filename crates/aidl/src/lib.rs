//! Compiles AIDL files into typed `hostdroid-binder` interfaces.
//!
//! Put the files in your crate, under `aidl/`, and compile them in `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), hostdroid_aidl::Diagnostic> {
//!     hostdroid_aidl::build("aidl")
//! }
//! ```
//!
//! Then include the result:
//!
//! ```ignore
//! mod aidl {
//!     include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
//! }
//!
//! use aidl::org::example::IPlayer::{BnPlayer, IPlayer};
//! ```
//!
//! [`Compiler`] adds include paths, and Rust types for parcelables that have no body. `docs/aidl.md`
//! in the repository lists the Rust type of each AIDL type.
#![allow(clippy::needless_doctest_main, reason = "the example is a whole build script")]

mod cargo;
mod check;
mod compiler;
mod diagnostic;
mod emit;
mod framework;
mod library;
mod model;
mod source;
mod syntax;

pub use compiler::{Compiler, Output, build};
pub use diagnostic::Diagnostic;
