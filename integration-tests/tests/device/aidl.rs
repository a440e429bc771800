//! `hostdroid aidl`.

use std::fs;

use hostdroid_test::{Device, Output};

/// Compiles `IPlayer.aidl`, which can import `b.Track` from an include path.
fn compile(members: &str, flags: &[&str]) -> Output {
    let directory = tempfile::tempdir().unwrap();
    let path = |name| directory.path().join(name).to_str().unwrap().to_owned();
    fs::create_dir_all(path("library/b")).unwrap();
    fs::write(path("library/b/Track.aidl"), "package b; parcelable Track;").unwrap();
    fs::write(path("IPlayer.aidl"), format!("import b.Track;\ninterface IPlayer {{ {members} }}")).unwrap();
    let (include, file) = (format!("-I{}", path("library")), path("IPlayer.aidl"));
    Device::boot().try_run([&["aidl", &include, &file], flags].concat())
}

#[test]
fn the_rust_goes_to_stdout_and_warnings_to_stderr() {
    let output = compile("Track next();", &[]);
    assert!(output.code == 0 && output.stdout.contains("pub trait IPlayer"), "{output:?}");
    assert!(output.stderr.contains("--map b.Track=TYPE") && !output.stdout.contains("--map"), "{output:?}");
}

#[test]
fn flags_name_the_users_type_and_the_binder_crate() {
    let output = compile("Track next();", &["--map", "b.Track=crate::Mine", "--binder-path", "my::binder"]);
    assert!(
        output.stdout.contains("use my::binder;") && output.stdout.contains("<crate::Mine>"),
        "{output:?}"
    );
    assert_eq!(output.stderr, "");
}

#[test]
fn an_error_prints_its_place_and_no_rust() {
    let output = compile("oneway int next();", &[]);
    assert_eq!((output.code, output.stdout.as_str()), (1, ""));
    assert!(output.stderr.contains("IPlayer.aidl:2:28: oneway method `next` cannot return"), "{output:?}");
}
