//! The store through interrupted changes, damage and a full disk. A kill is a change that stops part-way.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use hostdroid_manifest::{Manifest, PackageIndex};
use hostdroid_protocol::content::PackageName;
use hostdroid_protocol::device::DeviceDir;
use hostdroid_protocol::pm::{InstallOptions, PackageChange};
use parking_lot::Mutex;
use tempfile::TempDir;

use crate::store::Record;
use crate::{Failure, FailureCode, PackageManager, PackageObserver, Source, Stage};

const BUILT_IN: &str = r#"<manifest package="built.in"/>"#;

#[derive(Default)]
struct Calls(Mutex<Vec<String>>);

impl PackageObserver for Calls {
    fn thaw_package(&self) {}

    fn freeze_package(&self, package: &PackageName, _: PackageChange) {
        self.0.lock().push(format!("stop {package}"));
    }

    fn package_changed(&self, _: Arc<PackageIndex>, package: &PackageName, change: PackageChange) {
        self.0.lock().push(format!("{change:?} {package}"));
    }
}

struct Rig {
    manager: PackageManager,
    device: DeviceDir,
    calls: Calls,
    root: TempDir,
}

fn name(package: &str) -> PackageName {
    package.parse().unwrap()
}

impl Rig {
    fn with(packages: &[&str]) -> Self {
        let root = TempDir::new().unwrap();
        let device = DeviceDir::new(root.path().join("device"));
        device.folders().iter().try_for_each(fs::create_dir_all).unwrap();
        let rig = Self {
            manager: PackageManager::open(&device, &[BUILT_IN]),
            device,
            calls: Calls::default(),
            root,
        };
        packages.iter().try_for_each(|package| rig.install(package, 1)).unwrap();
        rig.calls.0.lock().clear();
        rig
    }

    fn stage(&self, package: &str, version: i64) -> Stage {
        let text = format!(
            r#"<manifest xmlns:a="http://schemas.android.com/apk/res/android" package="{package}" a:versionCode="{version}"/>"#
        );
        let stage = Stage::create(&self.device).unwrap();
        stage.seal(Source::Manifest, Manifest::parse(&text).unwrap()).unwrap();
        stage
    }

    fn install(&self, package: &str, version: i64) -> Result<(), Failure> {
        self.manager.install(self.stage(package, version).name(), InstallOptions::default(), &self.calls)
    }

    /// Takes an install of version 2 up to the moment before its commit.
    fn prepare_install(&self, package: &str) {
        let record = Record { revision: 2, ..self.manager.snapshot().installed[&name("a.a")].record.clone() };
        let stage = self.stage(package, 2);
        self.manager.store.prepare_install(&name(package), &self.path(stage.name()), &record).unwrap();
    }

    fn reboot(&mut self) {
        self.manager = PackageManager::open(&self.device, &[BUILT_IN]);
    }

    fn versions(&self) -> Vec<String> {
        let index = self.manager.index();
        let installed = index.packages().filter(|package| !package.application.system);
        installed.map(|package| format!("{} {}", package.name(), package.version_code)).collect()
    }

    fn path(&self, within_packages: &str) -> PathBuf {
        self.device.packages().join(within_packages)
    }

