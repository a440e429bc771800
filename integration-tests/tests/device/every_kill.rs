//! The framework's own flows, with every process that takes part killed at every point.
//!
//! Whatever dies when, the device must settle, with books that match the processes that exist, and the same
//! flow must then work.

use std::time::Duration;

use hostdroid_test::{App, Device, Explorer};
use serde_json::Value;

use crate::fixtures::{app, manifest};
use crate::host::is_running;

const CLIENT: &str = "test.client";
const SERVER: &str = "test.server";
const LAUNCHER: &str = "org.hostdroid.launcher";
const START_CLIENT: &str = "am start -n test.client/.Main";
/// A service's first restart delay. Every timeout is longer, so a flow that needs one to recover fails.
const RESTART_DELAY: Duration = Duration::from_secs(1);

fn server() -> App {
    let body = r#"
        <service android:name=".Worker" android:exported="true" />
        <provider android:name=".Store" android:authorities="test.store" android:exported="true" />
        <receiver android:name=".Listener" android:exported="true">
            <intent-filter android:priority="1"><action android:name="test.NEWS" /></intent-filter>
        </receiver>
        <receiver android:name=".Last" android:exported="true" android:process=":last">
            <intent-filter><action android:name="test.NEWS" /></intent-filter>
        </receiver>"#;
    manifest(SERVER, "", body)
}

/// Runs `flow`, in which anything may fail but nothing may hang, and then `check`.
fn explore(victims: &[&str], flow: &'static [&str], check: fn(&Device)) {
    let device = Device::builder().manual_clock().install(app(CLIENT)).install(server());
    let explorer = victims.iter().copied().fold(Explorer::new(device), Explorer::victim);
    let report = explorer.time_limit(Duration::from_secs(60)).run(move |device| {
        let system_server = device.pid("system_server");
        for command in flow {
            device.during(|| device.try_run(*command));
        }
        device.during(|| device.advance_clock(RESTART_DELAY));
        // What follows is the check, and no part of the flow.
        device.disarm();
        assert_eq!(device.pid("system_server"), system_server);
        assert_books_are_right(device);
        check(device);
        device.events().assert_none("am_anr").assert_none("am_crash");
    });
    report.assert_passed();
}

fn assert_books_are_right(device: &Device) {
    let state = device.state();
    let list = |value: &Value| value.as_array().unwrap().clone();
    let attached: Vec<_> =
        list(&state["processes"]).iter().map(|process| process["pid"].as_i64().unwrap()).collect();
    assert!(attached.iter().all(|pid| is_running(*pid as i32)), "{state}");
    let activities: Vec<_> =
        list(&state["tasks"]).iter().flat_map(|task| list(&task["activities"])).collect();
    let hosts = activities
        .iter()
        .cloned()
        .chain(list(&state["services"]))
        .filter_map(|record| record["pid"].as_i64());
    assert!(hosts.into_iter().all(|pid| attached.contains(&pid)), "{state}");
    let resumed: Vec<_> = activities.iter().filter(|activity| activity["state"] == "RESUMED").collect();
    assert_eq!(resumed, [&activities[0]], "{state}");
    assert_eq!(device.pid_of("<pre-initialized>"), None);
}

fn assert_client_launches(device: &Device) {
    assert!(device.run("am start -W -n test.client/.Main").contains("Status: ok"));
    device.idle();
    assert_eq!(device.resumed_activity().as_deref(), Some("test.client/test.client.Main"));
}

#[test]
fn launch_and_return_survive_any_death_of_the_app_or_the_launcher() {
    explore(
        &[CLIENT, LAUNCHER],
        &["am start -W -n test.client/.Main", "input keyevent BACK"],
        assert_client_launches,
    );
}

const BIND: &str = "act test.client bind -n test.server/.Worker";
const CALL: &str = "act test.client call test.server/.Worker";

#[test]
fn binding_is_connected_again_after_any_death_of_the_service() {
    explore(&[SERVER], &[BIND, CALL], |device| {
        device.run(CALL);
        let count = |name| device.events().matching(name).len();
        assert_eq!(count("onServiceConnected"), count("onServiceDisconnected") + 1);
    });
}

#[test]
fn service_is_let_go_after_any_death_of_its_client() {
    explore(&[CLIENT], &[BIND, CALL, "act test.client unbind test.server/.Worker"], |device| {
        assert_eq!(device.state()["services"], Value::Array(Vec::new()));
        assert_eq!(
            device.events().matching(".Worker#onCreate").len(),
            device.events().matching(".Worker#onDestroy").len()
        );
    });
}

#[test]
fn started_service_gets_its_start_after_any_death() {
    explore(&[SERVER], &["am startservice -n test.server/.Worker"], |device| {
        assert_eq!(device.state()["services"][0]["pid"], device.pid(SERVER));
        device.events().assert_order(&["onStartCommand"]);
    });
}

#[test]
fn ordered_broadcast_reaches_the_next_receiver_after_any_death_of_the_first() {
    explore(&[SERVER], &["am broadcast --include-stopped-packages -p test.server -a test.NEWS"], |device| {
        assert_eq!(device.events().matching(".Last#onReceive").len(), 1);
        assert!(device.events().matching(".Listener#onReceive").len() <= 1);
    });
}

#[test]
fn provider_can_be_had_after_any_death_of_it_or_its_client() {
    const QUERY: &str = "content query --uri content://test.store/rows";
    explore(&[CLIENT, SERVER], &["act test.client acquire test.store", QUERY], |device| {
        device.run(QUERY);
        device.run("act test.client acquire test.store");
    });
}

#[test]
fn launch_works_after_any_death_of_system_server_during_one() {
    let device = Device::builder().manual_clock().install(app(CLIENT));
    let report =
        Explorer::new(device).victim("system_server").time_limit(Duration::from_secs(60)).run(|device| {
            device.try_run(START_CLIENT);
            device.try_run("idle");
            device.disarm();
            device.idle();
            assert_books_are_right(device);
            assert_client_launches(device);
        });
    report.assert_passed();
}
