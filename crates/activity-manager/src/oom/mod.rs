//! What each process is worth: its oom_adj and its process state.

mod adjuster;
mod claims;
mod dependency;
mod importance;
#[cfg(test)]
mod tests;

pub(crate) use adjuster::DEFAULT_MAX_CACHED_PROCESSES;
pub(crate) use claims::{Claim, Claims};
pub(crate) use dependency::Dependency;
pub(crate) use importance::{Adj, Importance, ProcessState};
