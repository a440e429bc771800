//! `pm`: what is installed, and what becomes of an app's processes and data when that changes.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use hostdroid_test::Device;

use crate::fixtures::{app, assert_gone, manifest};

const NOTES: &str = "test.notes";
const VIEWER: &str = r#"<activity android:name=".Viewer"><intent-filter>
    <action android:name="view" /><category android:name="android.intent.category.DEFAULT" />
    <data android:scheme="s" android:host="h" android:pathPrefix="/n/" /></intent-filter></activity>"#;

/// A device on which the app runs and has a file. Also returns its pid and that file.
fn running_with_data() -> (Device, i32, PathBuf) {
    let device = Device::builder().install(app(NOTES)).boot();
    device.step("am start -n test.notes/.Main");
    let file = device.dir().join("data/data/test.notes/note");
    fs::write(&file, "milk").expect("a data directory");
    let pid = device.pid(NOTES);
    (device, pid, file)
}

#[test]
fn list_filters_and_shows_what_it_is_asked_to() {
    let device = Device::builder().install(app(NOTES)).install(app("test.other")).boot();
    assert_eq!(device.run("pm list packages -3"), "package:test.notes\npackage:test.other\n");
    assert_eq!(
        device.run("pm list packages -U --show-versioncode oth"),
        "package:test.other versionCode:0 uid:10101\n"
    );
    assert!(device.run("pm list packages -s").contains("package:org.hostdroid.launcher\n"));
}

#[test]
fn path_is_a_copy_of_the_manifest_that_installs_again() {
    let device = Device::builder().install(app(NOTES)).boot();
    let path = device.run("pm path test.notes");
    let output = device.try_run(["pm", "install", path.trim().strip_prefix("package:").unwrap()]);
    assert_eq!(
        (&*output.stdout, &*output.stderr),
        ("Success\n", "Note: test.notes has no library, so it runs on stand-ins.\n")
    );
}

#[test]
fn reinstalling_ends_the_process_and_keeps_the_data() {
    let (device, pid, file) = running_with_data();
    device.install(manifest(NOTES, "", VIEWER));
    assert_gone(pid);
    assert_eq!(fs::read_to_string(file).unwrap(), "milk");
    device.step("am start -a view -d s://h/n/1").assert_order(&[".Viewer#onResume"]);
}

#[test]
fn uninstalling_ends_the_process_and_removes_the_data() {
    let (device, pid, file) = running_with_data();
    assert_eq!(device.run("pm uninstall test.notes"), "Success\n");
    assert_gone(pid);
    assert!(!file.exists());
    assert_eq!(device.run("pm list packages -3"), "");
}

#[test]
fn uninstalling_can_keep_the_data_for_the_next_install() {
    let (mut device, _, file) = running_with_data();
    device.run("pm uninstall -k test.notes");
    device.reboot();
    device.install(app(NOTES));
    assert_eq!(fs::read_to_string(file).unwrap(), "milk");
}

#[test]
fn clearing_ends_the_process_and_empties_the_directory() {
    let (device, pid, file) = running_with_data();
    assert_eq!(device.run("pm clear test.notes"), "Success\n");
    assert_gone(pid);
    assert_eq!(file.parent().unwrap().read_dir().unwrap().count(), 0);
}

#[test]
fn unknown_package_fails_every_command_with_its_name() {
    let device = Device::boot();
    for command in ["uninstall", "clear", "path", "disable"] {
        let output = device.try_run(["pm", command, "no.such"]);
        assert!(output.code == 1 && output.stderr.contains("Unknown package: no.such"), "{output:?}");
    }
}

#[test]
fn disabled_component_stays_disabled_through_a_reinstall_and_a_reboot() {
    let mut device = Device::builder().install(app(NOTES)).boot();
    assert_eq!(
        device.run("pm disable test.notes/.Main"),
        "Component {test.notes/test.notes.Main} new state: disabled\n"
    );
    device.install(app(NOTES));
    device.reboot();
    assert!(device.try_run("am start -n test.notes/.Main").stderr.contains("test.notes/.Main is disabled"));
    device.run("pm default-state test.notes/.Main");
    device.step("am start -n test.notes/.Main").assert_order(&[".Main#onResume"]);
}

