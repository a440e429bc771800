//! Apps and assertions that several topics share.

use std::time::Duration;

use hostdroid_sys::PidFd;
use hostdroid_test::{App, Device};
use serde_json::Value;

pub const HOME: &str = "org.hostdroid.launcher/org.hostdroid.launcher.Launcher";

/// An app on stand-ins, with these attributes on its `<application>` and this inside it.
pub fn manifest(package: &str, attributes: &str, body: &str) -> App {
    App::manifest(format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="{package}">
             <application {attributes}>{body}</application>
           </manifest>"#
    ))
}

/// An app with the activity `.Main`, the service `.Worker` and the receiver `.Listener`, all exported.
pub fn app(package: &str) -> App {
    let body = r#"<activity android:name=".Main" android:exported="true" />
                  <service android:name=".Worker" android:exported="true" />
                  <receiver android:name=".Listener" android:exported="true" />"#;
    manifest(package, "", body)
}

/// The entry of an attached process in `hostdroid state`.
pub fn process(device: &Device, name: &str) -> Value {
    let state = device.state();
    let found = state["processes"].as_array().unwrap().iter().find(|process| process["name"] == name);
    found.unwrap_or_else(|| panic!("{name} is not in {state}")).clone()
}

/// Waits for a process to end.
pub fn assert_gone(pid: i32) {
    if let Ok(process) = PidFd::open(pid) {
        assert!(process.wait(Some(Duration::from_secs(30))).unwrap(), "{pid} is still running");
    }
}
