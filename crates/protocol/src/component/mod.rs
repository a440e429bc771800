//! Services, broadcasts, providers, backup agents and instrumentation.

mod backup;
mod broadcast;
mod command;
mod cursor;
mod error;
mod instrumentation;
mod manager;
mod provider;
mod provider_client;
mod resolver;
mod service;
mod session;

pub use backup::*;
pub use broadcast::*;
pub use command::*;
pub use cursor::*;
pub use error::*;
pub use instrumentation::*;
pub use manager::*;
pub use provider::*;
pub use provider_client::*;
pub use resolver::*;
pub use service::*;
pub use session::*;
