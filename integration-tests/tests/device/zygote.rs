//! What an app's process inherits, and what becomes of it.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use hostdroid_sys::procfs::{self, Stat};
use hostdroid_test::{App, Device, Fault, Signal};

use crate::fixtures::{app, assert_gone, manifest};
use crate::host::{Host, NOTES, send, succeeded};

const START: &str = "am start -W -n org.example.notes/.Main";

fn running_notes() -> Device {
    let device = Device::builder().install(app(NOTES)).boot();
    device.step(START);
    device
}

/// Each with its access mode, which tells the uid table that an app reads from the one that the zygote writes.
fn open_files(pid: i32) -> Vec<String> {
    let entries = fs::read_dir(format!("/proc/{pid}/fd")).unwrap().map(|entry| entry.unwrap().path());
    let above_stderr = entries.filter(|path| !["0", "1", "2"].iter().any(|fd| path.ends_with(fd)));
    let describe = |path: PathBuf| {
        Some(format!("{} {:o}", fs::read_link(&path).ok()?.display(), path.symlink_metadata().ok()?.mode()))
    };
    above_stderr.filter_map(describe).collect()
}

/// Starts the app's subprocess, and returns its pid.
fn with_subprocess() -> (Device, i32) {
    let device = Device::builder().install(App::path("apps/unruly")).boot();
    let pid = device.run("act test.unruly spawn").trim().parse().unwrap();
    (device, pid)
}

#[test]
fn app_is_a_fork_of_the_zygote_with_no_exec() {
    let device = running_notes();
    let (zygote, app) = (device.pid("zygote"), device.pid(NOTES));
    // Any exec would place the stack anew.
    let start_of_stack = |pid| Stat::of(pid).unwrap().field::<u64>(28);
    assert_eq!(Stat::of(app).unwrap().parent(), zygote);
    assert_eq!(start_of_stack(app), start_of_stack(zygote));
    assert_eq!(procfs::threads(zygote).len(), 1);
}

#[test]
fn app_has_none_of_the_zygotes_descriptors() {
    let device = running_notes();
    let zygotes = open_files(device.pid("zygote"));
    let shared: Vec<_> =
        open_files(device.pid(NOTES)).into_iter().filter(|file| zygotes.contains(file)).collect();
    assert_eq!(shared, [""; 0]);
}

#[test]
fn app_neither_blocks_nor_ignores_what_the_booting_shell_did() {
    let host = Host::new();
    succeeded(host.script(r#"trap '' HUP INT TERM USR1; "$0" boot"#));
    host.run("pm install notes.xml");
    host.run(START);
    host.run("idle");
    let status = fs::read_to_string(format!("/proc/{}/status", host.pid(NOTES))).unwrap();
    let mask = |name| {
        u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim(), 16)
            .unwrap()
    };
    let (standard_signals, sigpipe) = (0x7fff_ffff, 1 << 12);
    assert_eq!((mask("SigBlk:") & standard_signals, mask("SigIgn:") & standard_signals), (0, sigpipe));
}

#[test]
fn app_is_pre_initialized_until_it_is_bound() {
    let device = Device::builder().manual_clock().install(app(NOTES)).boot();
    device.fault_at("org.example.notes before bindApplication", Fault::Freeze);
    device.run("am start -n org.example.notes/.Main");
    let pid = device.wait_for("kill_point").pid;
    assert_eq!(device.pid_of("<pre-initialized>"), pid);
    assert_eq!(device.pid_of(NOTES), None);
}

#[test]
fn long_process_name_is_whole_in_the_command_line() {
    let package = format!("org.example.{}", "long".repeat(40));
    let device = Device::builder().install(manifest(&package, r#"android:process=":ui""#, "")).boot();
    device.try_run(["act", &package, "hang", "0"]);
    let pid = device.wait_for("application.onCreate").pid.unwrap();
    assert_eq!(fs::read_to_string(format!("/proc/{pid}/cmdline")).unwrap(), format!("{package}:ui\0"));
}

#[test]
fn zygote_reaps_an_app_and_logs_its_signal() {
    let device = running_notes();
    let pid = device.pid(NOTES);
    device.signal(NOTES, Signal::Kill);
    device.wait_for_log(&format!("Process {pid} exited due to signal 9 (Killed)"));
    assert!(Stat::of(pid).is_err());
}

#[test]
fn zygote_logs_an_apps_exit_code() {
    let device = running_notes();
    let pid = device.pid(NOTES);
    device.run("act top exit 7");
    device.wait_for_log(&format!("Process {pid} exited cleanly (7)"));
}

#[test]
fn launch_works_after_every_spare_child_is_killed() {
    let device = Device::builder().install(app(NOTES)).boot();
    let spares = device.run("pidof usap64");
    spares.split_whitespace().for_each(|pid| send(pid.parse().unwrap(), nix::sys::signal::SIGKILL));
    assert!(device.run(START).contains("Status: ok"));
    assert_eq!(device.events().matching("am_proc_start").len(), 1);
}

#[test]
fn apps_subprocess_dies_with_it() {
    let (device, subprocess) = with_subprocess();
    device.kill("test.unruly");
    assert_gone(subprocess);
}

#[test]
fn apps_subprocess_dies_with_init() {
    let (device, subprocess) = with_subprocess();
    device.signal("init", Signal::Kill);
    assert_gone(subprocess);
}

#[test]
fn library_that_cannot_be_loaded_is_logged_with_its_cause() {
    let device = Device::builder().install(App::path("apps/unruly")).boot();
    let mut spoil = std::process::Command::new("find");
    spoil.arg(device.dir()).args([
        "-name",
        "*.so",
        "-exec",
        "sh",
        "-c",
        r#"rm "$0"; echo junk >"$0""#,
        "{}",
        ";",
    ]);
    succeeded(spoil.output().unwrap());
    assert!(!device.try_run("act test.unruly spawn").success());
    let message = device.wait_for_log("Unable to load the library of test.unruly");
    assert!(message.contains("too short") && message.contains("Rebuild it"), "{message}");
}
