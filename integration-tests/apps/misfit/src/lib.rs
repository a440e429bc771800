//! A library that gets the attach handshake wrong, in the way that the file `/sdcard/misfit` names.

use std::time::Duration;

use hostdroid_binder::{BinderFeatures, Interface, Result, Strong, check_interface};
use hostdroid_protocol::activity::ClientTransaction;
use hostdroid_protocol::component::ComponentCommand;
use hostdroid_protocol::content::Configuration;
use hostdroid_protocol::device::AppStart;
use hostdroid_protocol::process::*;

hostdroid_protocol::export_app_entry!(main);

fn main(start: AppStart) -> ! {
    let seq = start.seq();
    match &*std::fs::read_to_string(start.dir().sdcard().join("misfit")).unwrap_or_default() {
        "exit" => std::process::exit(3),
        "wrong-seq" => attach(&start, seq + 1000),
        "other-pid" => drop(hostdroid_sys::process::fork(&mut [], || attach(&start, seq))),
        _ => {}
    }
    wait_to_be_killed()
}

fn attach(start: &AppStart, seq: u64) -> ! {
    start.join_device();
    let thread = BnApplicationThread::new_binder(Deaf, BinderFeatures::default());
    let probe = BnProcessProbe::new_binder(Deaf, BinderFeatures::default());
    let attached = check_interface(ACTIVITY_SERVICE).and_then(|manager: Strong<dyn IActivityManager>| {
        manager.attach_application(&thread, &probe, StartSeq(seq))
    });
    attached.expect("the activity manager is up");
    wait_to_be_killed()
}

fn wait_to_be_killed() -> ! {
    loop {
        std::thread::park();
    }
}

struct Deaf;

impl Interface for Deaf {}

impl IProcessProbe for Deaf {
    fn drain(&self, _: ProbeRound, _: Duration) -> Result<()> {
        Ok(())
    }
}

impl IApplicationThread for Deaf {
    fn bind_application(&self, _: &BindApplication, _: &CommonServices) -> Result<()> {
        Ok(())
    }

    fn schedule_transaction(&self, _: &ClientTransaction) -> Result<()> {
        Ok(())
    }

    fn schedule_component(&self, _: &ComponentCommand) -> Result<()> {
        Ok(())
    }

    fn schedule_configuration_changed(&self, _: &Configuration) -> Result<()> {
        Ok(())
    }

    fn schedule_trim_memory(&self, _: TrimLevel) -> Result<()> {
        Ok(())
    }

    fn schedule_crash(&self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn schedule_shell_command(&self, _: CommandTarget, _: &ShellCommand) -> Result<()> {
        Ok(())
    }

    fn describe_main_thread(&self) -> Result<()> {
        Ok(())
    }
}
