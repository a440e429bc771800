//! `logcat` and `events`.

use hostdroid_test::{App, Device, Signal};
use serde_json::Value;

use crate::fixtures::app;
use crate::host::{Host, NOTES, spawn_reading, succeeded, text};

/// A device whose app has logged `Quiet: one`, `Loud: two` as a warning, and `Loud: three`.
fn logged() -> Device {
    let device = Device::builder().install(App::path("apps/unruly")).boot();
    for action in ["log Quiet one", "warn Loud two", "log Loud three"] {
        device.run(format!("act test.unruly {action}"));
    }
    device
}

fn messages(device: &Device, options: &str) -> Vec<String> {
    let log = device.run(format!("logcat -v raw {options}"));
    log.lines().filter(|line| !line.starts_with("---------")).map(str::to_owned).collect()
}

#[test]
fn default_format_is_threadtime() {
    let device = logged();
    let (log, pid) = (device.run("logcat -d -s Quiet"), device.pid("test.unruly"));
    let (time, rest) = log.strip_prefix("--------- beginning of main\n").unwrap().split_at(18);
    assert_eq!(time.replace(|c: char| c.is_ascii_digit(), "0"), "00-00 00:00:00.000");
    assert_eq!(rest, format!(" {pid:5} {pid:5} I Quiet   : one\n"));
}

#[test]
fn filters_pick_by_tag_priority_pid_pattern_and_count() {
    let device = logged();
    let pid = device.pid("test.unruly");
    assert_eq!(messages(&device, "-d -s Loud"), ["two", "three"]);
    assert_eq!(messages(&device, "-d Loud:W Quiet:I *:S"), ["one", "two"]);
    assert_eq!(messages(&device, &format!("-d --pid={pid}")), ["one", "two", "three"]);
    assert_eq!(messages(&device, &format!("-t 1 --pid {pid}")), ["three"]);
    assert_eq!(messages(&device, "-e ^t(wo|hree)$ -m 1"), ["two"]);
}

#[test]
fn events_buffer_is_shown_only_on_request() {
    let device = Device::boot();
    assert!(!device.logcat().contains("am_proc_start"));
    assert!(device.run("logcat -d -b events -v tag").contains("I/am_proc_start: [0,"));
}

#[test]
fn clear_empties_only_the_chosen_buffers() {
    let device = logged();
    device.run("logcat -c");
    assert_eq!(device.logcat(), "");
    assert_ne!(device.run("logcat -d -b events"), "");
}

#[test]
fn bad_options_are_named() {
    let device = Device::boot();
    for (options, word) in
        [("-b nope", "'nope'"), ("-v nope", "'nope'"), ("Tag:X", "'Tag:X'"), ("-t soon", "'soon'")]
    {
        let output = device.try_run(format!("logcat -d {options}"));
        assert!(!output.success() && output.stderr.contains(word), "{output}");
    }
}

#[test]
fn dump_shows_a_line_that_is_not_finished() {
    let device = logged();
    device.run("act test.unruly half-a-line");
    assert_eq!(messages(&device, "-d -s System.err"), ["no newline"]);
}

#[test]
fn full_buffer_keeps_its_newest_entries_and_spares_the_systems() {
    let device = logged();
    device.run("act test.unruly log-a-lot");
    let log = device.logcat();
    assert!(log.contains("line 29999 ") && !log.contains("line 0 ") && log.contains("Start proc"));
}

#[test]
fn app_that_floods_stdout_holds_up_nobody() {
    let device = Device::builder().install(App::path("apps/unruly")).install(app(NOTES)).boot();
    device.run("act test.unruly flood");
    assert!(device.run("am start -W -n org.example.notes/.Main").contains("Status: ok"));
    assert!(device.logcat().contains("System.out: flood"));
}

#[test]
fn follower_prints_new_entries_and_ends_with_the_device() {
    let device = logged();
    let (mut follower, mut lines) = spawn_reading(device.command("logcat -v raw -s Quiet"));
    assert_eq!(lines.nth(1).unwrap(), "one");
    device.run("act test.unruly log Quiet later");
    assert_eq!(lines.next().unwrap(), "later");
    device.signal("init", Signal::Kill);
    assert!(follower.wait().unwrap().success());
}

#[test]
fn log_outlives_a_reboot_of_the_framework() {
    let device = logged();
    device.kill("system_server");
    assert_eq!(messages(&device, "-d -s Quiet"), ["one"]);
}

#[test]
fn follower_ends_when_its_reader_does() {
    let host = Host::new();
    host.run("boot");
    let output = host.script(r#""$0" logcat | head -n 1; "$0" events --follow | head -n 1"#);
    assert_eq!(text(&output.stderr), "");
    assert_eq!(succeeded(output).lines().count(), 2);
}

#[test]
fn no_command_complains_of_a_closed_stdout() {
    let device = Device::boot();
    for command in [
        "logcat -d",
        "events",
        "ps",
        "state",
        "service list",
        "trace -",
        "pm list packages",
        "dumpsys activity",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = device.command(command).stdout(writer).output().unwrap();
        assert_eq!((command, output.status.code(), text(&output.stderr)), (command, Some(0), String::new()));
    }
}

fn parse_lines(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn events_are_numbered_from_one_without_gaps_and_never_go_back_in_time() {
    let device = Device::builder().install(app(NOTES)).boot();
    device.step("am start -n org.example.notes/.Main");
    device.kill(NOTES);
    let events = parse_lines(&device.run("events"));
    assert!(events.iter().map(|event| event["seq"].as_u64().unwrap()).eq(1..=device.last_seq()));
    assert!(events.is_sorted_by_key(|event| event["time_us"].as_u64()));
    assert_eq!(parse_lines(&device.run("events --since 5")), events[5..]);
    assert_eq!(device.run(format!("events --since {}", u64::MAX)), "");
}

#[test]
fn event_follower_sees_a_launch_as_it_happens() {
    let device = Device::builder().install(app(NOTES)).boot();
    let (mut follower, mut lines) = spawn_reading(device.command("events --follow"));
    lines.next().unwrap();
    device.run("am start -n org.example.notes/.Main");
    assert!(lines.any(|line| line.contains(r#"org.example.notes.Main","token":2,"event":"onResume""#)));
    drop(device);
    assert!(follower.wait().unwrap().success());
}
