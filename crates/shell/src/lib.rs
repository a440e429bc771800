//! hostdroid's command line.
//!
//! This crate is internal. Each command is a module of `commands`, with one line in the table there. It reaches
//! the device and stdout through a [`Shell`], and fails with an [`Error`].

mod cli;
mod commands;
mod duration;
mod error;
mod follow;
mod shell;
mod timeline;
mod words;

pub use cli::main;
pub use error::{Context, Error, Result};
pub use shell::Shell;
pub use words::Words;
