//! What the app runtime does for an app with a library.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use hostdroid_binder::{BinderFeatures, Interface, Result, Strong, interface};
use hostdroid_test::{App, Device};

use crate::fixtures::{HOME, app, process};

const RUNTIME: &str = "test.runtime";

#[interface("test.IPeer")]
trait IPeer {
    fn stall(&self) -> Result<()>;
    fn try_out(&self, other: &Strong<dyn IPeer>) -> Result<String>;
}

fn boot() -> Device {
    Device::builder().manual_clock().install(App::path("apps/runtime")).boot()
}

fn act(device: &Device, action: &str) -> String {
    device.run(format!("act {RUNTIME} {action}")).trim_end().to_owned()
}

#[test]
fn component_factory_makes_the_application() {
    assert_eq!(act(&boot(), "made-as"), "test.runtime.App");
}

#[test]
fn app_runs_under_its_virtual_uid() {
    let device = boot();
    assert_eq!(act(&device, "uid"), process(&device, RUNTIME)["uid"].to_string());
}

#[test]
fn stdout_stderr_and_tracing_reach_logcat_under_the_apps_pid() {
    let device = boot();
    act(&device, "say");
    let log = device.run(format!("logcat -d --pid {}", device.pid(RUNTIME)));
    for line in ["said on stdout", "said on stderr", "W Runtime : said with tracing"] {
        assert!(log.contains(line), "{line} is not in {log}");
    }
}

#[test]
fn data_outlives_the_process_and_a_reinstall_but_not_pm_clear() {
    let device = boot();
    act(&device, "write kept");
    device.kill(RUNTIME);
    device.install(App::path("apps/runtime"));
    assert_eq!(act(&device, "read"), "kept");
    device.run("pm clear test.runtime");
    assert!(device.try_run("act test.runtime read").stderr.contains("No such file"));
}

#[test]
fn panic_on_another_thread_ends_the_process() {
    let device = boot();
    device.try_run("act test.runtime panic-on-a-thread");
    device.wait_for("test.runtime am_proc_died");
    assert!(device.run("logcat -d -b crash").contains("FATAL EXCEPTION: worker"));
    assert_eq!(act(&device, "last-exit"), "Crash");
}

#[test]
fn panic_that_the_app_catches_is_no_crash() {
    boot().step("act test.runtime catch-a-panic").assert_none("am_crash").assert_none("am_proc_died");
}

#[test]
fn panic_in_a_binder_handler_goes_to_the_caller() {
    let device = boot();
    serve_peer(&device);
    let events = device.during(|| assert!(act(&device, "serve-a-panic").contains("in a handler")));
    events.assert_none("am_proc_died");
}

#[test]
fn panic_in_a_callback_is_fatal_to_that_process_alone() {
    let device = Device::builder().install(app("test.app")).boot();
    let home = device.pid("org.hostdroid.launcher");
    let events = device.step("am start -n test.app/.Main --es hostdroid.onCreate crash");
    events.assert_order(&[".Main#onCreate", "am_crash", "am_proc_died"]);
    let log = device.run("logcat -d -b crash");
    assert!(log.contains("FATAL EXCEPTION: main") && log.contains("Process: test.app, PID: "), "{log}");
    assert!(
        log.contains("Unable to start activity ComponentInfo{test.app/test.app.Main}: panic: told"),
        "{log}"
    );
    assert_eq!((device.pid("org.hostdroid.launcher"), &*device.resumed_activity().unwrap()), (home, HOME));
}

#[test]
fn class_that_the_library_lacks_is_named_in_the_crash() {
    let device = boot();
    device.step("am start -n test.runtime/.Unlisted").assert_order(&["am_crash"]);
    assert!(device.logcat().contains("lists no class \"test.runtime.Unlisted\""));
}

#[test]
fn abort_is_a_native_crash() {
    let device = boot();
    device.step("act test.runtime abort");
    assert!(
        device
            .run("dumpsys activity exit-info")
            .contains("reason=5 (APP CRASH(NATIVE)) subreason=0 (UNKNOWN) status=6")
    );
    assert!(device.run("dumpsys dropbox").contains("data_app_native_crash"));
}

#[test]
fn idle_waits_for_the_main_thread_to_drain() {
    let device = boot();
    device.step("act test.runtime post-chain 20000");
    assert!(device.logcat().contains("the chain has ended"));
}

#[test]
fn idle_does_not_wait_for_a_delayed_message() {
    let device = boot();
    act(&device, "post-far-ahead");
    assert!(device.try_run("idle").success());
}

struct Peer(Sender<Sender<()>>);

impl Interface for Peer {}

impl IPeer for Peer {
    fn stall(&self) -> Result<()> {
        let (release, released) = channel();
        self.0.send(release).unwrap();
        released.recv().unwrap_err();
        Ok(())
    }

    fn try_out(&self, other: &Strong<dyn IPeer>) -> Result<String> {
        Ok(other.stall().unwrap_err().to_string())
    }
}

/// Each `stall` sends something to the returned channel, and lasts until that is dropped.
fn serve_peer(device: &Device) -> Receiver<Sender<()>> {
    let (arrived, arrival) = channel();
    let service = BnPeer::new_binder(Peer(arrived), BinderFeatures::default());
    device.service_manager().add_service("peer", service.as_binder()).unwrap();
    arrival
}

#[test]
fn anr_report_names_the_message_and_the_binder_call() {
    let device = boot();
    let arrival = serve_peer(&device);
    act(&device, "stall");
    let _release = arrival.recv().unwrap();
    device.run("am startservice -n test.runtime/.Worker");
    device.advance_clock(Duration::from_secs(20));
    let report = device.wait_for_log("Main thread:");
    assert!(report.contains("in a message posted at integration-tests/apps/runtime/src/lib.rs:"), "{report}");
    assert!(
        report.contains(&format!("waiting on test.IPeer#stall in pid {}", std::process::id())),
        "{report}"
    );
}
