//! Services, broadcasts, providers, backup agents and instrumentation.

mod backup;
mod binding;
mod broadcasts;
mod example;
mod instrumentation;
mod providers;
mod service_deaths;
mod services;
mod sessions;

use std::time::Duration;

use hostdroid_test::{App, Device, Events};
use serde_json::Value;

use crate::fixtures::{app, manifest};

/// Usually the client.
const A: &str = "test.a";
/// Usually the host.
const B: &str = "test.b";
const C: &str = "test.c";

/// The service of `B`.
const WORKER: &str = "test.b/.Worker";

/// The app in `apps/components`.
const NATIVE: &str = "test.components";

fn native() -> App {
    App::path("apps/components")
}

fn boot(apps: impl IntoIterator<Item = App>) -> Device {
    apps.into_iter().fold(Device::builder().manual_clock(), |builder, app| builder.install(app)).boot()
}

/// A device with the usual apps `A`, `B` and `C`.
fn boot_usual() -> Device {
    boot([A, B, C].map(app))
}

/// A device with the usual `A`, and a `B` with this inside its `<application>`.
fn boot_with_b(body: &str) -> Device {
    boot([app(A), manifest(B, "", body)])
}

/// A `<meta-data>` that gives a stand-in a script or a setting.
fn meta(name: &str, value: &str) -> String {
    format!(r#"<meta-data android:name="hostdroid.{name}" android:value="{value}" />"#)
}

/// Moves the clock, and returns what followed.
fn after(device: &Device, millis: u64) -> Events {
    device.during(|| device.advance_clock(Duration::from_millis(millis)))
}

/// The names of the events of one kind, such as `service`.
fn callbacks(events: &Events, kind: &str) -> Vec<String> {
    events.iter().filter(|event| event.kind.name() == kind).map(|event| event.event.clone()).collect()
}

/// One field of the detail of each event that matches.
fn details(events: &Events, pattern: &str, field: &str) -> Vec<Value> {
    events.matching(pattern).iter().map(|event| event.detail[field].clone()).collect()
}

/// What a command that must fail says.
#[track_caller]
fn refusal(device: &Device, line: &str) -> String {
    let output = device.try_run(line);
    assert_ne!(output.code, 0, "`{line}` succeeded: {}", output.stdout);
    output.stderr
}

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}
