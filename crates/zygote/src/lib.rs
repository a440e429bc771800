//! Forks hostdroid's app processes.
//!
//! This crate is internal. The zygote is one small thread that init starts. It starts system_server, keeps a
//! few children forked ahead of need, turns one into an app on each request, and reports how each app ends.
//! It never uses binder or joins the journal, since its children inherit its statics.

mod child;
mod pool;
mod reports;
mod zygote;

use std::process::ExitCode;

use hostdroid_protocol::device::AppStart;

/// The zygote's `main`. A child whose package has no library runs `built_in_apps`.
pub fn main(built_in_apps: fn(AppStart) -> !) -> ExitCode {
    match zygote::run(built_in_apps) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("zygote: {error}");
            ExitCode::FAILURE
        }
    }
}
