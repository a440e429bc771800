//! Activities and tasks.

mod start;
mod task_manager;
mod transaction;

pub use start::*;
pub use task_manager::*;
pub use transaction::*;
