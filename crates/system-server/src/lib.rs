//! Wires hostdroid's managers to binder, the zygote and the clock.
//!
//! Binder threads feed the activity manager one input at a time through `Server::step`, which carries out
//! the effects before the next input. Nothing under its lock waits for an app. The main thread listens to
//! the zygote and to the clock.

mod activity;
mod activity_manager_service;
mod apps;
mod boot;
mod caller;
mod clock;
mod component;
mod dropbox;
mod effects;
mod main_loop;
mod packages;
mod server;
mod settle;
mod window;

pub use boot::main;
