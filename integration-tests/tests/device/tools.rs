//! `run`, `ps`, `pidof`, `service` and `completions`.

use std::os::unix::process::CommandExt;
use std::process::Child;

use hostdroid_binder::{BinderFeatures, Interface, Result};
use hostdroid_sys::procfs;
use hostdroid_test::{Device, Signal};
use nix::sys::signal::{SIGINT, SIGKILL, SIGTERM};

use crate::fixtures::{app, assert_gone, process};
use crate::host::{Host, NOTES, failed, is_running, send, spawn_reading, succeeded};

/// Starts `run`, in a process group of its own, on a command that waits. Returns it, and all that it has started.
fn waiting_run(host: &Host) -> (Child, Vec<i32>) {
    let mut command = host.command(["run", "--", "sh", "-c", "sh -c 'echo ready; exec sleep 600'; exit 1"]);
    command.process_group(0);
    let (run, mut lines) = spawn_reading(command);
    lines.next().unwrap();
    let started = procfs::tree(run.id() as i32).split_off(1);
    (run, started)
}

#[test]
fn run_installs_runs_cleans_up_and_exits_as_its_command_did() {
    let host = Host::new();
    let script = "hostdroid am start -W -n org.example.notes/.Main >/dev/null && hostdroid ps -o pid; exit 7";
    let output = host.try_run(["run", "--install", "notes.xml", "--", "sh", "-c", script]);
    let pids: Vec<i32> = String::from_utf8_lossy(&output.stdout)
        .split_whitespace()
        .filter_map(|pid| pid.parse().ok())
        .collect();
    assert_eq!(output.status.code(), Some(7));
    assert!(pids.len() >= 5 && !pids.into_iter().any(is_running));
    assert!(host.litter().is_empty());
}

#[test]
fn run_exits_as_a_shell_would_for_a_killed_or_missing_command() {
    let host = Host::new();
    assert_eq!(host.try_run(["run", "--", "sh", "-c", "kill -9 $$"]).status.code(), Some(137));
    assert_eq!(host.try_run("run -- ./no-such-program").status.code(), Some(127));
    assert!(host.litter().is_empty());
}

#[test]
fn run_with_a_bad_install_does_not_run_its_command() {
    let host = Host::new();
    assert!(failed(host.try_run("run --install missing.xml -- touch ran")).contains("missing.xml"));
    assert!(!host.path("ran").exists() && host.litter().is_empty());
}

#[test]
fn ctrl_c_in_run_cleans_up() {
    let host = Host::new();
    let (mut run, started) = waiting_run(&host);
    send(-(run.id() as i32), SIGINT);
    assert_eq!(run.wait().unwrap().code(), Some(130));
    assert!(host.litter().is_empty());
    started.into_iter().for_each(assert_gone);
}

#[test]
fn sigterm_to_run_alone_reaches_its_command() {
    let host = Host::new();
    let (mut run, started) = waiting_run(&host);
    send(run.id() as i32, SIGTERM);
    assert_eq!(run.wait().unwrap().code(), Some(143));
    started.into_iter().for_each(assert_gone);
}

#[test]
fn killed_run_leaves_no_device() {
    let host = Host::new();
    let (mut run, started) = waiting_run(&host);
    send(-(run.id() as i32), SIGKILL);
    run.wait().unwrap();
    started.into_iter().for_each(assert_gone);
    assert!(host.litter().is_empty());
}

#[test]
fn run_passes_stdin_on() {
    let host = Host::new();
    let output = host.script(r#"echo hello | "$0" run -- cat"#);
    assert_eq!(succeeded(output), "hello\n");
}

#[test]
fn ps_shows_each_process_with_its_user_and_parent() {
    let device = Device::builder().install(app(NOTES)).boot();
    device.step("am start -n org.example.notes/.Main");
    let table = device.run("ps -A -o USER,PID,PPID,NAME");
    let rows: Vec<_> =
        table.lines().map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let (state, notes) = (device.state(), process(&device, NOTES));
    let user = notes["uid"].as_u64().unwrap() - 10_000;
    assert_eq!(rows[0], "USER PID PPID NAME");
    assert!(
        rows.contains(&format!(
            "system {} {} system_server",
            state["system_server_pid"], state["zygote_pid"]
        )),
        "{table}"
    );
    assert!(
        rows.contains(&format!("u0_a{user} {} {} {NOTES}", notes["pid"], state["zygote_pid"])),
        "{table}"
    );
}

#[test]
fn pidof_sees_only_its_own_device_and_whole_names() {
    let (device, other) = (Device::builder().install(app(NOTES)).boot(), Device::boot());
    device.step("am start -n org.example.notes/.Main");
    assert_eq!(device.run("pidof org.example.notes"), format!("{}\n", process(&device, NOTES)["pid"]));
    assert_eq!(
        [other.try_run("pidof org.example.notes").code, device.try_run("pidof org.example").code],
        [1, 1]
    );
}

#[test]
fn pidof_does_not_name_a_process_that_has_just_been_killed() {
    let device = Device::builder().install(app(NOTES)).boot();
    device.step("am start -n org.example.notes/.Main");
    device.signal(NOTES, Signal::Kill);
    assert_eq!(device.pid_of(NOTES), None);
}

#[hostdroid_binder::interface("test.IRepeater")]
trait IRepeater {
    fn repeat(&self, text: &str, times: i32) -> Result<String>;
}

struct Repeater;

impl Interface for Repeater {}

impl IRepeater for Repeater {
    fn repeat(&self, text: &str, times: i32) -> Result<String> {
        Ok(text.repeat(times as usize))
    }
}

#[test]
fn service_lists_and_checks_by_name() {
    let device = Device::boot();
    assert!(device.run("service list").contains("\tactivity: [android.app.IActivityManager]\n"));
    assert_eq!(device.run("service check package"), "Service package: found\n");
    assert_eq!(device.run("service check nope"), "Service nope: not found\n");
    assert_eq!(device.try_run("service call nope 1").code, 10);
}

#[test]
fn service_call_sends_its_arguments_and_dumps_the_reply() {
    let device = Device::boot();
    let repeater = BnRepeater::new_binder(Repeater, BinderFeatures::default());
    device.service_manager().add_service("repeater", repeater.as_binder()).unwrap();
    let reply = device.run("service call repeater 1 s16 ab i32 3");
    assert!(reply.starts_with("Result: Parcel(") && reply.contains("ababab'"), "{reply}");
    assert!(device.try_run("service call repeater 99").stderr.contains("UNKNOWN_TRANSACTION"));
}

#[test]
fn completions_know_the_commands_and_their_options() {
    let script = Host::new().run("completions bash");
    assert!(script.contains("kill-at") && script.contains("--victim"));
}
