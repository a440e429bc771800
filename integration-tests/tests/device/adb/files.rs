//! `adb push` and `adb pull`.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::time::{Duration, UNIX_EPOCH};

use super::host::{Host, Tool, binary};

#[test]
fn a_file_comes_back_with_its_bytes_mode_and_time() {
    needs!(Tool::Adb);
    let ((host, _device), bytes) = (Host::connected(), binary(5_000_000));
    fs::write(host.path("a, é.bin"), &bytes).unwrap();
    let file = File::open(host.path("a, é.bin")).unwrap();
    file.set_permissions(Permissions::from_mode(0o700)).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs(1_000_000)).unwrap();
    host.run(&["push", "a, é.bin", "/data/local/tmp"]);
    host.run(&["pull", "-a", "/data/local/tmp/a, é.bin", "back"]);
    let back = fs::metadata(host.path("back")).unwrap();
    assert!(fs::read(host.path("back")).unwrap() == bytes);
    assert_eq!((back.mode() & 0o777, back.mtime()), (0o700, 1_000_000));
}

#[test]
fn a_directory_comes_back_with_what_is_in_it() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    fs::create_dir_all(host.path("tree/inner")).unwrap();
    fs::write(host.path("tree/inner/text"), "text").unwrap();
    fs::write(host.path("tree/empty"), "").unwrap();
    symlink("inner/text", host.path("tree/link")).unwrap();
    host.run(&["push", "tree", "/sdcard/new/"]);
    host.run(&["pull", "/storage/emulated/0/new", "back"]);
    let read = |name| fs::read_to_string(host.path("back").join(name)).unwrap();
    assert_eq!(["inner/text", "empty", "link"].map(read), ["text", "", "text"]);
}

#[test]
fn a_pushed_program_can_be_run() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    fs::write(host.path("tool"), "#!/bin/sh\ngetprop sys.boot_completed").unwrap();
    host.run(&["push", "tool", "/data/local/tmp/tool"]);
    assert_eq!(host.run(&["shell", "sh /data/local/tmp/tool"]), "1\n");
}

#[test]
fn no_pull_leaves_the_devices_directory() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    fs::write(host.path("outside"), "text").unwrap();
    symlink(host.path("outside"), device.dir().join("sdcard/link")).unwrap();
    let outside = host.path("outside").display().to_string();
    let paths = [format!("/sdcard{}{outside}", "/..".repeat(30)), outside, "/sdcard/link".to_owned()];
    assert_eq!(paths.map(|path| host.try_run(&["pull", &path, "back"]).status.success()), [false; 3]);
}

#[test]
fn no_push_leaves_the_writable_folders() {
    needs!(Tool::Adb);
    let (host, device) = Host::connected();
    fs::write(host.path("file"), binary(1_000_000)).unwrap();
    symlink(host.path(""), device.dir().join("sdcard/link")).unwrap();
    let outside = host.path("planted").display().to_string();
    for path in
        [&format!("/sdcard{}{outside}", "/..".repeat(30)), &outside, "/sdcard/link/planted", "/planted"]
    {
        let output = host.try_run(&["push", "file", path]);
        assert!(format!("{output:?}").contains("Read-only file system"), "{output:?}");
    }
    assert!(!host.path("planted").exists() && !device.dir().join("planted").exists());
}

#[test]
fn a_missing_file_is_reported() {
    needs!(Tool::Adb);
    let (host, _device) = Host::connected();
    assert!(
        format!("{:?}", host.try_run(&["pull", "/sdcard/missing"])).contains("No such file or directory")
    );
}
