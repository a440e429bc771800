//! Each way in which a process can fail to attach.

use std::time::Duration;

use hostdroid_sys::PidFd;
use hostdroid_test::{App, Device, Signal};

use crate::fixtures::{HOME, app, assert_gone, manifest};

const MISFIT: &str = "test.misfit";

fn start_misfit(mistake: &str) -> Device {
    let device = Device::builder().manual_clock().install(App::path("apps/misfit")).boot();
    std::fs::write(device.dir().join("sdcard/misfit"), mistake).unwrap();
    device.run("am start -n test.misfit/.Main");
    device
}

#[test]
fn child_that_never_attaches_is_killed_after_ten_seconds_and_home_resumes() {
    let device = start_misfit("silence");
    let child = PidFd::open(device.wait_for("test.misfit am_proc_start").pid.unwrap()).unwrap();
    device.advance_clock(Duration::from_millis(9_999));
    assert!(!child.has_exited());
    let events = device.step("clock advance 1ms");
    events.assert_order(&["am_process_start_timeout", "am_kill", "onResume"]);
    assert!(child.has_exited());
    assert_eq!(device.resumed_activity().unwrap(), HOME);
}

#[test]
fn child_that_exits_before_attaching_is_given_up() {
    let device = start_misfit("exit");
    device.wait_for_log("failed to attach");
    device.idle();
    assert_eq!(device.events().matching("am_proc_start").len(), 1);
    assert_eq!(device.resumed_activity().unwrap(), HOME);
}

#[test]
fn attach_with_a_wrong_sequence_number_is_dropped_and_killed() {
    let device = start_misfit("wrong-seq");
    let pid = device.wait_for("am_drop_process").pid.unwrap();
    device.wait_for_log(&format!("Process {pid} exited due to signal 9"));
    device.idle();
    device.events().assert_none("am_proc_bound");
    assert_eq!(device.pid_of(MISFIT), None);
}

#[test]
fn attach_from_an_unknown_pid_is_dropped_and_killed() {
    let device = start_misfit("other-pid");
    let stranger = device.wait_for("am_drop_process").pid.unwrap();
    assert_ne!(device.wait_for("am_proc_start").pid.unwrap(), stranger);
    assert_gone(stranger);
    device.events().assert_none("am_proc_bound");
}

#[test]
fn bind_that_cannot_be_sent_is_tried_in_four_processes_and_then_given_up() {
    let entries = (0..40)
        .map(|key| format!(r#"<meta-data android:name="k{key}" android:value="{}" />"#, "x".repeat(15_000)));
    let body: String = entries.chain([r#"<activity android:name=".Main" />"#.to_owned()]).collect();
    let device = Device::builder().install(manifest("test.large", "", &body)).boot();
    let events = device.step("am start -n test.large/.Main");
    assert_eq!(events.matching("test.large am_proc_start").len(), 4);
    assert!(device.logcat().contains("for link fail"));
    assert_eq!(device.resumed_activity().unwrap(), HOME);
}

#[test]
fn two_starts_for_one_process_fork_once() {
    let device = Device::builder().manual_clock().install(app("test.app")).boot();
    device.signal("zygote", Signal::Stop);
    device.run("am startservice -n test.app/.Worker");
    device.run("am start -n test.app/.Main");
    let events = device.during(|| device.signal("zygote", Signal::Continue));
    assert_eq!(events.matching("am_proc_start").len(), 1);
    events.assert_order(&[".Worker#onCreate"]).assert_order(&[".Main#onResume"]);
}
