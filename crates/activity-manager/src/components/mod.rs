//! Services, broadcasts, providers, backup agents and instrumentation.

mod hooks;

/// The state of every component other than activities.
#[derive(Debug, Default)]
pub(crate) struct Components {}

/// A timer of services, broadcasts, providers and backup.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ComponentTimer {}

/// An effect of services, broadcasts, providers, backup and instrumentation.
#[derive(Debug)]
pub enum ComponentEffect {}
