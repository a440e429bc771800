//! Started and foreground services, while nothing dies.

use serde_json::json;

use super::*;
use crate::fixtures::process;

const START: &str = "am startservice -n test.b/.Worker";

#[test]
fn two_starts_reach_one_instance_and_one_stop_ends_it() {
    let device = boot_usual();
    let events =
        device.during(|| [START, START, "am stopservice -n test.b/.Worker"].map(|line| device.run(line)));
    assert_eq!(callbacks(&events, "service"), ["onCreate", "onStartCommand", "onStartCommand", "onDestroy"]);
    assert_eq!(details(&events, "onStartCommand", "start_id"), [1, 2]);
    assert_eq!(device.state()["services"], json!([]));
}

#[test]
fn started_service_is_in_the_state_and_the_dump() {
    let device = boot_usual();
    assert_eq!(device.run(START), "Starting service: Intent { cmp=test.b/.Worker }\n");
    device.idle();
    let expected = json!([{"component": "test.b/test.b.Worker", "pid": device.pid(B), "started": true}]);
    assert_eq!(device.state()["services"], expected);
    assert_eq!(process(&device, B)["adj"], 500);
    let dump = device.run("dumpsys activity services");
    assert_contains(
        &dump,
        "startRequested=true delayedStop=false stopIfKilled=false callStart=true lastStartId=1",
    );
    assert_contains(&device.run("dumpsys activity services test.a"), "  (nothing)");
}

#[test]
fn stop_self_counts_only_for_the_latest_start() {
    let device = boot_usual();
    device.step(START);
    device.step(START);
    device.step(format!("act {WORKER} stop-self 1")).assert_none("onDestroy");
    device.step(format!("act {WORKER} stop-self 2")).assert_order(&["onDestroy"]);
}

#[test]
fn missing_service_is_named() {
    let said = refusal(&boot_usual(), "am startservice -n test.b/.Nope");
    assert_contains(&said, "Error: Not found; no service started.");
    assert_contains(&said, "Nope");
}

#[test]
fn stopping_what_is_not_running_fails() {
    let said = refusal(&boot_usual(), "am stopservice -n test.b/.Worker");
    assert_eq!(said, "Service not stopped: was not running.\n");
}

#[test]
fn private_service_is_for_its_own_app_and_the_shell() {
    let device = boot_with_b(r#"<service android:name=".Worker" android:permission="test.NOBODY" />"#);
    assert_contains(
        &refusal(&device, "act test.a start-service -n test.b/.Worker"),
        "is not exported from uid",
    );
    device.step("act test.b start-service -n test.b/.Worker").assert_order(&["onStartCommand"]);
    device.step(START).assert_order(&["onStartCommand"]);
}

#[test]
fn guarded_service_names_the_permission_that_is_missing() {
    let device = boot_with_b(
        r#"<service android:name=".Worker" android:exported="true" android:permission="test.USE" />"#,
    );
    assert_contains(
        &refusal(&device, "act test.a bind -n test.b/.Worker"),
        "test.b/.Worker requires test.USE",
    );
}

#[test]
fn app_lists_only_its_own_services() {
    let device = boot_usual();
    device.step(START);
    device.step("am startservice -n test.a/.Worker");
    assert_eq!(device.run("act test.a list-services"), "test.a/.Worker\n");
}

#[test]
fn foreground_service_is_perceptible_and_its_notification_goes_with_it() {
    let device = boot_usual();
    device.step(
        "am start-foreground-service -n test.b/.Worker --es hostdroid.onStartCommand 'start-foreground 5'",
    );
    assert_eq!(process(&device, B)["adj"], 200);
    assert_contains(&device.run("dumpsys activity services"), "isForeground=true foregroundId=5");
    after(&device, 60_000).assert_none("am_anr");
    device.step("am stopservice -n test.b/.Worker");
    assert_contains(&device.run("dumpsys activity services"), "(nothing)");
}

#[test]
fn detached_notification_outlives_its_service() {
    let device = boot_usual();
    device.step(format!(
        "{START} --es hostdroid.onStartCommand 'start-foreground 5; stop-foreground --detach; stop-self'"
    ));
    assert_contains(&device.run("dumpsys activity services"), "Notification{pkg=test.b id=5 ");
}

#[test]
fn service_that_never_enters_the_foreground_is_an_anr_after_forty_seconds() {
    let device = boot_usual();
    device.step("am start-foreground-service -n test.b/.Worker");
    after(&device, 39_999).assert_order(&["onDestroy"]).assert_none("am_anr");
    after(&device, 1).assert_order(&["am_anr"]);
    device
        .wait_for_log("Reason: Context.startForegroundService() did not then call Service.startForeground()");
}

#[test]
fn service_stopped_before_it_enters_the_foreground_crashes_its_app() {
    let device = boot_usual();
    device.step("am start-foreground-service -n test.b/.Worker");
    device.step("am stopservice -n test.b/.Worker").assert_order(&["am_crash"]);
    device.wait_for_log("ForegroundServiceDidNotStartInTimeException");
}

#[test]
fn callback_for_a_background_caller_gets_two_hundred_seconds() {
    let device = boot_usual();
    device.step("act test.a hang 0");
    device.run("act test.a start-service -n test.b/.Worker --es hostdroid.onStartCommand 'hang 600000'");
    device.wait_for("onStartCommand");
    device.advance_clock(Duration::from_secs(199));
    device.events().assert_none("am_anr");
    device.advance_clock(Duration::from_secs(1));
    device.wait_for_log("Reason: executing service test.b/.Worker");
}

#[test]
fn removed_task_is_told_to_one_service_and_stops_another() {
    let device = boot_with_b(
        r#"<activity android:name=".Main" /> <service android:name=".Worker" />
           <service android:name=".Brief" android:stopWithTask="true" />"#,
    );
    device.step(format!("{START} --es hostdroid.onStartCommand start-foreground"));
    device.step("am startservice -n test.b/.Brief");
    device.step("am start -n test.b/.Main");
    let events = device.step(format!("am stack remove {}", device.state()["tasks"][0]["id"]));
    events
        .assert_order(&[".Worker#onTaskRemoved"])
        .assert_order(&[".Brief#onDestroy"])
        .assert_none(".Worker#onDestroy");
}

#[test]
fn flood_of_large_starts_is_refused_and_kills_no_frozen_service() {
    let device = boot([native(), app(B)]);
    device.step(START);
    let pid = device.pid(B);
    device.signal(B, hostdroid_test::Signal::Stop);
    let accepted: usize = device.run(format!("act {NATIVE} flood {WORKER}")).trim().parse().unwrap();
    device.signal(B, hostdroid_test::Signal::Continue);
    assert!(accepted > 10, "{accepted}");
    // Together these events are more than the journal keeps, so they can't be counted.
    device.wait_for(|event: &hostdroid_test::Event| event.detail["start_id"] == accepted + 1);
    assert_eq!(device.pid(B), pid);
}
