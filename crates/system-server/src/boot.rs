//! How system_server starts, and how it ends if it has a bug.

use std::error::Error;
use std::process::ExitCode;

use hostdroid_binder::{BinderFeatures, ProcessState, ServiceManager};
use hostdroid_journal::{self as journal, Buffer, Priority};
use hostdroid_protocol::device::{SystemServerStart, boot_failed};
use hostdroid_protocol::process::{ACTIVITY_SERVICE, BnActivityManager, CommonServices, DROPBOX_SERVICE};

use crate::activity_manager_service::ActivityManagerService;
use crate::server::Server;
use crate::{activity, component, dropbox, main_loop, packages, window};

const MAX_BINDER_THREADS: u32 = 31;

/// Runs system_server, until the zygote is gone.
pub fn main() -> ExitCode {
    let start = match SystemServerStart::inherit() {
        Ok(start) => start,
        Err(error) => {
            eprintln!("system_server: {error}");
            return ExitCode::FAILURE;
        }
    };
    die_on_panic();
    let server = boot(start).unwrap_or_else(|error| boot_failed(&error.to_string()));
    let cause = main_loop::run(server);
    journal::log(Buffer::System, Priority::Error, "SystemServer", &format!("Lost the zygote: {cause}"));
    ExitCode::FAILURE
}

fn boot(start: SystemServerStart) -> Result<&'static Server, Box<dyn Error>> {
    ProcessState::set_thread_pool_max_thread_count(MAX_BINDER_THREADS);
    let package_manager = packages::open(&start.dir);
    let server = Server::new(start, package_manager.index(), ServiceManager::connect_default()?)?;

    let activity_manager =
        BnActivityManager::new_binder(ActivityManagerService(server), BinderFeatures::default());
    server.publish(ACTIVITY_SERVICE, activity_manager.as_binder())?;
    let mut common = CommonServices::new();
    common.extend([packages::service(server, package_manager), window::service(server)]);
    common.extend(activity::services(server));
    common.extend(component::services(server));
    server.set_common_services(common);
    server.step(|manager| manager.system_ready());

    // Home is being forked meanwhile.
    server.publish(DROPBOX_SERVICE, dropbox::service(server))?;
    Ok(server)
}

/// A panic may have left the state half changed. As on Android, the framework goes down and boots again.
fn die_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        let thread = std::thread::current();
        let text =
            format!("*** FATAL EXCEPTION IN SYSTEM PROCESS: {}\n{panic}", thread.name().unwrap_or("unnamed"));
        journal::log(Buffer::Crash, Priority::Error, "AndroidRuntime", &text);
        hostdroid_sys::process::exit_now(1);
    }));
}
