//! The device's commands through adb.

use std::fs;
use std::io::{BufRead, BufReader};

use super::host::{Host, Tool};

const NOTES: &str = "org.example.notes";

#[test]
fn an_installed_apk_can_be_started() {
    needs!(Tool::Adb, Tool::Aapt);
    let (host, device) = Host::connected();
    host.build_apk();
    assert!(host.run(&["install", "-r", "-t", "-g", "notes.apk"]).contains("Success"));
    assert!(host.run(&["shell", "am start -W -n org.example.notes/.List"]).contains("Status: ok"));
    assert_eq!(host.run(&["shell", "pidof", NOTES]), format!("{}\n", device.pid(NOTES)));
}

#[test]
fn an_install_by_push_leaves_no_file() {
    needs!(Tool::Adb, Tool::Aapt);
    let (host, device) = Host::connected();
    host.build_apk();
    assert!(host.run(&["install", "--no-streaming", "notes.apk"]).contains("Success"));
    assert_eq!(fs::read_dir(device.dir().join("data/local/tmp")).unwrap().count(), 0);
}

#[test]
fn uninstall_removes_the_package() {
    needs!(Tool::Adb, Tool::Aapt);
    let (host, device) = Host::connected();
    host.build_apk();
    host.run(&["install", "notes.apk"]);
    assert_eq!(host.run(&["uninstall", NOTES]), "Success\n");
    assert!(!device.run("pm list packages").contains(NOTES));
}

#[test]
fn a_bad_apk_fails_with_its_cause() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    fs::write(host.path("bad.apk"), "PK\x03\x04 and no more").unwrap();
    let output = host.try_run(&["install", "bad.apk"]);
    assert!(!output.status.success() && format!("{output:?}").contains("Failure [INSTALL_"), "{output:?}");
}

#[test]
fn a_screenshot_is_the_same_by_exec_out_and_by_pull() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    device.idle();
    host.run(&["shell", "screencap -p /sdcard/screen.png"]);
    host.run(&["pull", "/sdcard/screen.png"]);
    let streamed = host.try_run(&["exec-out", "screencap", "-p"]).stdout;
    assert!(streamed.starts_with(b"\x89PNG\r\n") && streamed == fs::read(host.path("screen.png")).unwrap());
}

#[test]
fn the_window_dump_is_where_scripts_expect_it() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    assert!(host.run(&["shell", "uiautomator dump && cat /sdcard/window_dump.xml"]).contains("<hierarchy"));
}

#[test]
fn logcat_follows_the_log() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    let mut logcat = host.spawn(&["logcat", "-s", "init"]);
    device.kill("system_server");
    let mut lines = BufReader::new(logcat.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("rebooting the framework")));
    drop(device);
    logcat.wait().unwrap();
}
