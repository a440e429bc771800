//! What each way to die does to services and their clients.

use serde_json::json;

use super::*;

const START: &str = "am startservice -n test.b/.Worker";
const BIND: &str = "act test.a bind -n test.b/.Worker";

fn started(mode: &str) -> Device {
    let device = boot_usual();
    device.step(format!("{START} -a first --es hostdroid.startMode {mode}"));
    device
}

fn bound() -> Device {
    let device = boot_usual();
    device.step(BIND);
    device
}

/// The action, flags and id of each start.
fn starts(events: &Events) -> Value {
    let events = events.matching("onStartCommand");
    let start = |detail: &Value| json!([detail["intent"]["action"], detail["flags"], detail["start_id"]]);
    events.iter().map(|event| start(&event.detail)).collect()
}

/// The delay of each restart that has been scheduled, in milliseconds.
fn delays(device: &Device) -> Vec<u64> {
    let delay = |line: &str| {
        line.split_once("Scheduling restart")?.1.split_once(" in ")?.1.split_once("ms")?.0.parse().ok()
    };
    device.logcat().lines().filter_map(delay).collect()
}

/// Moves the clock to the restart that was scheduled last.
fn await_restart(device: &Device) -> Events {
    after(device, *delays(device).last().unwrap())
}

#[test]
fn sticky_service_is_back_after_a_second_with_no_intent_and_a_new_id() {
    let device = started("sticky");
    device.kill(B).assert_order(&["am_proc_died"]).assert_none("service.onDestroy");
    assert_eq!(
        device.state()["services"],
        json!([{"component": "test.b/test.b.Worker", "pid": null, "started": true}])
    );
    after(&device, 999).assert_none("am_proc_start");
    let events = after(&device, 1);
    assert_eq!(callbacks(&events, "service"), ["onCreate", "onStartCommand"]);
    assert_eq!(starts(&events), json!([[null, 0, 2]]));
    device.wait_for_log("Scheduling restart of crashed service test.b/.Worker in 1000ms for start-requested");
}

#[test]
fn compatibly_sticky_service_is_only_created() {
    let device = started("sticky-compatibility");
    device.kill(B);
    assert_eq!(callbacks(&after(&device, 1000), "service"), ["onCreate"]);
}

#[test]
fn service_that_is_not_sticky_is_dropped() {
    let device = started("not-sticky");
    device.kill(B);
    assert_eq!(device.state()["services"], json!([]));
    after(&device, 3_600_000).assert_none("am_proc_start");
}

#[test]
fn service_that_is_not_sticky_comes_back_for_its_client_but_not_started() {
    let device = started("not-sticky");
    device.step(BIND);
    device.kill(B);
    assert_eq!(callbacks(&after(&device, 1000), "service"), ["onCreate", "onBind"]);
    assert_eq!(device.state()["services"][0]["started"], false);
    device.wait_for_log("in 1000ms for connection");
}

#[test]
fn service_that_is_not_sticky_comes_back_for_a_pending_start() {
    let device = started("not-sticky");
    device.kill_at("test.b before onStartCommand");
    device.step(format!("{START} -a second")).assert_order(&["am_proc_died"]);
    assert_eq!(starts(&after(&device, 1000)), json!([["second", 2, 2]]));
}

#[test]
fn starts_that_are_not_ended_are_redelivered_with_their_ids() {
    let device = started("redeliver");
    for action in ["second", "third"] {
        device.step(format!("{START} -a {action} --es hostdroid.startMode redeliver"));
    }
    device.step(format!("act {WORKER} stop-self 1"));
    device.kill(B);
    assert_eq!(starts(&after(&device, 1000)), json!([["second", 1, 2], ["third", 1, 3]]));
}

#[test]
fn redelivery_waits_twice_as_long_as_the_start_had_run() {
    let device = started("redeliver");
    after(&device, 5000);
    device.kill(B);
    assert_eq!(delays(&device), [10_000]);
}