    fn files(&self, within_packages: &str) -> Vec<String> {
        let entries = self.path(within_packages).read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

#[test]
fn package_is_stopped_before_it_is_replaced_and_keeps_its_uid() {
    let rig = Rig::with(&["a.a", "b.b"]);
    let uid = || rig.manager.index().package(&name("a.a")).unwrap().application.uid;
    let before = uid();
    rig.install("a.a", 2).unwrap();
    assert_eq!(*rig.calls.0.lock(), ["stop a.a", "Replaced a.a"]);
    assert_eq!((uid(), rig.files("a.a")), (before, vec!["2".into(), "package.json".into()]));
}

#[test]
fn update_killed_before_its_commit_leaves_the_old_version() {
    let mut rig = Rig::with(&["a.a"]);
    rig.prepare_install("a.a");
    rig.reboot();
    assert_eq!(rig.versions(), ["a.a 1"]);
    assert_eq!(rig.files("a.a"), ["1", "package.json"]);
}

#[test]
fn update_killed_after_its_commit_leaves_the_new_version() {
    let mut rig = Rig::with(&["a.a"]);
    rig.prepare_install("a.a");
    rig.manager.store.commit(&name("a.a")).unwrap();
    rig.reboot();
    assert_eq!(rig.versions(), ["a.a 2"]);
    assert_eq!(rig.files("a.a"), ["2", "package.json"]);
}

#[test]
fn first_install_killed_before_its_commit_leaves_nothing() {
    let mut rig = Rig::with(&["a.a"]);
    rig.prepare_install("b.b");
    rig.reboot();
    assert_eq!(rig.files(""), ["a.a"]);
}

#[test]
fn uninstall_killed_half_way_is_finished_at_boot() {
    let mut rig = Rig::with(&["a.a"]);
    rig.manager.store.begin_removal(&name("a.a"), false).unwrap();
    rig.reboot();
    assert_eq!(rig.files(""), [""; 0]);
    assert!(!rig.device.app_data().join("a.a").exists());
}

#[test]
fn stage_in_use_outlasts_a_reboot_of_the_framework() {
    let mut rig = Rig::with(&[]);
    let stage = rig.stage("a.a", 1);
    rig.reboot();
    rig.manager.install(stage.name(), InstallOptions::default(), &rig.calls).unwrap();
    assert_eq!(rig.versions(), ["a.a 1"]);
}

#[test]
fn full_disk_fails_the_update_before_the_app_is_stopped() {
    let mut rig = Rig::with(&["a.a"]);
    std::os::unix::fs::symlink("/dev/full", rig.path("a.a/package.json.new")).unwrap();
    let failure = rig.install("a.a", 2).unwrap_err();
    assert_eq!(failure.code, FailureCode::InsufficientStorage);
    assert!(failure.cause.contains("No space left on device"));
    assert_eq!(*rig.calls.0.lock(), [""; 0]);
    rig.reboot();
    assert_eq!(rig.versions(), ["a.a 1"]);
}

#[test]
fn damaged_package_costs_only_itself_and_can_be_installed_again() {
    for file in ["a.a/package.json", "a.a/1/contents.json"] {
        let mut rig = Rig::with(&["a.a", "b.b"]);
        fs::write(rig.path(file), "{\"format\":1,").unwrap();
        rig.reboot();
        assert_eq!(rig.versions(), ["b.b 1"]);
        rig.install("a.a", 3).unwrap();
        rig.reboot();
        assert_eq!(rig.versions(), ["a.a 3", "b.b 1"]);
    }
}

#[test]
fn package_in_a_later_format_is_left_alone() {
    let mut rig = Rig::with(&["a.a"]);
    fs::write(rig.path("a.a/package.json"), r#"{"format":2}"#).unwrap();
    rig.reboot();
    assert!(rig.manager.snapshot().damaged[&name("a.a")].contains("format 2, where this hostdroid reads 1"));
    assert_eq!(rig.files("a.a"), ["1", "package.json"]);
}

#[test]
fn device_directory_can_be_moved() {
    let mut rig = Rig::with(&["a.a"]);
    let moved = DeviceDir::new(rig.root.path().join("moved"));
    fs::rename(rig.device.path(), moved.path()).unwrap();
    rig.device = moved;
    rig.reboot();
    assert_eq!(
        rig.manager.index().package(&name("a.a")).unwrap().application.data_dir,
        rig.device.app_data().join("a.a")
    );
}

#[test]
fn built_in_package_can_not_be_replaced_removed_or_disabled() {
    let rig = Rig::with(&[]);
    assert_eq!(rig.install("built.in", 1).unwrap_err().code, FailureCode::UpdateIncompatible);
    assert_eq!(
        rig.manager.uninstall(&name("built.in"), false, &rig.calls).unwrap_err().code,
        FailureCode::Delete
    );
    assert!(rig.manager.set_enabled(&name("built.in"), None, Some(false), &rig.calls).is_err());
}

#[test]
fn stage_name_can_not_be_a_path() {
    let rig = Rig::with(&["a.a"]);
    let code = |stage| rig.manager.install(stage, InstallOptions::default(), &rig.calls).unwrap_err().code;
    assert_eq!(["a.a", ".stage-1/../a.a/1"].map(code), [FailureCode::InvalidPath; 2]);
}
