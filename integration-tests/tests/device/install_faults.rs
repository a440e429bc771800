//! Installs that fail: each says why, and changes nothing.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use hostdroid_protocol::device::{ENTRY_PREFIX, ENTRY_SYMBOL};
use hostdroid_test::{App, Device};
use tempfile::TempDir;

use crate::fixtures::{app, manifest};

const NOTES: &str = "test.notes";

fn notes(attributes: &str, body: &str) -> String {
    format!(
        "<manifest xmlns:android='http://schemas.android.com/apk/res/android' package='{NOTES}' {attributes}>\n{body}</manifest>"
    )
}

fn directory(files: &[(&str, &[u8])]) -> TempDir {
    let directory = TempDir::new().expect("a directory");
    files
        .iter()
        .try_for_each(|(name, content)| fs::write(directory.path().join(name), content))
        .expect("room");
    directory
}

fn stored_files(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut files: Vec<_> =
        entries.flat_map(|entry| [stored_files(&entry.path()), vec![entry.path()]].concat()).collect();
    files.sort();
    files
}

/// Runs an install that must fail while the app is running, and returns its stderr.
fn refusal_on(device: &Device, mut install: Command) -> String {
    device.step("am start -n test.notes/.Main");
    let state =
        || (device.pid(NOTES), device.run("dumpsys package"), stored_files(&device.dir().join("data/app")));
    let before = state();
    let output = install.output().expect("it runs");
    assert_eq!((output.status.code(), &*output.stdout), (Some(1), &b""[..]), "{output:?}");
    assert_eq!(state(), before);
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// Installs a directory of `files`, with these arguments after it.
fn refusal(files: &[(&str, &[u8])], arguments: &[&str]) -> String {
    let (device, directory) = (Device::builder().install(app(NOTES)).boot(), directory(files));
    let mut install = device.command("pm install .");
    install.args(arguments).current_dir(&directory);
    refusal_on(&device, install)
}

fn library_refusal(library: &[u8]) -> String {
    refusal(&[("AndroidManifest.xml", notes("", "").as_bytes()), ("libnotes.so", library)], &[])
}

/// A real app's library, with the last character of its entry's name or of that name's prefix replaced.
fn library_with_altered(symbol: &str) -> Vec<u8> {
    let device = Device::builder().install(App::path("apps/misfit")).boot();
    let path = device.run("pm path test.misfit");
    let path = Path::new(path.trim().trim_start_matches("package:")).with_file_name("libapp.so");
    let mut library = fs::read(path).expect("the installed library");
    let start =
        library.windows(symbol.len()).position(|bytes| bytes == symbol.as_bytes()).expect("its entry");
    library[start + symbol.len() - 1] = b'X';
    library
}

#[test]
fn bad_manifest_is_reported_with_file_line_and_cause() {
    let text = notes("", "<application>\n<activity /></application>");
    let expected = "Failure [INSTALL_PARSE_FAILED_MANIFEST_MALFORMED: ./AndroidManifest.xml:3: <activity> has no android:name]\n";
    assert_eq!(refusal(&[("AndroidManifest.xml", text.as_bytes())], &[]), expected);
}

#[test]
fn package_name_that_is_a_path_is_refused() {
    assert!(
        refusal(&[("AndroidManifest.xml", b"<manifest package='../../x'/>")], &[])
            .contains("Bad package name")
    );
}

#[test]
fn directory_without_a_manifest_is_refused() {
    assert!(refusal(&[], &[]).contains("has no AndroidManifest.xml"));
}

#[test]
fn missing_library_is_named() {
    let stderr = refusal(&[("AndroidManifest.xml", notes("", "").as_bytes())], &["--library", "libgone.so"]);
    assert!(stderr.contains("the library libgone.so can't be read: No such file"), "{stderr}");
}

#[test]
fn library_that_the_manifest_names_must_be_there() {
    let text = notes(
        "",
        "<application><meta-data android:name='android.app.lib_name' android:value='notes' /></application>",
    );
    assert!(refusal(&[("AndroidManifest.xml", text.as_bytes())], &[]).contains("has no libnotes.so"));
}

#[test]
fn library_that_is_not_elf_is_refused() {
    assert!(library_refusal(b"not a library").contains("libnotes.so is not a whole ELF shared library"));
}

#[test]
fn truncated_library_is_refused() {
    assert!(
        library_refusal(&library_with_altered(ENTRY_SYMBOL)[..100_000])
            .contains("is not a whole ELF shared library")
    );
}

#[test]
fn library_without_an_entry_is_refused() {
    assert!(library_refusal(&library_with_altered(ENTRY_PREFIX)).contains("is not a hostdroid app"));
}

#[test]
fn library_for_another_version_is_to_be_rebuilt() {
    let stderr = library_refusal(&library_with_altered(ENTRY_SYMBOL));
    assert!(stderr.contains("another version of hostdroid") && stderr.contains("rebuild it"), "{stderr}");
}

#[test]
fn crate_that_does_not_build_shows_cargos_error() {
    let stderr =
        refusal(&[("AndroidManifest.xml", notes("", "").as_bytes()), ("Cargo.toml", b"[package")], &[]);
    assert!(stderr.starts_with("error") && stderr.contains("failed to build"), "{stderr}");
}

#[test]
fn replacing_can_be_forbidden() {
    assert!(
        refusal(&[("AndroidManifest.xml", notes("", "").as_bytes())], &["-R"])
            .contains("INSTALL_FAILED_ALREADY_EXISTS")
    );
}

#[test]
fn lower_version_needs_its_option() {
    let device = Device::builder().install(App::manifest(notes("android:versionCode='2'", ""))).boot();
    let older = directory(&[("AndroidManifest.xml", notes("android:versionCode='1'", "").as_bytes())]);
    let older = older.path().to_str().unwrap();
    assert!(device.try_run(["pm", "install", older]).stderr.contains("INSTALL_FAILED_VERSION_DOWNGRADE"));
    assert_eq!(device.run(["pm", "install", "-d", older]), "Success\n");
}

#[test]
fn authority_of_another_package_is_refused() {
    let provider = "<provider android:name='.Store' android:authorities='shared' />";
    let device = Device::builder().install(app(NOTES)).install(manifest("test.first", "", provider)).boot();
    let update = directory(&[(
        "AndroidManifest.xml",
        notes("", &format!("<application>{provider}</application>")).as_bytes(),
    )]);
    let stderr = refusal_on(&device, device.command(["pm", "install", update.path().to_str().unwrap()]));
    assert!(
        stderr.contains("provider name shared (in package test.notes) is already used by test.first"),
        "{stderr}"
    );
}

#[test]
fn fifo_without_a_writer_fails_at_once() {
    let (device, directory) = (Device::builder().install(app(NOTES)).boot(), directory(&[]));
    let fifo = directory.path().join("AndroidManifest.xml");
    nix::unistd::mkfifo(&fifo, nix::sys::stat::Mode::S_IRWXU).unwrap();
    assert!(
        refusal_on(&device, device.command(["pm", "install", fifo.to_str().unwrap()])).contains("is empty")
    );
}

#[test]
fn write_that_does_not_fit_fails_with_its_cause() {
    let device = Device::builder().install(app(NOTES)).boot();
    let update = directory(&[("AndroidManifest.xml", notes("", &" ".repeat(100_000)).as_bytes())]);
    let mut limited = Command::new("sh");
    limited
        .args(["-c", r#"trap '' XFSZ; ulimit -f 8; exec "$0" pm install ."#])
        .arg(device.command("pm").get_program());
    limited.env("HOSTDROID_DEVICE", device.dir()).current_dir(&update);
    assert!(refusal_on(&device, limited).contains("INSTALL_FAILED_INSUFFICIENT_STORAGE: can't write"));
}

#[test]
fn stream_is_read_to_its_size_without_waiting_for_its_end() {
    let (device, text) = (Device::boot(), notes("", ""));
    let mut install = device.command(["pm", "install", "-S", &text.len().to_string()]);
    let mut install =
        install.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut stdin = install.stdin.take().unwrap();
    stdin.write_all(text.as_bytes()).unwrap();
    assert!(install.wait().unwrap().success());
    assert_eq!(device.run("pm list packages -3"), "package:test.notes\n");
}

#[test]
fn stream_that_ends_early_is_refused() {
    let device = Device::builder().install(app(NOTES)).boot();
    assert!(refusal_on(&device, device.command("pm install -S 100")).contains("it ended 100 bytes short"));
}

#[test]
fn killed_installer_changes_nothing_and_its_files_go_at_the_next_boot() {
    let mut device = Device::builder().install(app(NOTES)).boot();
    let before = stored_files(&device.dir().join("data/app"));
    let mut install = device.command("pm install -S 9000000").stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so that the copy has begun when this returns.
    install.stdin.as_mut().unwrap().write_all(&b"PK".repeat(1 << 20)).unwrap();
    install.kill().and_then(|()| install.wait()).unwrap();
    assert_ne!(stored_files(&device.dir().join("data/app")), before);
    device.reboot();
    assert_eq!(stored_files(&device.dir().join("data/app")), before);
}

#[test]
fn death_of_system_server_fails_the_install_and_keeps_the_old_package() {
    let device = Device::builder().install(app(NOTES)).boot();
    let update = directory(&[("AndroidManifest.xml", notes("", "").as_bytes())]);
    device.kill_at("system_server before IPackageManager#install");
    let output = device.try_run(["pm", "install", update.path().to_str().unwrap()]);
    assert!(output.code == 1 && output.stderr.contains("DEAD_OBJECT"), "{output:?}");
    device.step("am start -n test.notes/.Main").assert_order(&[".Main#onResume"]);
}

#[test]
fn apk_that_is_no_archive_is_not_taken_for_a_manifest() {
    let (device, directory) = (Device::builder().install(app(NOTES)).boot(), directory(&[("a.apk", b"404")]));
    let install = device.command(["pm", "install", directory.path().join("a.apk").to_str().unwrap()]);
    assert!(refusal_on(&device, install).contains("a.apk is not a zip archive"));
}
