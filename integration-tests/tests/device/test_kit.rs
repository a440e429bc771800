//! The promises of `Device` itself.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Command, Stdio};
use std::time::Duration;

use hostdroid_sys::procfs;
use hostdroid_test::Device;

use crate::fixtures::{app, assert_gone};
use crate::host::{Host, NOTES, is_running, program, spawn_reading, text};

/// Tells a test that it is the subject of another, in a process of its own.
const SUBJECT: &str = "HOSTDROID_TEST_SUBJECT";

fn is_subject() -> bool {
    std::env::var_os(SUBJECT).is_some()
}

/// A command that runs the calling test again, as a subject.
fn subject(host: &Host) -> Command {
    let mut command = host.prepare(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]);
    command.env(SUBJECT, "1").env("HOSTDROID", program());
    command
}

fn panic_message(action: impl FnOnce()) -> String {
    *catch_unwind(AssertUnwindSafe(action)).unwrap_err().downcast().unwrap()
}

#[test]
fn dropped_device_leaves_no_process_and_no_file() {
    let device = Device::boot();
    let (pids, dir) = (procfs::tree(device.pid("init")), device.dir().to_owned());
    drop(device);
    assert!(!pids.into_iter().any(is_running) && !dir.exists());
}

#[test]
fn killed_test_leaves_no_process_and_no_file() {
    if is_subject() {
        let _device = Device::boot();
        println!("booted");
        // The other test never writes.
        return drop(std::io::stdin().read_line(&mut String::new()));
    }
    let host = Host::new();
    let mut command = subject(&host);
    command.stdin(Stdio::piped());
    let (mut test, mut lines) = spawn_reading(command);
    assert!(lines.any(|line| line.ends_with("booted")));
    let pids = procfs::tree(test.id() as i32);
    test.kill().unwrap();
    test.wait().unwrap();
    assert!(pids.len() > 4);
    pids.into_iter().for_each(assert_gone);
    assert!(host.litter().is_empty());
}

#[test]
fn failing_test_prints_recent_events_and_logcat_and_cleans_up() {
    if is_subject() {
        let device = Device::builder().install(app(NOTES)).boot();
        device.step("am start -n org.example.notes/.Main").assert_none("onCreate");
        return;
    }
    let host = Host::new();
    let report = text(&subject(&host).output().unwrap().stderr);
    let (_, history) = report.split_once("--- recent events").unwrap();
    assert!(
        report.contains("test_kit.rs")
            && history.contains("activity.onResume")
            && history.contains("Start proc"),
        "{report}"
    );
    assert!(host.litter().is_empty());
}

#[test]
fn failed_command_panics_with_what_it_said() {
    let device = Device::boot();
    let message = panic_message(|| drop(device.run("am start -n a.b/.Nope")));
    assert!(
        message.contains("hostdroid am start -n a.b/.Nope") && message.contains("does not exist"),
        "{message}"
    );
}

#[test]
fn wait_on_a_device_that_has_gone_fails_at_once() {
    let device = Device::builder().timeout(Duration::from_secs(600)).boot();
    device.run("shutdown");
    assert_eq!(
        panic_message(|| drop(device.wait_for("am_anr"))),
        "the device shut down before 'am_anr' came"
    );
}

#[test]
fn wait_does_not_see_the_boots_own_events() {
    let device = Device::builder().install(app(NOTES)).boot();
    device.run("am start -n org.example.notes/.Main");
    assert_eq!(device.wait_for("onResume").process, NOTES);
    device.run("input keyevent BACK");
    assert_eq!(device.wait_for_nth(2, "onResume").process, "org.hostdroid.launcher");
}

#[test]
fn reboot_keeps_the_packages_and_ends_the_apps() {
    let mut device = Device::builder().install(app(NOTES)).boot();
    device.step("am start -n org.example.notes/.Main");
    device.reboot();
    assert_eq!(device.pid_of(NOTES), None);
    assert!(device.run("pm list packages").contains(NOTES));
}
