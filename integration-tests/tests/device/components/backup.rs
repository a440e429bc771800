//! `bmgr`, and the agents that it calls.

use std::fs;
use std::path::PathBuf;

use hostdroid_protocol::device::DeviceDir;

use super::*;

const PROVIDER: &str = r#"<provider android:name=".Store" android:authorities="store" />"#;
const KEY_VALUE: &str = r#"android:name=".App" android:backupAgent=".Agent""#;
const FULL: &str = r#"android:name=".App""#;

/// `B` has one row in its provider, and no process.
fn with_a_row(attributes: &str) -> Device {
    let device = boot([manifest(B, attributes, PROVIDER)]);
    device.run("content insert --uri content://store --bind n:i:1");
    device.kill(B);
    device
}

fn rows(device: &Device) -> String {
    device.run("content query --uri content://store --projection n")
}

fn stored(device: &Device) -> PathBuf {
    DeviceDir::new(device.dir()).system().join("backups/test.b.backup")
}

fn data_dir(device: &Device, package: &str) -> PathBuf {
    DeviceDir::new(device.dir()).app_data().join(package)
}

#[test]
fn full_backup_runs_restricted_and_its_process_is_killed() {
    let device = with_a_row(FULL);
    let events = device.step("bmgr backupnow test.b");
    assert_eq!(callbacks(&events, "backup"), ["onCreate", "onBind", "onFullBackup"]);
    events.assert_order(&["android.app.Application#onCreate", "am_kill"]).assert_none("provider.onCreate");
    device.wait_for_log(" for backup");
}

#[test]
fn key_value_backup_runs_in_a_normal_process_that_stays() {
    let device = with_a_row(KEY_VALUE);
    let events = device.step("bmgr backupnow test.b");
    assert_eq!(callbacks(&events, "backup"), ["onCreate", "onBind", "onBackup", "onDestroy"]);
    events.assert_order(&["provider.onCreate", ".App#onCreate", ".Agent#onCreate"]).assert_none("am_kill");
}

#[test]
fn backup_of_either_kind_is_restored_after_an_uninstall_and_a_reboot() {
    for attributes in [FULL, KEY_VALUE, r#"android:backupAgent=".Agent" android:fullBackupOnly="true""#] {
        let mut device = with_a_row(attributes);
        assert_contains(&device.run("bmgr backupnow test.b"), "Package test.b with result: Success");
        device.run("pm uninstall test.b");
        device.reboot();
        device.install(manifest(B, attributes, PROVIDER));
        assert_eq!(rows(&device), "No result found.\n");
        assert_contains(&device.run("bmgr restore 1 test.b"), "restoreFinished: 0");
        assert_eq!(rows(&device), "Row: 0 n=1\n");
    }
}

#[test]
fn full_restore_runs_restricted_replaces_the_files_and_brings_no_cache_back() {
    let device = with_a_row(FULL);
    let dir = data_dir(&device, B);
    fs::create_dir(dir.join("cache")).unwrap();
    fs::write(dir.join("cache/thumbnail"), "").unwrap();
    device.run("bmgr backupnow test.b");
    fs::write(dir.join("files/later"), "").unwrap();
    device
        .step("bmgr restore test.b")
        .assert_order(&["onRestoreFile", "onRestoreFinished"])
        .assert_none("provider.onCreate");
    assert_eq!(["cache", "files/later", "files"].map(|path| dir.join(path).exists()), [false, false, true]);
}

#[test]
fn apps_own_agent_builds_on_its_last_backup() {
    let device = boot([native()]);
    for line in ["backupnow", "backupnow", "restore"] {
        device.run(["bmgr", line, NATIVE]);
    }
    assert_eq!(fs::read_to_string(data_dir(&device, NATIVE).join("files/restored")).unwrap(), "run 1, run 2");
}

#[test]
fn agent_that_is_killed_fails_the_backup_and_the_earlier_one_is_kept() {
    for point in ["before backup#onCreate", "after onBackup", "after IBackupAgent#doBackup"] {
        let device = with_a_row(KEY_VALUE);
        device.run("bmgr backupnow test.b");
        let earlier = fs::read(stored(&device)).unwrap();
        device.run("content insert --uri content://store --bind n:i:2");
        device.kill_at(&format!("test.b {point}"));
        assert_contains(&refusal(&device, "bmgr backupnow test.b"), "its agent died");
        assert_eq!(fs::read(stored(&device)).unwrap(), earlier);
        assert_eq!(fs::read_dir(stored(&device).parent().unwrap()).unwrap().count(), 1);
    }
}

#[test]
fn hung_agent_is_killed_after_thirty_seconds_and_keeps_a_second_backup_out_until_then() {
    let device = boot([manifest(B, KEY_VALUE, &meta("onBackup", "hang 600000"))]);
    std::thread::scope(|scope| {
        let bmgr = scope.spawn(|| refusal(&device, "bmgr backupnow test.b"));
        device.wait_for("onBackup");
        assert_contains(&refusal(&device, "bmgr backupnow test.b"), "is under way");
        device.advance_clock(Duration::from_secs(30));
        assert_contains(&bmgr.join().unwrap(), "timed out");
    });
}

#[test]
fn killed_bmgr_leaves_no_restricted_process() {
    let device = boot([manifest(
        B,
        r#"android:backupAgent=".A" android:fullBackupOnly="true""#,
        &meta("onFullBackup", "hang 600000"),
    )]);
    let mut bmgr =
        device.command("bmgr backupnow test.b").stdout(std::process::Stdio::null()).spawn().unwrap();
    device.wait_for("onFullBackup");
    bmgr.kill().unwrap();
    bmgr.wait().unwrap();
    device.wait_for("test.b am_kill");
    assert!(!stored(&device).exists());
}

#[test]
fn damaged_backup_is_refused_and_changes_nothing() {
    let device = with_a_row(FULL);
    device.run("bmgr backupnow test.b");
    let whole = fs::read(stored(&device)).unwrap();
    fs::write(stored(&device), &whole[..whole.len() - 1500]).unwrap();
    assert_contains(&refusal(&device, "bmgr restore test.b"), "the backup is damaged");
    assert_eq!(rows(&device), "Row: 0 n=1\n");
}

#[test]
fn backup_in_a_later_format_is_refused() {
    let device = with_a_row(FULL);
    device.run("bmgr backupnow test.b");
    fs::write(stored(&device), "{\"version\":2}\n").unwrap();
    assert_contains(&refusal(&device, "bmgr restore test.b"), "its format is version 2");
}

#[test]
fn each_refusal_names_its_cause() {
    let device = boot([manifest(B, r#"android:allowBackup="false""#, "")]);
    assert_contains(&refusal(&device, "bmgr backupnow test.b"), "allowBackup");
    assert_contains(&refusal(&device, "bmgr backupnow test.nobody"), "is not installed");
    assert_contains(&refusal(&device, "bmgr restore test.b"), "it has no backup");
    assert_contains(&device.run("bmgr backupnow --all"), "Package test.b with result: Backup is not allowed");
}

#[test]
fn marked_package_is_backed_up_by_the_next_run_only() {
    let device = with_a_row(KEY_VALUE);
    device.step("bmgr backup test.b").assert_none("onBackup");
    device.step("bmgr run").assert_order(&["onBackup"]);
    device.step("bmgr run").assert_none("onBackup");
    device.run("bmgr wipe test.b");
    assert_eq!(device.run("bmgr list sets"), "No restore sets\n");
}
