//! Activities and tasks.

mod hooks;

/// The state of activities and tasks.
#[derive(Debug, Default)]
pub(crate) struct Activities {}

/// A timer of activities and tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ActivityTimer {}

/// An effect of activities and tasks.
#[derive(Debug)]
pub enum ActivityEffect {}
