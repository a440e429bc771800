//! The components' rules against apps that are only models, so that no process is needed.

mod apps;
mod limits;
mod property;