#[test]
fn redelivery_is_given_up_after_six_deliveries() {
    let device = started("redeliver");
    for _ in 1..6 {
        device.kill(B);
        assert_eq!(starts(&await_restart(&device)), json!([["first", 1, 1]]));
    }
    device.kill(B);
    assert_eq!(device.state()["services"], json!([]));
    device.wait_for_log("Canceling start item");
}

#[test]
fn start_that_is_killed_is_retried_and_given_up_after_three_deliveries() {
    let device = boot_usual();
    device.kill_at("test.b after onStartCommand");
    assert_eq!(
        starts(&device.step(format!("{START} -a first --es hostdroid.startMode not-sticky"))),
        json!([["first", 0, 1]])
    );
    for _ in 0..2 {
        device.kill_at("test.b after onStartCommand");
        assert_eq!(starts(&await_restart(&device)), json!([["first", 2, 1]]));
    }
    assert_eq!(device.state()["services"], json!([]));
}

#[test]
fn delay_grows_fourfold_and_is_reset_by_a_minute_of_running() {
    let device = started("sticky");
    for _ in 0..4 {
        device.kill(B);
        await_restart(&device);
    }
    after(&device, 60_001);
    device.kill(B);
    assert_eq!(delays(&device), [1000, 4000, 16_000, 64_000, 1000]);
}

#[test]
fn restarts_lie_ten_seconds_apart() {
    let device = started("sticky");
    device.step("am startservice -n test.c/.Worker");
    device.kill(B);
    device.kill(C);
    assert_eq!(delays(&device), [1000, 11_000]);
}

#[test]
fn start_during_the_wait_cuts_it_short_and_resets_the_delay() {
    let device = started("sticky");
    device.kill(B);
    assert_eq!(starts(&device.step(format!("{START} -a second"))), json!([["second", 0, 2]]));
    device.kill(B);
    assert_eq!(delays(&device), [1000, 1000]);
}

#[test]
fn process_that_starts_for_another_reason_brings_its_service_back() {
    let device = started("sticky");
    device.kill(B);
    device.step("am start -n test.b/.Main").assert_order(&["service.onCreate", "onStartCommand"]);
}

#[test]
fn stop_during_the_wait_cancels_the_restart() {
    let device = started("sticky");
    device.kill(B);
    device.step("am stopservice -n test.b/.Worker");
    after(&device, 60_000).assert_none("am_proc_start");
}

#[test]
fn client_is_disconnected_once_and_reconnected_to_the_new_instance() {
    let device = bound();
    let mut heard = callbacks(&device.kill(B), "connection");
    heard.sort();
    assert_eq!(heard, ["binderDied", "onServiceDisconnected"]);
    assert_contains(&refusal(&device, "act test.a call test.b/.Worker"), "DEAD_OBJECT");
    after(&device, 1000)
        .assert_order(&["service.onCreate", "onBind", "onServiceConnected"])
        .assert_none("onServiceDisconnected");
    device.run("act test.a call test.b/.Worker");
}

#[test]
fn client_hears_of_the_death_while_system_server_is_stopped() {
    let device = bound();
    device.signal("system_server", hostdroid_test::Signal::Stop);
    device.signal(B, hostdroid_test::Signal::Kill);
    device.wait_for("onServiceDisconnected");
    device.events().assert_none("am_proc_died");
}

#[test]
fn restarted_service_is_bound_before_it_gets_its_pending_starts() {
    let device = started("redeliver");
    device.step(BIND);
    device.kill(B);
    assert_eq!(callbacks(&after(&device, 1000), "service"), ["onCreate", "onBind", "onStartCommand"]);
}

#[test]
fn service_killed_inside_on_bind_connects_its_client_only_from_the_next_instance() {
    let device = boot_usual();
    device.kill_at("test.b after onBind");
    assert_eq!(callbacks(&device.step(BIND), "connection"), [""; 0]);
    assert_eq!(callbacks(&after(&device, 1000), "connection"), ["onServiceConnected"]);
}

#[test]
fn binding_dies_with_a_service_that_has_no_restart_due() {
    let device = started("not-sticky");
    device.step("act test.a bind --flags 0 -n test.b/.Worker");
    device.kill(B).assert_order(&["onServiceDisconnected", "onBindingDied"]);
    device.step(START).assert_none("onServiceConnected");
}

