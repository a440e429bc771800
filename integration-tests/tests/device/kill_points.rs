//! `kill-at` and `trace`.

use hostdroid_test::{Device, Events};
use serde_json::Value;

use crate::fixtures::app;
use crate::host::{NOTES, send};

const START: &str = "am start -n org.example.notes/.Main";
const WORKER: &str = "org.example.worker";
const CALL: &str = "act top call org.example.worker/.Worker";

fn boot() -> Device {
    Device::builder().manual_clock().install(app(NOTES)).install(app(WORKER)).boot()
}

/// A device where the notes activity has bound the worker's service.
fn bound() -> Device {
    let device = boot();
    device.step(START);
    device.step("act top bind -n org.example.worker/.Worker");
    device
}

/// The callbacks of the first process that the notes activity had.
fn first_life(events: &Events) -> Vec<String> {
    let activity = events.matching("org.example.notes activity.onCreate");
    let own = events
        .iter()
        .filter(|event| event.pid == activity[0].pid && event.component == activity[0].component);
    own.map(|event| event.event.clone()).collect()
}

#[test]
fn kill_before_a_callback_keeps_it_from_being_entered() {
    let device = boot();
    device.run("kill-at org.example.notes before .Main#onStart");
    let events = device.step(START);
    assert_eq!(first_life(&events), ["onCreate"]);
    device.wait_for_log(&format!(
        "Process {} exited due to signal 9",
        events.matching("kill_point")[0].pid.unwrap()
    ));
}

#[test]
fn kill_after_a_callback_lets_it_finish_but_nothing_more() {
    let device = boot();
    device.run("kill-at org.example.notes after onStart");
    let events = device
        .step([START, "--es hostdroid.onStart 'start-service -n org.example.worker/.Worker'"].join(" "));
    assert_eq!(first_life(&events), ["onCreate", "onStart"]);
    assert!(!events.matching("onStartCommand").is_empty());
}

#[test]
fn point_fires_once() {
    let device = boot();
    device.run("kill-at org.example.notes before onResume");
    let events = device.step(START);
    assert_eq!([events.matching("kill_point").len(), events.matching("am_proc_died").len()], [1, 1]);
    assert_eq!(device.run("kill-at --list"), "");
}

#[test]
fn nth_counts_the_calls_of_a_binder_method_and_the_caller_gets_dead_object() {
    let device = bound();
    device.run("kill-at org.example.worker after call --nth 2");
    device.run(CALL);
    let second = device.try_run(CALL);
    assert!(second.stderr.contains("DEAD_OBJECT"), "{second}");
    device.wait_for("org.example.notes onServiceDisconnected");
}

#[test]
fn failed_transaction_fails_once_and_spares_the_process() {
    let device = bound();
    let pid = device.pid(WORKER);
    device.run("kill-at org.example.worker before call --fail");
    assert!(device.try_run(CALL).stderr.contains("FAILED_TRANSACTION"));
    device.run(CALL);
    assert_eq!(device.pid(WORKER), pid);
}

#[test]
fn frozen_process_goes_on_from_the_same_place() {
    let device = boot();
    device.run("kill-at org.example.notes before .Main#onResume --freeze");
    device.run(START);
    let pid = device.wait_for("kill_point").pid.unwrap();
    assert!(!device.try_run("idle --timeout 100ms").success());
    device.events().assert_none(".Main#onResume");
    send(pid, nix::sys::signal::SIGCONT);
    assert_eq!(device.wait_for(".Main#onResume").pid, Some(pid));
}

#[test]
fn cleared_points_do_not_fire() {
    let device = boot();
    device.run("kill-at org.example.notes before .Main#onCreate --nth 1");
    assert_eq!(device.run("kill-at --list"), "org.example.notes before .Main#onCreate\n");
    device.run("kill-at --clear");
    device.step(START).assert_none("kill_point");
}

#[test]
fn malformed_points_are_refused() {
    let device = Device::boot();
    for words in [
        "a during onStop",
        "a before .Main#",
        "a before onStop --nth 0",
        "a before",
        "a after b --fail --freeze",
    ] {
        assert_eq!((words, device.try_run(format!("kill-at {words}")).code), (words, 2));
    }
}

fn trace(device: &Device) -> Vec<Value> {
    let file = device.dir().join("trace.json");
    device.run(["trace".as_ref(), file.as_os_str()]);
    let mut trace: Value = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    serde_json::from_value(trace["traceEvents"].take()).unwrap()
}

fn find<'a>(trace: &'a [Value], phase: &str, name: &str, pid: i32) -> &'a Value {
    let found =
        trace.iter().find(|event| event["ph"] == phase && event["name"] == name && event["pid"] == pid);
    found.unwrap_or_else(|| panic!("no {phase} {name} in {pid}"))
}

#[test]
fn trace_has_tracks_slices_and_an_arrow_from_caller_to_callee() {
    let device = bound();
    let (trace, notes, server) = (trace(&device), device.pid(NOTES), device.pid("system_server"));
    assert_eq!(find(&trace, "M", "process_name", notes)["args"]["name"], NOTES);
    assert_eq!(find(&trace, "X", "Main#onCreate", notes)["tid"], notes);
    let start = find(&trace, "s", "IActivityManager#attachApplication", notes);
    let end = trace.iter().find(|event| event["ph"] == "f" && event["id"] == start["id"]).unwrap();
    assert_eq!(end["pid"], server);
    assert!(
        trace
            .iter()
            .any(|slice| slice["ph"] == "X" && (&slice["tid"], &slice["ts"]) == (&end["tid"], &end["ts"]))
    );
}

#[test]
fn trace_marks_a_death_and_ends_the_dead_processs_slice_there() {
    let device = boot();
    device.run([START, "--es hostdroid.onStart 'exit 3'"].join(" "));
    let pid = device.wait_for(".Main#onStart").pid.unwrap();
    device.wait_for_log(&format!("Process {pid} exited"));
    let trace = trace(&device);
    let (slice, death) =
        (find(&trace, "X", "Main#onStart", pid), find(&trace, "i", "died: exited cleanly (3)", pid));
    let time = |value: &Value| value.as_f64().unwrap();
    assert!((time(&slice["ts"]) + time(&slice["dur"]) - time(&death["ts"])).abs() < 0.01);
}
