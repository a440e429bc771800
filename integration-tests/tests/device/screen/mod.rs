//! Windows, views, input and the launcher, seen through the shell's tools.

mod apps;
mod input;
mod launcher;
mod pictures;
mod windows;

use hostdroid_test::{App, Device, Events};

use crate::fixtures::manifest;

const NOTES: &str = "org.example.notes";

/// A stand-in with an icon, an activity without one, and a translucent one.
fn notes() -> App {
    let body = format!(
        r#"{}<activity android:name=".Editor" android:exported="true" />
           <activity android:name=".Sheet" android:exported="true" android:theme="@android:style/Theme.Translucent" />"#,
        launchable(".List", "Notes")
    );
    manifest(NOTES, "", &body)
}

fn launchable(class: &str, label: &str) -> String {
    format!(
        r#"<activity android:name="{class}" android:label="{label}" android:exported="true"><intent-filter>
             <action android:name="android.intent.action.MAIN" />
             <category android:name="android.intent.category.LAUNCHER" />
           </intent-filter></activity>"#
    )
}

/// A device whose timers stand still, with `.List` in front.
fn showing_notes() -> Device {
    let device = Device::builder().manual_clock().install(notes()).boot();
    device.step("am start -n org.example.notes/.List");
    device
}

/// A node of `uiautomator dump`.
#[derive(Debug)]
struct Node {
    text: String,
    /// Without the package.
    id: String,
    class: String,
    bounds: String,
}

fn nodes(device: &Device) -> Vec<Node> {
    let output = device.run("uiautomator dump /dev/tty");
    let document =
        roxmltree::Document::parse(output.strip_suffix("UI hierchary dumped to: /dev/tty\n").unwrap());
    let read = |node: roxmltree::Node<'_, '_>| {
        let [text, id, class, bounds] =
            ["text", "resource-id", "class", "bounds"].map(|name| node.attribute(name).unwrap().to_owned());
        Node { text, id: id.rsplit('/').next().unwrap().to_owned(), class, bounds }
    };
    document.unwrap().descendants().filter(|node| node.has_tag_name("node")).map(read).collect()
}

/// The texts of the views with this id, once the device has settled.
fn texts(device: &Device, id: &str) -> Vec<String> {
    device.idle();
    nodes(device).into_iter().filter(|node| node.id == id).map(|node| node.text).collect()
}

/// Taps the middle of the view with this text.
fn tap(device: &Device, text: &str) -> Events {
    device.idle();
    let nodes = nodes(device);
    let node =
        nodes.iter().find(|node| node.text == text).unwrap_or_else(|| panic!("no {text} in {nodes:#?}"));
    let edges: Vec<u32> = node.bounds.split(['[', ',', ']']).filter_map(|edge| edge.parse().ok()).collect();
    device.step(format!("input tap {} {}", (edges[0] + edges[2]) / 2, (edges[1] + edges[3]) / 2))
}

/// The titles in `dumpsys window`, top first, without the package. A hidden window's is in brackets.
fn windows(device: &Device) -> Vec<String> {
    let title = |entry: &str| {
        let title = entry.split_once(" u0 ").unwrap().1.split_once('}').unwrap().0;
        let title = if title.starts_with("Splash") { "Splash" } else { title.rsplit('.').next().unwrap() };
        if entry.contains("isVisible=true") { title.to_owned() } else { format!("({title})") }
    };
    device.run("dumpsys window windows").split("Window #").skip(1).map(title).collect()
}
