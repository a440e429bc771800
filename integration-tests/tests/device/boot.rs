//! Booting and shutting down, and what survives the death of each of the system's processes.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Stdio;

use hostdroid_sys::procfs;
use hostdroid_test::{Device, Signal};
use nix::sys::signal::{SIGKILL, SIGSTOP};

use crate::fixtures::{HOME, app, assert_gone};
use crate::host::{Host, NOTES, failed, is_running, send, succeeded};

fn running_notes() -> Host {
    let host = Host::new();
    host.run("boot");
    host.run("pm install notes.xml");
    host.run("am start -W -n org.example.notes/.Main");
    host
}

#[test]
fn boot_returns_with_home_resumed_in_a_private_directory() {
    let host = Host::new();
    host.run("boot");
    assert!(host.run("state").contains(&format!(r#""component":"{HOME}","state":"RESUMED""#)));
    assert_eq!(fs::metadata(&host.device).unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn device_holds_none_of_the_callers_descriptors() {
    let host = Host::new();
    succeeded(host.script(r#""$0" boot 7>held 2>held <notes.xml"#));
    let open = host.pids().into_iter().flat_map(|pid| fs::read_dir(format!("/proc/{pid}/fd")).unwrap());
    let targets: Vec<_> = open.filter_map(|entry| fs::read_link(entry.ok()?.path()).ok()).collect();
    assert!(
        !targets.iter().any(|target| target.ends_with("held") || target.ends_with("notes.xml")),
        "{targets:?}"
    );
}

#[test]
fn boot_raises_the_limit_on_descriptors() {
    let host = Host::new();
    succeeded(host.script(r#"ulimit -S -n 64 && "$0" boot"#));
    let limits = fs::read_to_string(format!("/proc/{}/limits", host.pid("system_server"))).unwrap();
    let words: Vec<_> =
        limits.lines().find(|line| line.starts_with("Max open files")).unwrap().split_whitespace().collect();
    assert_eq!(words[3], words[4]);
}

#[test]
fn shutdown_returns_with_every_process_gone_even_stopped_ones() {
    let host = running_notes();
    let pids = host.pids();
    pids.iter().for_each(|pid| send(*pid, SIGSTOP));
    host.run("shutdown");
    assert_eq!(pids.into_iter().filter(|pid| is_running(*pid)).count(), 0);
}

#[test]
fn device_whose_directory_is_removed_shuts_down() {
    let host = running_notes();
    let pids = host.pids();
    host.run("idle");
    fs::remove_dir_all(&host.device).unwrap();
    pids.into_iter().for_each(assert_gone);
}

#[test]
fn every_command_says_how_to_start_a_device_when_none_is_running() {
    let host = Host::new();
    let commands = [
        "shutdown",
        "state",
        "idle",
        "events",
        "ps",
        "pidof x",
        "logcat",
        "service list",
        "pm list packages",
        "trace -",
    ];
    for command in
        commands.into_iter().chain(["am start -n a.b/.C", "kill-at a before b", "dumpsys activity"])
    {
        let message = failed(host.try_run(command));
        assert!(
            message.contains("no device is running") && message.contains("hostdroid boot"),
            "{command}: {message}"
        );
    }
}

#[test]
fn racing_boots_all_succeed_and_give_one_device() {
    let host = Host::new();
    let boots = [(); 6].map(|()| host.command("boot").stdout(Stdio::piped()).spawn().unwrap());
    let outputs = boots.map(|boot| succeeded(boot.wait_with_output().unwrap()));
    assert_eq!(outputs.iter().filter(|output| !output.contains("already running")).count(), 1);
}

#[test]
fn boot_with_another_clock_is_refused_while_the_device_runs() {
    let host = Host::new();
    host.run("boot");
    assert!(failed(host.try_run("boot --clock manual")).contains("with other options"));
}

#[test]
fn device_works_in_a_long_directory_with_spaces_and_bytes_that_are_not_text() {
    let host = Host::with_device(Path::new(&"a b'\"$\n".repeat(30)).join(OsStr::from_bytes(b"\xff\xfe")));
    host.run("boot");
    host.run("pm install notes.xml");
    assert!(host.run("am start -W -n org.example.notes/.Main").contains("Status: ok"));
}

#[test]
fn relative_device_option_names_the_same_device() {
    let host = Host::new();
    succeeded(host.command("--device ./device boot").env_remove("HOSTDROID_DEVICE").output().unwrap());
    assert!(host.run("ps").contains("system_server"));
}

#[test]
fn directory_with_somebody_elses_data_is_refused_and_left_alone() {
    let host = Host::new();
    fs::create_dir_all(host.device.join("data/app/mine")).unwrap();
    assert!(failed(host.try_run("boot")).contains("it is not a device"));
    assert!(host.device.join("data/app/mine").exists());
}

#[test]
fn file_in_place_of_the_directory_is_refused() {
    assert!(failed(Host::with_device("notes.xml").try_run("boot")).contains("not a directory"));
}

#[test]
fn missing_program_fails_the_boot_with_its_path() {
    let host = Host::new();
    let copy = host.copy_programs(&["hostdroid", "zygote"]);
    let message = failed(host.prepare(copy).arg("boot").output().unwrap());
    assert!(message.contains(&format!("can't run {}", host.path("system_server").display())), "{message}");
}

#[test]
fn system_server_that_keeps_dying_fails_the_boot_with_its_last_words() {
    let host = Host::new();
    let copy = host.copy_programs(&["hostdroid", "zygote"]);
    succeeded(host.script(
        r"printf '#!/bin/sh\necho out of luck >&2; exit 3\n' >system_server; chmod +x system_server",
    ));
    let message = failed(host.prepare(copy).arg("boot").output().unwrap());
    assert!(message.contains("system_server exited") && message.contains("out of luck"), "{message}");
}

#[test]
fn twenty_devices_run_side_by_side_without_root() {
    let host = Host::new();
    let script = r#"
        each() { for n in $(seq 20); do "$0" --device "d$n" "$@" & done; wait; }
        each boot; each pm install notes.xml; each am start -W -n org.example.notes/.Main
        each pidof org.example.notes | sort -u | wc -l; each shutdown"#;
    let output = succeeded(host.script_without_root(script));
    assert_eq!(output.lines().last(), Some("20"), "{output}");
}

#[test]
fn killed_init_leaves_no_process() {
    let host = running_notes();
    let pids = host.pids();
    send(pids[0], SIGKILL);
    pids.into_iter().for_each(assert_gone);
}

#[test]
fn killed_init_takes_a_stopped_zygote_and_stopped_apps_with_it() {
    let host = running_notes();
    let pids = host.pids();
    pids[1..].iter().for_each(|pid| send(*pid, SIGSTOP));
    send(pids[0], SIGKILL);
    pids.into_iter().for_each(assert_gone);
}

#[test]
fn boot_straight_after_init_is_killed_finds_the_packages_and_no_old_process() {
    let host = running_notes();
    let pids = host.pids();
    send(pids[0], SIGKILL);
    host.run("boot");
    assert!(host.run("pm list packages").contains(NOTES));
    assert_eq!(pids[2..].iter().filter(|pid| is_running(**pid)).count(), 0);
}

fn assert_framework_reboots_after_killing(process: &str) {
    let device = Device::builder().install(app(NOTES)).boot();
    device.step("am start -n org.example.notes/.Main");
    let (init, old) = (device.pid("init"), procfs::tree(device.pid("zygote")));
    device.signal(process, Signal::Kill);
    assert!(device.run("pm list packages").contains(NOTES));
    assert_eq!(old.into_iter().filter(|pid| procfs::Stat::of(*pid).is_ok()).count(), 0);
    assert_eq!((device.pid("init"), device.resumed_activity().as_deref()), (init, Some(HOME)));
    assert!(device.run("am start -W -n org.example.notes/.Main").contains("LaunchState: COLD"));
    device.wait_for_log(&format!("{process} exited due to signal 9 (Killed); rebooting"));
}

#[test]
fn killed_system_server_reboots_the_framework_with_packages_intact() {
    assert_framework_reboots_after_killing("system_server");
}

#[test]
fn killed_zygote_reboots_the_framework_with_packages_intact() {
    assert_framework_reboots_after_killing("zygote");
}

#[test]
fn system_server_killed_while_rebooting_is_started_again() {
    let device = Device::boot();
    device.kill_at("system_server before attachApplication");
    device.kill("system_server").assert_order(&["kill_point", "onResume"]);
}

#[test]
fn many_reboots_cost_init_no_descriptors() {
    let device = Device::boot();
    let descriptors = || {
        device.kill("system_server");
        fs::read_dir(format!("/proc/{}/fd", device.pid("init"))).unwrap().count()
    };
    let first = descriptors();
    // A command that has just exited may not have been noticed yet, so take the best of the last few.
    let last = (0..15).map(|_| descriptors()).skip(10).min().unwrap();
    assert!(last <= first + 2, "{first} grew to {last}");
}