#[test]
fn force_stop_ends_a_binding_for_good_and_only_a_new_one_connects() {
    let device = bound();
    let events = device.step("am force-stop test.b");
    events
        .assert_order(&["onServiceDisconnected", "onBindingDied"])
        .assert_none("am_proc_died")
        .assert_none("onDestroy");
    assert_eq!(events.matching("onServiceDisconnected").len(), 1);
    after(&device, 3_600_000).assert_none("am_proc_start");
    device.step("act test.a unbind test.b/.Worker");
    device.step(BIND).assert_order(&["onServiceConnected"]);
}

#[test]
fn force_stop_during_the_wait_ends_a_disconnected_binding() {
    let device = bound();
    device.kill(B);
    assert_eq!(callbacks(&device.step("am force-stop test.b"), "connection"), ["onBindingDied"]);
}

#[test]
fn force_stop_ends_a_sticky_service() {
    let device = started("sticky");
    device.step("am force-stop test.b");
    assert_eq!((delays(&device), &device.state()["services"]), (vec![], &json!([])));
}

#[test]
fn reinstall_ends_a_binding() {
    let device = bound();
    device.during(|| device.install(app(B))).assert_order(&["onServiceDisconnected", "onBindingDied"]);
}

#[test]
fn am_kill_restarts_a_sticky_service() {
    let device = started("sticky");
    device.step("am kill test.b").assert_order(&["am_kill"]).assert_none("am_proc_died");
    assert_eq!(starts(&after(&device, 1000)), json!([[null, 0, 2]]));
}

#[test]
fn second_crash_is_counted_and_costs_half_an_hour() {
    let device = started("sticky");
    for _ in 0..2 {
        device.step("am crash test.b").assert_order(&["am_crash"]);
        await_restart(&device).assert_order(&["service.onCreate"]);
    }
    assert_eq!(delays(&device), [1000, 1_800_000]);
}

/// Crashes `B` twice, with only a broadcast to start it in between, which makes it bad.
fn crash_until_bad(device: &Device) {
    device.step("am crash test.b");
    device.step("am broadcast -n test.b/.Listener").assert_order(&["service.onCreate"]);
    device.step("am crash test.b").assert_order(&["am_proc_bad"]);
}

#[test]
fn service_of_a_bad_process_is_taken_down() {
    let device = started("sticky");
    crash_until_bad(&device);
    assert_eq!(device.state()["services"], json!([]));
}

#[test]
fn foreground_service_of_a_bad_process_comes_back() {
    let device = started("sticky");
    device.step(format!("act {WORKER} start-foreground"));
    crash_until_bad(&device);
    await_restart(&device).assert_order(&["am_proc_good", "service.onCreate"]);
}

#[test]
fn killed_client_unbinds_and_its_service_is_destroyed() {
    let device = bound();
    assert_eq!(callbacks(&device.kill(A), "service"), ["onUnbind", "onDestroy"]);
}

#[test]
fn only_the_last_killed_client_of_an_intent_causes_on_unbind() {
    let device = started("sticky");
    device.step(format!("{BIND} --ez hostdroid.rebind true"));
    device.step("act test.c bind -n test.b/.Worker");
    assert_eq!(callbacks(&device.kill(A), "service"), [""; 0]);
    assert_eq!(callbacks(&device.kill(C), "service"), ["onUnbind"]);
    assert_eq!(callbacks(&device.step(BIND), "service"), ["onRebind"]);
}

#[test]
fn client_killed_during_the_wait_cancels_the_restart() {
    let device = bound();
    device.kill(B);
    device.kill(A);
    after(&device, 60_000).assert_none("am_proc_start");
}

#[test]
fn service_of_a_persistent_app_is_back_with_no_delay() {
    let device = boot([manifest(B, r#"android:persistent="true""#, r#"<service android:name=".Worker" />"#)]);
    device.step(START);
    device.kill(B).assert_order(&["am_proc_start", "service.onCreate", "onStartCommand"]);
    device.wait_for_log("in 0ms for persistent");
}
