//! The activity API, as an app with a library uses it.

use super::*;

fn boot_into(name: &str) -> Device {
    let device = Device::builder().manual_clock().install(App::path("apps/activities")).boot();
    device.step(format!("am start -n test.screens/.{name}"));
    device
}

fn ask(device: &Device, question: &str) -> String {
    let answer = device.run(format!("act top {question}"));
    device.idle();
    answer.trim_end().to_owned()
}

#[test]
fn handle_reaches_its_own_instance_from_another_thread_and_no_later_one() {
    let device = boot_into("Notebook");
    assert_eq!([ask(&device, "post-to-first"), ask(&device, "notes")], ["true", "posted"]);
    device.step("cmd uimode night yes");
    assert_eq!([ask(&device, "post-to-first"), ask(&device, "notes")], ["true", "relaunched"]);
}

#[test]
fn replaced_intent_survives_a_relaunch_but_not_the_process() {
    let device = boot_into("Notebook");
    device.step("am start -a AGAIN -n test.screens/.Notebook");
    device.step("cmd uimode night yes");
    assert_eq!(ask(&device, "action"), "AGAIN");
    let task = app_tasks(&device)[0]["id"].clone();
    device.step("input keyevent HOME");
    device.kill("test.screens");
    device.step(format!("am task focus {task}"));
    assert_eq!(
        ["action", "notes", "task"].map(|question| ask(&device, question)),
        ["none", "stopped", &format!("Some({task})")]
    );
}

#[test]
fn start_from_outside_an_activity_needs_new_task() {
    assert_eq!(ask(&boot_into("Notebook"), "start-from-application"), "Err(NeedsNewTask)");
}

#[test]
fn caller_can_start_another_from_the_resume_after_its_result() {
    let order = [
        ".Relay#onPause",
        ".Answer#onResume",
        ".Relay#onActivityResult",
        ".Relay#onResume",
        ".Relay#onPause",
    ];
    let device = boot_into("Relay");
    device.events().assert_order(&[&order[..], &[".Plain#onCreate"]].concat());
    assert_eq!(tasks(&device), "Relay Plain");
}

#[test]
fn no_display_activity_that_does_not_finish_crashes() {
    let device = boot_into("Windowless");
    device.wait_for_log("did not call finish() prior to onResume() completing");
    assert_eq!(tasks(&device), "");
}
