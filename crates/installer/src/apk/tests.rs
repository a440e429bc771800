//! APKs from Debian's `aapt`, `aapt2` and `android-framework-res`, and archives that are not APKs.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use hostdroid_manifest::{BuildOptions, Manifest, Placement, Resources, xml};
use hostdroid_protocol::content::{Configuration, Uid};
use hostdroid_protocol::pm::{PackageInfo, WindowStyle};
use tempfile::TempDir;

const FRAMEWORK: &str = "/usr/share/android-framework-res/framework-res.apk";
const AAPT: &str = "aapt package -M AndroidManifest.xml -S res -I $FRAMEWORK -F $OUT/app.apk";
const AAPT2: &str = "aapt2 compile --dir res -o $OUT/res.zip &&
    aapt2 link --manifest AndroidManifest.xml -I $FRAMEWORK -o $OUT/app.apk $OUT/res.zip";

/// Says so, past the test runner's capture, if the test has to be skipped.
fn tools_are_missing() -> bool {
    let runs = |tool| Command::new(tool).arg("version").output().is_ok();
    let missing = !(Path::new(FRAMEWORK).exists() && runs("aapt") && runs("aapt2"));
    if missing {
        assert!(std::env::var_os("CI").is_none_or(|ci| ci != "true"), "CI needs aapt, aapt2 and {FRAMEWORK}");
        writeln!(std::io::stderr(), "skipped: aapt, aapt2 or android-framework-res is not installed")
            .unwrap();
    }
    missing
}

fn sources() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/everything")
}

fn build(script: &str) -> Vec<u8> {
    let out = TempDir::new().unwrap();
    let mut shell = Command::new("sh");
    let output = shell
        .args(["-c", script])
        .current_dir(sources())
        .env("FRAMEWORK", FRAMEWORK)
        .env("OUT", out.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    fs::read(out.path().join("app.apk")).unwrap()
}

fn with_file<T>(bytes: &[u8], read: fn(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    read(file.path())
}

fn refusal(apk: &[u8]) -> String {
    with_file(apk, super::read).unwrap_err()
}

fn package((root, resources): (xml::Element, Resources)) -> PackageInfo {
    let (manifest, warnings) = Manifest::compile(&root, &resources, &BuildOptions::default()).unwrap();
    assert_eq!(warnings, []);
    manifest.place(&Placement::bare(Uid::FIRST_APP)).unwrap()
}

fn assert_same_as_source(script: &str) {
    if tools_are_missing() {
        return;
    }
    let root = xml::read_file(&sources().join("AndroidManifest.xml")).unwrap();
    let source = package((root, Resources::load(&sources().join("res"), &Configuration::default()).unwrap()));
    let built = package(with_file(&build(script), super::read).unwrap());
    assert_eq!(built.application, source.application);
    assert_eq!(built, source);
    let [opaque, translucent, no_display] =
        [WindowStyle::Opaque, WindowStyle::Translucent, WindowStyle::NoDisplay];
    let styles: Vec<_> = built.activities.iter().map(|activity| activity.window_style).collect();
    assert_eq!(styles, [opaque, translucent, translucent, opaque, no_display, opaque]);
}

fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, content) in entries {
        let (mut entry, config) = archive.new_file(*name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(content).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

/// Changes the unpacked size that the directory gives for the last entry.
fn claiming(size: u32, mut archive: Vec<u8>) -> Vec<u8> {
    let header = archive.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[header + 24..][..4].copy_from_slice(&size.to_le_bytes());
    archive
}

#[test]
fn apk_from_aapt_gives_the_same_package_as_its_source() {
    assert_same_as_source(AAPT);
}

#[test]
fn apk_from_aapt2_gives_the_same_package_as_its_source() {
    assert_same_as_source(AAPT2);
}

#[test]
fn framework_apk_gives_the_android_package() {
    if tools_are_missing() {
        return;
    }
    let android = package(super::read(Path::new(FRAMEWORK)).unwrap());
    assert_eq!((android.name().as_str(), &*android.application.label), ("android", "Android System"));
    assert!(android.permissions.iter().any(|permission| permission.name == "android.permission.CAMERA"));
    let chooser = android
        .activities
        .iter()
        .find(|activity| activity.component.name.class().ends_with(".ChooserActivity"));
    assert_eq!(chooser.unwrap().window_style, WindowStyle::Translucent);
}

#[test]
fn damage_to_any_byte_of_the_manifest_or_table_is_survived() {
    if tools_are_missing() {
        return;
    }
    let parts = with_file(&build(AAPT2), super::archive::read).unwrap();
    let split = parts.manifest.len();
    let whole = [parts.manifest, parts.table.unwrap()].concat();
    let is_refused = |position: &usize| {
        let mut bytes = whole.clone();
        bytes[*position] ^= 0xff;
        let (manifest, table) = bytes.split_at(split);
        super::decompile(manifest, Some(table)).is_err()
    };
    assert!((0..whole.len()).step_by(7).filter(is_refused).count() > 0);
}

#[test]
fn truncated_archive_is_refused() {
    let archive = zip(&[("AndroidManifest.xml", &[0; 1000])]);
    assert!(refusal(&archive[..600]).starts_with("the archive is truncated or damaged"));
}

#[test]
fn app_bundle_is_refused_by_name() {
    assert!(
        refusal(&zip(&[("base/manifest/AndroidManifest.xml", b"")])).starts_with("this is an app bundle")
    );
}

#[test]
fn library_archive_is_refused_for_its_text_manifest() {
    assert!(refusal(&zip(&[("AndroidManifest.xml", b"<manifest/>")])).contains("is not compiled"));
}

#[test]
fn archive_that_unpacks_past_the_limit_is_refused() {
    let archive = claiming(3 << 30, zip(&[("AndroidManifest.xml", b""), ("assets/zeros", b"")]));
    assert_eq!(refusal(&archive), "it unpacks to 3072 MiB, and the limit is below 1024 MiB");
}

#[test]
fn manifest_that_unpacks_past_the_limit_is_refused() {
    assert!(refusal(&claiming(17 << 20, zip(&[("AndroidManifest.xml", b"")]))).contains("more than 16 MiB"));
}

#[test]
fn entry_that_is_larger_than_it_claims_is_refused() {
    assert!(refusal(&claiming(10, zip(&[("AndroidManifest.xml", &[0; 1000])]))).contains("damaged"));
}
