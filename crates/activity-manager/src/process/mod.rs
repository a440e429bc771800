//! How processes are born and die.

mod anr;
mod attach;
mod crash;
mod death;
mod exit_history;
mod kill;
mod list;
mod persistent;
mod record;
mod start;
#[cfg(test)]
mod tests;
mod trim;

pub(crate) use crash::CrashHistory;
pub use death::{Delivery, InTransit};
pub(crate) use death::{Departed, Departure};
pub(crate) use exit_history::ExitHistory;
pub(crate) use kill::KillReason;
pub(crate) use list::ProcessList;
pub(crate) use persistent::DeathStreaks;
pub use record::ProcessId;
pub(crate) use record::{Phase, ProcessKey, ProcessRecord};
pub(crate) use start::{Hosting, HostingType, ProcessRequest, StartRefused};
pub use trim::TrimRefused;
