//! The apps that are measured.

use hostdroid_test::App;

pub const NOTES: &str = "bench.notes";
pub const NOTES_ACTIVITY: &str = "bench.notes/.Main";
pub const PLAYER: &str = "bench.player";
pub const PLAYER_SERVICE: &str = "bench.player/.Playback";
pub const COUNTER: &str = "org.example.counter";
pub const COUNTER_ACTIVITY: &str = "org.example.counter/.Counter";

pub fn manifest(package: &str, components: &str) -> String {
    let namespace = r#"xmlns:android="http://schemas.android.com/apk/res/android""#;
    format!(r#"<manifest {namespace} package="{package}"><application>{components}</application></manifest>"#)
}

pub fn notes_manifest() -> String {
    manifest(NOTES, r#"<activity android:name=".Main" android:exported="true" />"#)
}

pub fn notes() -> App {
    App::manifest(notes_manifest())
}

pub fn player_manifest() -> String {
    manifest(PLAYER, r#"<service android:name=".Playback" android:exported="true" />"#)
}

pub fn player() -> App {
    App::manifest(player_manifest())
}

/// A `cdylib` with a layout and resources.
pub fn counter() -> App {
    App::path(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/counter"))
}
