//! How init, the zygote and their children find and talk to each other.

mod adbd;
mod app_start;
mod boot;
mod dir;
mod link;
mod server_start;
mod zygote;

pub use adbd::{ADBD, AdbOptions, AdbdParameters};
pub use app_start::{AppParameters, AppStart, ENTRY_PREFIX, ENTRY_SYMBOL, Handover, PRE_INITIALIZED};
pub use boot::{BootParameters, BootReport, ClockMode};
pub use dir::DeviceDir;
pub use link::Link;
pub use server_start::{SYSTEM_SERVER, SystemServerStart, boot_completed, boot_failed};
pub use zygote::{Exit, ZYGOTE, ZygoteLink, ZygoteReport, ZygoteRequest};
