//! Broadcasts, and receivers that hang or die.

use hostdroid_test::Signal;
use serde_json::json;

use super::*;

const PING: &str = "am broadcast --include-stopped-packages -a ping";

/// A receiver of `ping` that runs `script`.
fn receiver(name: &str, priority: i32, script: &str) -> String {
    format!(
        r#"<receiver android:name="{name}" android:exported="true">
             <intent-filter android:priority="{priority}"><action android:name="ping" /></intent-filter> {}
           </receiver>"#,
        meta("onReceive", script)
    )
}

/// `A` receives `ping` first, with `script`. `B` comes next, and sets the result to 2.
fn pair(script: &str) -> Device {
    boot([
        manifest(A, "", &receiver(".First", 2, script)),
        manifest(B, "", &receiver(".Second", 1, "set-result 2")),
    ])
}

/// The process of each receiver that ran.
fn receivers(events: &Events) -> Vec<String> {
    events.matching("onReceive").iter().map(|event| event.process.clone()).collect()
}

fn result(output: &str) -> &str {
    output.lines().last().unwrap().strip_prefix("Broadcast completed: ").unwrap()
}

/// An app with this before its `<application>`, and a receiver with this filter.
fn listener(package: &str, before: &str, filter: &str) -> App {
    App::manifest(format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="{package}"> {before}
             <application><receiver android:name=".Listener" android:exported="true">
               <intent-filter>{filter}</intent-filter>
             </receiver></application>
           </manifest>"#
    ))
}

