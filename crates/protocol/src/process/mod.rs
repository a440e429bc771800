//! App processes, and the two interfaces between them and the activity manager.

mod activity_manager;
mod application_thread;
mod exit_info;
mod ids;
mod probe;
mod shell_command;
mod state;
mod trim;

pub use activity_manager::*;
pub use application_thread::*;
pub use exit_info::*;
pub use ids::*;
pub use probe::*;
pub use shell_command::*;
pub use state::*;
pub use trim::*;