#[test]
fn enabling_overrides_the_manifest() {
    let device = Device::builder().install(manifest(NOTES, r#"android:enabled="false""#, VIEWER)).boot();
    assert_eq!(device.run("pm list packages -d"), "package:test.notes\n");
    device.run("pm enable test.notes");
    assert_eq!(device.run("pm resolve-activity --components -a view -d s://h/n/1"), "test.notes/.Viewer\n");
}

#[test]
fn query_is_printed_as_on_android() {
    let device = Device::builder().install(manifest(NOTES, "", VIEWER)).boot();
    let expected = "1 activities found:\n  Activity #0:\n    \
        priority=0 preferredOrder=0 match=0x508000 specificIndex=-1 isDefault=true\n    test.notes/.Viewer\n";
    assert_eq!(device.run("pm query-activities --brief -a view -d s://h/n/1"), expected);
}

#[test]
fn failed_resolution_names_the_closest_filter_and_its_test() {
    let device = Device::builder().install(manifest(NOTES, "", VIEWER)).boot();
    for command in ["pm resolve-activity", "pm query-activities", "am start"] {
        let output = device.try_run(&*format!("{command} -a view -d s://h/x"));
        assert!(output.stderr.contains("test.notes/.Viewer, which fails the path test"), "{output:?}");
    }
}

#[test]
fn equal_matches_are_listed() {
    let device = Device::builder()
        .install(manifest(NOTES, "", VIEWER))
        .install(manifest("test.other", "", VIEWER))
        .boot();
    let output = device.try_run("pm resolve-activity -a view -d s://h/n/1");
    assert!(
        output.code == 1 && output.stderr.ends_with("\n  test.notes/.Viewer\n  test.other/.Viewer\n"),
        "{output:?}"
    );
}

#[test]
fn package_larger_than_a_transaction_is_installed_and_queried() {
    let long_name = format!(".{}", "Long".repeat(100));
    let activities: String =
        (0..3000).map(|number| VIEWER.replace(".Viewer", &format!("{long_name}{number}"))).collect();
    let device = Device::builder().install(manifest(NOTES, "", &activities)).boot();
    let listed = device.run("pm query-activities --components -a view -d s://h/n/1");
    assert!(listed.lines().eq((0..3000).map(|number| format!("{NOTES}/{long_name}{number}"))));
}

#[test]
fn dumpsys_shows_components_and_their_filters() {
    let device = Device::builder().install(manifest(NOTES, "", VIEWER)).boot();
    let dump = device.run("dumpsys package test.notes");
    for line in [
        "  Package [test.notes]:",
        "test.notes/.Viewer exported=true",
        "Path: \"PatternMatcher{PREFIX: /n/}\"",
    ] {
        assert!(dump.contains(line), "{dump}");
    }
}

#[test]
fn crate_directory_is_built_and_installed_with_its_library() {
    let device = Device::boot();
    let project = tempfile::tempdir().unwrap();
    let entry = format!(
        "#[unsafe(no_mangle)] pub extern \"C\" fn {}() {{}}",
        hostdroid_protocol::device::ENTRY_SYMBOL
    );
    let cargo = "package = { name = \"tiny\", edition = \"2024\" }\nlib = { path = \"lib.rs\", crate-type = [\"cdylib\"] }\n[workspace]";
    for (file, text) in [
        ("Cargo.toml", cargo),
        ("lib.rs", &entry),
        ("AndroidManifest.xml", "<manifest package='test.tiny'/>"),
    ] {
        fs::write(project.path().join(file), text).unwrap();
    }
    let mut install = device.command("pm install --release .");
    let output = install.current_dir(&project).env("CARGO_TARGET_DIR", "out").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert!(project.path().join("out/release/libtiny.so").exists());
    assert!(device.run("dumpsys package test.tiny").contains("runsOn=library"));
}

#[test]
fn real_manifests_install_and_launch() {
    let Some(folder) = std::env::var_os("HOSTDROID_MANIFESTS") else {
        // Not by `eprintln`, whose output the test harness hides.
        return writeln!(io::stderr(), "skipped: HOSTDROID_MANIFESTS names no folder of manifests").unwrap();
    };
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let manifests: Vec<_> = files.filter(|path| path.extension().is_some_and(|end| end == "xml")).collect();
    assert!(!manifests.is_empty());
    for path in manifests {
        let device = Device::boot();
        device.run(["pm", "install", "--package", "test.real", path.to_str().unwrap()]);
        let entries = device.run("pm query-activities --components test.real");
        for entry in entries.lines().filter(|line| line.contains('/')) {
            device.step(["am", "start", "-S", "-n", entry]).assert_order(&["test.real activity.onCreate"]);
        }
    }
}