#[test]
fn result_passes_from_receiver_to_receiver_by_priority_and_to_the_shell() {
    let device = pair("set-result 1 one; put-result k v");
    let output = device.run(PING);
    assert_eq!(output.lines().next(), Some("Broadcasting: Intent { act=ping flg=0x400020 }"));
    assert_eq!(result(&output), r#"result=2, data="one", extras: Bundle[{k=v}]"#);
    assert_eq!(details(&device.events(), "onReceive", "result_code"), [0, 1]);
    assert_eq!(receivers(&device.events()), [A, B]);
}

#[test]
fn abort_skips_the_rest_unless_the_intent_forbids_it() {
    let device = pair("set-result 1; abort");
    assert_eq!(result(&device.run(PING)), "result=1");
    assert_eq!(device.pid_of(B), None);
    assert_eq!(result(&device.run(format!("{PING} --receiver-no-abort"))), "result=2");
}

#[test]
fn unordered_broadcast_can_be_neither_answered_nor_aborted() {
    let device = pair("set-result 1; abort");
    let events = device.step("act test.b broadcast --include-stopped-packages -a ping");
    assert_eq!(
        (receivers(&events), details(&events, "onReceive", "result_code")),
        (vec![A.into(), B.into()], vec![json!(0); 2])
    );
}

#[test]
fn sender_gets_the_last_result() {
    let device = pair("set-result 1");
    let events =
        device.step("act test.a broadcast --ordered --for-result --include-stopped-packages -a ping");
    assert_eq!(receivers(&events), [A, B, A]);
    assert_eq!(details(&events, "onReceive", "result_code"), [0, 1, 2]);
}

#[test]
fn registered_receiver_comes_before_a_declared_one_of_equal_priority() {
    let device = pair("set-result 1");
    device.step("act test.b register ping --priority 2 --do 'set-result 9'");
    assert_eq!(details(&device.step(PING), "onReceive", "result_code"), [0, 9, 1]);
}

#[test]
fn unregistered_receiver_gets_nothing() {
    let device = boot_usual();
    device.step("act test.a register ping");
    assert_eq!(receivers(&device.step("act test.b broadcast -a ping")), [A]);
    device.step("act test.a unregister ping");
    device.step("act test.b broadcast -a ping").assert_none("onReceive");
}

#[test]
fn private_receivers_hear_only_their_own_app() {
    let device = boot_with_b(r#"<receiver android:name=".Private" />"#);
    device.step("act test.b register ping --not-exported");
    for intent in ["-a ping", "-n test.b/.Private"] {
        device.step(format!("act test.a broadcast {intent}")).assert_none("onReceive");
        assert_eq!(receivers(&device.step(format!("act test.b broadcast {intent}"))), [B]);
    }
}

#[test]
fn receiver_that_an_activity_leaks_is_logged_and_unregistered() {
    let device = boot_usual();
    for line in ["am start -n test.a/.Main", "act top register ping", "act top finish"] {
        device.step(line);
    }
    device.wait_for_log("Activity test.a.Main has leaked IntentReceiver");
    device.step(PING).assert_none("onReceive");
}

#[test]
fn receiver_with_a_handler_runs_on_its_thread() {
    assert_eq!(boot([native()]).run(format!("act {NATIVE} receive-on-a-thread")), "worker\n");
}

#[test]
fn result_can_be_set_from_another_thread_after_on_receive() {
    let output = boot([native()]).run(format!("{PING} -n {NATIVE}/.Slow"));
    assert_eq!(result(&output), "result=7");
}

#[test]
fn next_receiver_waits_for_an_asynchronous_one() {
    let device = pair("go-async");
    device.run(format!("{PING} --async"));
    device.wait_for("test.a onReceive");
    assert_contains(&refusal(&device, "idle --timeout 50ms"), "test.a/.First");
    assert_eq!(device.pid_of(B), None);
    assert_eq!(receivers(&device.step("act test.a finish-async")), [B]);
}

#[test]
fn stopped_package_is_skipped_until_it_has_run() {
    let device = pair("set-result 1");
    assert_eq!(receivers(&device.step("am broadcast -a ping")), [""; 0]);
    device.step("act test.b hang 0");
    device.kill(B);
    assert_eq!(receivers(&device.step("am broadcast -a ping")), [B]);
    device.step("am force-stop test.b");
    assert_eq!(receivers(&device.step("am broadcast -a ping")), [""; 0]);
    device.wait_for_log("its package is stopped");
}

#[test]
fn implicit_broadcast_skips_the_manifest_of_an_app_that_targets_android_8() {
    let device = boot([listener(
        A,
        r#"<uses-sdk android:targetSdkVersion="26" />"#,
        r#"<action android:name="ping" />"#,
    )]);
    device.step(PING).assert_none("onReceive");
    device.wait_for_log("Background execution not allowed");
    assert_eq!(receivers(&device.step(format!("{PING} -p test.a"))), [A]);
}

#[test]
fn boot_completed_reaches_the_apps_that_have_run_and_hold_its_permission() {
    let permission = r#"<uses-permission android:name="android.permission.RECEIVE_BOOT_COMPLETED" />"#;
    let filter = r#"<action android:name="android.intent.action.BOOT_COMPLETED" />"#;
    let mut device =
        boot([listener(A, permission, filter), listener(B, "", filter), listener(C, permission, filter)]);
    device.step("act test.a hang 0");
    device.step("act test.b hang 0");
    device.reboot();
    device.idle();
    assert_eq!(receivers(&device.events_since(0)), [A]);
}

#[test]
fn each_change_of_a_package_is_announced() {
    let actions = ["ADDED", "REPLACED", "RESTARTED", "DATA_CLEARED", "CHANGED", "REMOVED", "FULLY_REMOVED"];
    let filter =
        actions.map(|action| format!(r#"<action android:name="android.intent.action.PACKAGE_{action}" />"#));
    let device =
        boot([listener(A, "", &format!(r#"{} <data android:scheme="package" />"#, filter.concat()))]);
    device.step("act test.a hang 0");
    let heard = |events: Events| {
        let intents = details(&events, "onReceive", "intent");
        assert!(intents.iter().all(|intent| intent["data"] == "package:test.b"), "{intents:?}");
        let short =
            |intent: &Value| intent["action"].as_str().unwrap().replace("android.intent.action.PACKAGE_", "");
        intents.iter().map(short).collect::<Vec<_>>()
    };
    assert_eq!(heard(device.during(|| device.install(app(B)))), ["ADDED"]);
    assert_eq!(heard(device.during(|| device.install(app(B)))), ["REMOVED", "ADDED", "REPLACED"]);
    assert_eq!(heard(device.step("am force-stop test.b")), ["RESTARTED"]);
    assert_eq!(heard(device.step("pm clear test.b")), ["RESTARTED", "DATA_CLEARED"]);
    assert_eq!(heard(device.step("pm disable test.b/.Worker")), ["CHANGED"]);
    assert_eq!(heard(device.step("pm uninstall test.b")), ["REMOVED", "FULLY_REMOVED"]);
}

#[test]
fn replaced_app_is_told_so() {
    let app = || listener(A, "", r#"<action android:name="android.intent.action.MY_PACKAGE_REPLACED" />"#);
    let device = boot([app()]);
    device.step("act test.a hang 0");
    assert_eq!(receivers(&device.during(|| device.install(app()))), [A]);
}

#[test]
fn receiver_that_is_killed_loses_its_result_and_the_broadcast_moves_on() {
    let device = pair("set-result 1 lost; abort");
    device.kill_at("test.a after onReceive");
    assert_eq!(result(&device.run(PING)), "result=2");
}

#[test]
fn receiver_that_crashes_does_not_stall_the_broadcast() {
    let device = pair("crash");
    assert_eq!(result(&device.run(PING)), "result=2");
    device.wait_for_log("Unable to start receiver test.a.First");
}

#[test]
fn hung_receiver_is_an_anr_after_a_minute_or_ten_seconds_in_the_foreground() {
    for (flag, limit) in [("", 60_000), ("--receiver-foreground", 10_000)] {
        let device = pair("hang 600000");
        device.run(format!("{PING} --async {flag}"));
        device.wait_for("test.a onReceive");
        device.advance_clock(Duration::from_millis(limit - 1));
        device.events().assert_none("am_anr").assert_none("test.b onReceive");
        after(&device, 1).assert_order(&["am_anr", "test.b onReceive"]);
        device.wait_for_log("Reason: Broadcast of Intent { act=ping");
    }
}

#[test]
fn hung_receiver_holds_up_no_broadcast_to_another_process() {
    let device = pair("hang 600000");
    device.run(format!("{PING} --async -p test.a"));
    device.wait_for("test.a onReceive");
    assert_eq!(result(&device.run(format!("{PING} -p test.b"))), "result=2");
}

/// `A` is inside its declared receiver. Behind that wait its registered one, and then the declared one again.
fn backed_up() -> Device {
    let device = boot([manifest(A, "", &receiver(".First", 0, "hang 0"))]);
    device.step("act test.a register registered");
    device.run(format!("{PING} --async --es hostdroid.onReceive 'hang 600000'"));
    device.wait_for("onReceive");
    device.run("am broadcast --async -a registered");
    device.run(format!("{PING} --async"));
    device
}

#[test]
fn kill_drops_what_was_queued_for_registered_receivers_and_keeps_the_rest() {
    let events = backed_up().kill(A);
    events.assert_order(&["am_proc_died", "am_proc_start", ".First#onReceive"]);
    assert_eq!(receivers(&events), [A]);
}

#[test]
fn force_stop_drops_all_that_was_queued() {
    backed_up().step("am force-stop test.a").assert_none("onReceive").assert_none("am_proc_start");
}

#[test]
fn dump_shows_the_receivers_and_the_queue() {
    let dump = backed_up().run("dumpsys activity broadcasts");
    assert_contains(&dump, "Registered Receivers:");
    assert_eq!([dump.matches("test.a: active").count(), dump.matches("test.a: pending").count()], [1, 2]);
}

#[test]
fn frozen_process_gets_more_broadcasts_than_its_buffer_holds_when_it_goes_on() {
    let device = boot_usual();
    device.step("act test.a register ping");
    device.signal(A, Signal::Stop);
    let ballast = "x".repeat(100_000);
    for _ in 0..12 {
        device.run(format!("act test.b broadcast -a ping --es ballast {ballast}"));
    }
    let events = device.during(|| device.signal(A, Signal::Continue));
    events.assert_none("am_kill");
    assert_eq!(receivers(&events).len(), 12);
}
