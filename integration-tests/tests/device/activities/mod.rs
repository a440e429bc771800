//! Activities and tasks.

mod cts;
mod deaths;
mod library;
mod lifecycle;
mod random_walk;
mod settings;
mod shell;
mod tasks;

use hostdroid_test::{App, Device, Event, Events, Kind};
use serde_json::Value;

use crate::fixtures::manifest;

const APP: &str = "org.app";
const REMOTE: &str = "org.app:remote";

/// A second app with the same activities.
const OTHER: &str = "org.other";

const ACTIVITIES: &str = r#"
    <activity android:name=".A" android:exported="true" />
    <activity android:name=".B" android:exported="true" />
    <activity android:name=".C" android:exported="true" />
    <activity android:name=".Private" android:exported="false" />
    <activity android:name=".Guarded" android:exported="true" android:permission="org.app.ENTER" />
    <activity android:name=".Remote" android:exported="true" android:process=":remote" />
    <activity android:name=".Top" android:exported="true" android:launchMode="singleTop" />
    <activity android:name=".Task" android:exported="true" android:launchMode="singleTask" />
    <activity android:name=".X" android:exported="true" android:taskAffinity="org.x" />
    <activity android:name=".Doc" android:exported="true" android:documentLaunchMode="intoExisting" />
    <activity android:name=".Clearing" android:exported="true" android:clearTaskOnLaunch="true" />
    <activity android:name=".Fleeting" android:exported="true" android:finishOnTaskLaunch="true" />
    <activity android:name=".Yielding" android:exported="true" android:relinquishTaskIdentity="true" />
    <activity android:name=".NoHistory" android:exported="true" android:noHistory="true" />
    <activity android:name=".Stateless" android:exported="true" android:stateNotNeeded="true" />
    <activity android:name=".Turning" android:exported="true" android:configChanges="orientation|screenSize" />
    <activity android:name=".Glass" android:exported="true" android:theme="@android:style/Theme.Translucent" />
    <activity android:name=".Glass2" android:exported="true" android:theme="@android:style/Theme.Translucent"
        android:taskAffinity="org.glass" />
    <activity android:name=".Windowless" android:exported="true" android:theme="@android:style/Theme.NoDisplay" />
    <activity-alias android:name=".AliasA" android:exported="true" android:targetActivity=".A" />
    <activity-alias android:name=".AliasDoc" android:exported="true" android:targetActivity=".Doc" />
"#;

const NEW_TASK: &str = "-f 0x10000000";

fn app(package: &str) -> App {
    manifest(package, "", ACTIVITIES)
}

/// A device with both apps, on which no timeout passes unless the test says so.
fn boot() -> Device {
    Device::builder().manual_clock().install(app(APP)).install(app(OTHER)).boot()
}

/// A device on which the shell has started the first of these, and each has started the next.
fn boot_with(names: &[&str]) -> Device {
    let device = boot();
    launch(&device, names[0], "");
    for name in &names[1..] {
        start(&device, name, "");
    }
    device
}

/// Starts one of the first app's activities from the shell.
fn launch(device: &Device, name: &str, options: &str) -> Events {
    device.step(format!("am start {options} -n {APP}/.{name}"))
}

/// Starts one of the first app's activities from the activity in front.
fn start(device: &Device, name: &str, options: &str) -> Events {
    device.step(format!("act top start {options} -n {APP}/.{name}"))
}

/// Has the topmost instance of one of the first app's activities do something.
fn act(device: &Device, name: &str, action: &str) -> Events {
    device.step(format!("act {APP}/.{name} {action}"))
}

fn simple_name(component: &str) -> &str {
    component.rsplit('.').next().unwrap()
}

/// The activity and the callback's name without its "on", for the callbacks that CTS logs.
fn lifecycle_callback(event: &Event) -> Option<(&str, &str)> {
    let callback = match event.event.strip_prefix("on").filter(|_| event.kind == Kind::Activity)? {
        "TopResumedActivityChanged" if event.detail["is_top_resumed"] == true => "top+",
        "TopResumedActivityChanged" => "top-",
        "SaveInstanceState" | "RestoreInstanceState" | "UserLeaveHint" | "BackPressed" => return None,
        callback => callback,
    };
    Some((simple_name(event.component.as_deref()?), callback))
}

/// The callbacks of all activities but home, as `A.Pause B.Create`.
fn all(events: &Events) -> String {
    let callbacks = events.iter().filter_map(lifecycle_callback).filter(|&(name, _)| name != "Launcher");
    callbacks.map(|(name, callback)| format!("{name}.{callback}")).collect::<Vec<_>>().join(" ")
}

/// The callbacks of one activity, as `Pause Stop`.
fn each(events: &Events, activity: &str) -> String {
    let callbacks = events.iter().filter_map(lifecycle_callback).filter(|&(name, _)| name == activity);
    callbacks.map(|(_, callback)| callback).collect::<Vec<_>>().join(" ")
}

/// The tasks other than home's, front to back.
fn app_tasks(device: &Device) -> Vec<Value> {
    device.state()["tasks"].as_array().unwrap().iter().filter(|task| task["home"] == false).cloned().collect()
}

/// The tasks other than home's, front to back and each from its root up, as `A B | C`.
fn tasks(device: &Device) -> String {
    let names = |task: &Value| {
        let upwards = task["activities"].as_array().unwrap().iter().rev();
        upwards
            .map(|activity| simple_name(activity["component"].as_str().unwrap()))
            .collect::<Vec<_>>()
            .join(" ")
    };
    app_tasks(device).iter().map(names).collect::<Vec<_>>().join(" | ")
}

fn resumed(device: &Device) -> String {
    simple_name(&device.resumed_activity().expect("an activity is resumed")).to_owned()
}

/// The detail of the one event that matches.
#[track_caller]
fn detail(events: &Events, pattern: &str) -> Value {
    match &events.matching(pattern)[..] {
        [event] => event.detail.clone(),
        _ => panic!("'{pattern}' didn't come exactly once in:\n{events}"),
    }
}
