//! The components of a package without a library. They do what the shell, their intent or their manifest says.

mod action;
pub(crate) mod activity;
pub(crate) mod application;
pub(crate) mod component;
mod screen;
mod script;

use action::{Outcome, Performer, obey};
use script::run_script;
