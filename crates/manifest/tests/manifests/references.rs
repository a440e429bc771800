//! Placeholders, resource references and themes.

use std::fs;

use hostdroid_manifest::resources::{Reference, escape};
use hostdroid_manifest::{BuildOptions, Resources};
use hostdroid_protocol::content::{Configuration, Intent, Orientation};
use hostdroid_protocol::pm::{PackageInfo, WindowStyle};
use tempfile::TempDir;

use crate::{application, compile, compile_with};

/// A `res/` with one file in each of the directories.
fn res(files: &[(&str, &str)]) -> TempDir {
    let res = TempDir::new().expect("a directory");
    for (directory, body) in files {
        fs::create_dir(res.path().join(directory)).expect("a new directory");
        fs::write(res.path().join(directory).join("main.xml"), format!("<resources>{body}</resources>"))
            .expect("room");
    }
    res
}

fn values(body: &str) -> Resources {
    Resources::load(res(&[("values", body)]).path(), &Configuration::default()).expect("valid resources")
}

fn with_values(body: &str, components: &str) -> (PackageInfo, Vec<String>) {
    compile_with(application(components).as_bytes(), &values(body), &BuildOptions::default())
        .expect("a valid manifest")
}

fn window(styles: &str, theme: &str) -> (WindowStyle, Vec<String>) {
    let (package, warnings) =
        with_values(styles, &format!(r#"<activity android:name=".A" android:theme="{theme}"/>"#));
    (package.activities[0].window_style, warnings)
}

#[test]
fn references_are_followed_through_aliases() {
    let body = r#"<bool name="on">@bool/off</bool><item type="bool" name="off">false</item><string name="p">:far</string>"#;
    let (package, warnings) = with_values(
        body,
        r#"<service android:name=".S" android:enabled="@bool/on" android:process="@string/p"/>"#,
    );
    let service = &package.services[0].component;
    assert_eq!((service.enabled, &*service.process_name, warnings.len()), (false, "a.b:far", 0));
}

#[test]
fn strings_lose_their_quotes_markup_and_spare_whitespace() {
    let resources =
        values("<string name='s'>\n  Tom\\'s   <b>big</b> \"  day\"\\n\\u00e9\\ud83d\\ude00 </string>");
    assert_eq!(resources.resolve("@string/s").unwrap().text, "Tom's big   day\né😀");
}

#[test]
fn string_resource_stays_a_string_in_meta_data() {
    let (package, _) = with_values(
        r#"<string name="id">007</string>"#,
        r#"<meta-data android:name="k" android:value="@string/id"/>"#,
    );
    assert_eq!(package.application.meta_data.get_string("k"), Some("007"));
}

#[test]
fn escaped_text_comes_back_unchanged() {
    for text in ["", "12", "@string/x", r"a\.b\u0041", "${x}", "é${x}"] {
        let body = format!(r#"<meta-data android:name="k" android:value="{}"/>"#, escape(text));
        assert_eq!(crate::package(application(&body)).application.meta_data.get_string("k"), Some(text));
    }
}

#[test]
fn unknown_reference_takes_the_default_with_one_warning() {
    let body = r#"<activity android:name=".A" android:enabled="@bool/x"/><service android:name=".S" android:enabled="@bool/x"/>"#;
    let (package, warnings) = compile(application(body)).unwrap();
    assert!(package.components().all(|component| component.enabled));
    assert_eq!(warnings, ["line 2: @bool/x can't be resolved from res/; android:enabled takes its default"]);
}

#[test]
fn unknown_labels_and_icons_share_a_warning() {
    let (_, warnings) = compile(application(
        r#"<activity android:name=".A" android:label="@string/l" android:icon="@mipmap/i"/>"#,
    ))
    .unwrap();
    assert_eq!(warnings, ["labels, icons and other resources that are not in res/: @mipmap/i, @string/l"]);
}

#[test]
fn cycle_of_references_is_unresolved() {
    let (_, warnings) = with_values(
        r#"<bool name="x">@bool/x</bool>"#,
        r#"<service android:name=".S" android:enabled="@bool/x"/>"#,
    );
    assert!(warnings[0].contains("@bool/x can't be resolved"));
}

#[test]
fn placeholder_is_filled() {
    let options =
        BuildOptions { placeholders: [("flavor".into(), "free".into())].into(), ..BuildOptions::default() };
    let text = application(r#"<service android:name=".S" android:process="${applicationId}.${flavor}"/>"#);
    let (package, warnings) = compile_with(text.as_bytes(), &Resources::default(), &options).unwrap();
    assert_eq!((&*package.services[0].component.process_name, warnings.len()), ("a.b.free", 0));
}

#[test]
fn unset_placeholder_takes_the_default_with_one_warning() {
    let body = r#"<service android:name=".S" android:enabled="${on}" android:exported="${on}"/>"#;
    let (package, warnings) = compile(application(body)).unwrap();
    assert_eq!(
        (package.services[0].component.enabled, package.services[0].component.exported),
        (true, false)
    );
    assert!(
        matches!(&warnings[..], [only] if only.starts_with("line 2: ${on} has no value")),
        "{warnings:?}"
    );
}

#[test]
fn unknown_host_does_not_widen_its_filter() {
    for host in ["${host}", "@string/host"] {
        let body = format!(
            r#"<service android:name=".S"><intent-filter><data android:scheme="s" android:host="{host}"/></intent-filter></service>"#
        );
        let filter = &crate::package(application(&body)).services[0].component.filters[0];
        assert!(filter.matches(&Intent::new().with_data("s://other")).is_err());
    }
}

#[test]
fn platform_themes_are_known_by_name() {
    let style = |name: &str| window("", &format!("@android:style/Theme.{name}")).0;
    assert_eq!(
        ["Material.Light", "Holo.DialogWhenLarge", "Material.NoActionBar.TranslucentDecor"].map(style),
        [WindowStyle::Opaque; 3]
    );
    assert_eq!(
        ["Translucent.NoTitleBar", "DeviceDefault.Dialog.Alert", "Panel"].map(style),
        [WindowStyle::Translucent; 3]
    );
    assert_eq!(style("NoDisplay"), WindowStyle::NoDisplay);
}

#[test]
fn theme_inherits_through_its_name_and_its_parent() {
    let styles = r#"<style name="Base" parent="android:Theme.Translucent"/><style name="Base.Child"/>"#;
    assert_eq!(window(styles, "@style/Base.Child"), (WindowStyle::Translucent, vec![]));
}

#[test]
fn themes_own_item_overrides_its_parents() {
    let styles = r#"<style name="T" parent="Theme.AppCompat.Dialog"><item name="android:windowIsFloating">@bool/no</item></style>
        <bool name="no">false</bool>"#;
    assert_eq!(window(styles, "@style/T"), (WindowStyle::Opaque, vec![]));
}

#[test]
fn unknown_theme_is_judged_by_its_name_with_a_warning() {
    let expected = "line 2: @style/App.Transparent can't be resolved from res/; going by its name, the window is translucent";
    assert_eq!(window("", "@style/App.Transparent"), (WindowStyle::Translucent, vec![expected.into()]));
}

#[test]
fn best_fitting_qualifiers_win() {
    let directories = [
        "values",
        "values-v11",
        "values-v35",
        "values-night",
        "values-fr",
        "values-fr-rCA",
        "values-sw600dp",
    ];
    let bodies = directories.map(|directory| format!("<string name='s'>{directory}</string>"));
    let res = res(&directories
        .iter()
        .zip(&bodies)
        .map(|(directory, body)| (*directory, &**body))
        .collect::<Vec<_>>());
    let chosen = |(locale, night_mode): (&str, bool)| {
        let mut configuration = Configuration::default();
        (configuration.locale, configuration.night_mode) = (locale.into(), night_mode);
        Resources::load(res.path(), &configuration).unwrap().resolve("@string/s").unwrap().text
    };
    let devices = [("en-US", false), ("en-US", true), ("fr-FR", true), ("fr-CA", false)];
    assert_eq!(devices.map(chosen), ["values-v11", "values-night", "values-fr", "values-fr-rCA"]);
}

#[test]
fn file_comes_from_the_best_fitting_directory() {
    let res = res(&[("layout", ""), ("layout-land", "")]);
    let mut configuration = Configuration::default();
    configuration.set_orientation(Orientation::Landscape);
    let resources = Resources::load(res.path(), &configuration).unwrap();
    assert_eq!(
        resources.file(Reference::parse("@layout/main").unwrap()),
        Some(&*res.path().join("layout-land/main.xml"))
    );
}

#[test]
fn malformed_values_are_reported_with_their_file() {
    let res = res(&[("values", "\n<string>")]);
    let error = Resources::load(res.path(), &Configuration::default()).unwrap_err();
    assert_eq!((error.file, error.line), (Some(res.path().join("values/main.xml")), Some(2)));
}
