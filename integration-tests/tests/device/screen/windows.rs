//! The window manager.

use std::time::Duration;

use hostdroid_test::{Device, Signal};

use super::{NOTES, nodes, notes, showing_notes, texts, windows};
use crate::fixtures::{HOME, app};

#[test]
fn windows_follow_the_order_of_tasks() {
    let device = showing_notes();
    device.install(app("org.example.other"));
    device.step("act top start -n org.example.notes/.Editor");
    device.step("am start -n org.example.other/.Main");
    assert_eq!(windows(&device), ["Main", "(Editor)", "(List)", "(Launcher)"]);
    device.step("input keyevent HOME");
    assert_eq!(windows(&device), ["Launcher", "(Main)", "(Editor)", "(List)"]);
    assert!(device.run("dumpsys window").contains(&format!("mCurrentFocus=Window{{1 u0 {HOME}}}")));
}

#[test]
fn window_behind_a_translucent_one_stays_visible() {
    let device = showing_notes();
    device.step("act top start -n org.example.notes/.Sheet");
    assert_eq!(windows(&device), ["Sheet", "List", "(Launcher)"]);
}

#[test]
fn starting_window_shows_from_the_request_until_the_first_frame() {
    let device = Device::builder().manual_clock().install(notes()).boot();
    device.idle();
    // The launch can't get past the launcher's pause, so not even the process exists.
    device.signal("org.hostdroid.launcher", Signal::Stop);
    device.run("am start -n org.example.notes/.List");
    assert_eq!((windows(&device), device.pid_of(NOTES)), (vec!["Splash".into(), "(Launcher)".into()], None));
    assert!(nodes(&device).iter().any(|node| node.text == "Notes"));

    device.signal("org.hostdroid.launcher", Signal::Continue);
    device.idle();
    assert_eq!(windows(&device), ["List", "(Launcher)"]);
}

#[test]
fn launch_is_displayed_only_once_its_frame_has_arrived() {
    let device = Device::builder().manual_clock().install(notes()).boot();
    device.idle();
    device.run(["am", "start", "-n", "org.example.notes/.List", "--es", "hostdroid.onResume", "hang 600000"]);
    device.wait_for(".List#onResume");
    device.advance_clock(Duration::from_secs(1));
    assert!(!device.logcat().contains("Displayed org.example.notes"));
    assert_eq!(windows(&device)[0], "Splash");
}

#[test]
fn first_frame_is_there_when_a_waiting_start_returns() {
    let device = Device::builder().manual_clock().install(notes()).boot();
    assert!(device.run("am start -W -n org.example.notes/.List").contains("TotalTime: "));
    assert_eq!(windows(&device)[0], "List");
    device.wait_for_log("Displayed org.example.notes/.List for user 0: +");
}

#[test]
fn finished_activity_loses_its_window() {
    let device = showing_notes();
    device.step("act top finish");
    assert_eq!(windows(&device), ["Launcher"]);
    assert!(device.run("dumpsys window sessions").contains("mNumWindow=0"));
}

#[test]
fn dead_process_loses_its_session_and_its_windows() {
    let device = showing_notes();
    device.step("input keyevent HOME");
    let sessions = || device.run("dumpsys window sessions").matches("Session{").count();
    assert_eq!(sessions(), 2);
    device.kill(NOTES);
    assert_eq!((sessions(), windows(&device)), (1, vec!["Launcher".into()]));
}

#[test]
fn stand_in_shows_its_component_task_pid_and_state() {
    let device = showing_notes();
    device.step(["act", "top", "put", "draft", "<crème> & \"brûlée\""]);
    let shown = ["component", "task", "pid", "state"].map(|id| texts(&device, id).concat());
    let (task, pid) = (device.state()["tasks"][0]["id"].to_string(), device.pid(NOTES).to_string());
    assert_eq!(shown, ["org.example.notes/.List", &task, &pid, "draft = <crème> & \"brûlée\""]);
}

#[test]
fn rotation_turns_the_windows_but_not_the_physical_size() {
    let device = showing_notes();
    device.step("settings put system user_rotation 1");
    assert_eq!(nodes(&device)[0].bounds, "[0,0][1920,1080]");
    assert_eq!(device.run("wm size"), "Physical size: 1080x1920\n");
}
