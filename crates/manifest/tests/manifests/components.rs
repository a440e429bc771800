//! Defaults, inheritance and Gradle's conventions.

use hostdroid_manifest::{BuildOptions, Manifest, Placement, Resources};
use hostdroid_protocol::content::{Bundle, ConfigChanges, Intent, Uid, Value};
use hostdroid_protocol::pm::{LaunchMode, PackageInfo, WindowStyle};

use crate::{NAMESPACES, application, compile, compile_with, manifest, package};

fn classes(package: &PackageInfo) -> Vec<&str> {
    package.components().map(|component| component.name.class()).collect()
}

fn named(text: &str, name: &str) -> PackageInfo {
    let options = BuildOptions { package: name.parse().ok(), ..BuildOptions::default() };
    compile_with(text.as_bytes(), &Resources::default(), &options).expect("a valid manifest").0
}

#[test]
fn class_names_are_relative_unless_they_have_an_inner_dot() {
    let body = r#"<activity android:name=".A"/><activity android:name="B"/><activity android:name="x.C$D"/>"#;
    assert_eq!(classes(&package(application(body))), ["a.b.A", "a.b.B", "x.C$D"]);
}

#[test]
fn components_inherit_from_the_application() {
    let body = r#"<application android:process=":p" android:permission="x.P" android:taskAffinity="x.t"
        android:label="App" android:allowTaskReparenting="true" android:theme="@android:style/Theme.Dialog">
        <activity android:name=".A"/></application>"#;
    let activity = &package(manifest("a.b", body)).activities[0];
    let component = &activity.component;
    assert_eq!(
        (&*component.process_name, component.permission.as_deref(), &*component.label),
        ("a.b:p", Some("x.P"), "App")
    );
    assert_eq!((activity.task_affinity.as_deref(), activity.allow_task_reparenting), (Some("x.t"), true));
    assert_eq!(activity.window_style, WindowStyle::Translucent);
}

#[test]
fn empty_attributes_lift_what_would_be_inherited() {
    let body = r#"<application android:permission="x.P">
        <activity android:name=".A" android:permission="" android:taskAffinity=""/></application>"#;
    let activity = &package(manifest("a.b", body)).activities[0];
    assert_eq!((&activity.component.permission, &activity.task_affinity), (&None, &None));
}

#[test]
fn filter_exports_a_component_by_default() {
    let body = r#"<service android:name=".S"/><provider android:name=".P" android:authorities="p"/>
        <receiver android:name=".R"><intent-filter><action android:name="a"/></intent-filter></receiver>"#;
    let exported: Vec<_> =
        package(application(body)).components().map(|component| component.exported).collect();
    assert_eq!(exported, [false, true, false]);
}

#[test]
fn alias_takes_its_targets_behaviour_but_not_its_permission() {
    let body = r#"<activity-alias android:name=".Alias" android:targetActivity=".A" android:launchMode="standard"/>
        <activity android:name=".A" android:launchMode="singleTask" android:process=":p" android:permission="x.P"/>"#;
    let alias = &package(application(body)).activities[0];
    assert_eq!((alias.real_activity().class(), alias.launch_mode), ("a.b.A", LaunchMode::SingleTask));
    assert_eq!((&*alias.component.process_name, &alias.component.permission), ("a.b:p", &None));
}

#[test]
fn config_changes_are_read_by_name() {
    let body = r#"<activity android:name=".A" android:configChanges="orientation | smallestScreenSize|assetsPaths"/>"#;
    let expected = ConfigChanges::ORIENTATION | ConfigChanges::SMALLEST_SCREEN_SIZE;
    assert_eq!(package(application(body)).activities[0].config_changes, expected);
}

#[test]
fn providers_permission_covers_what_has_no_permission_of_its_own() {
    let body = r#"<provider android:name=".P" android:authorities="x;y" android:permission="p.ALL" android:readPermission="p.READ"/>"#;
    let provider = &package(application(body)).providers[0];
    assert_eq!(provider.authorities, ["x", "y"]);
    assert_eq!(
        [provider.read_permission.as_deref(), provider.write_permission.as_deref()],
        [Some("p.READ"), Some("p.ALL")]
    );
}

#[test]
fn meta_data_has_the_types_that_aapt_gives() {
    let values = [
        ("b", "true"),
        ("i", "0x10"),
        ("c", "#f00"),
        ("f", "1.0"),
        ("s", "start -n a.b/.A"),
        ("e", r"\ 7"),
        ("n", "@null"),
    ];
    let body = values
        .map(|(name, value)| format!(r#"<meta-data android:name="{name}" android:value="{value}"/>"#))
        .concat();
    let expected = Bundle::new().with("b", true).with("i", 16).with("c", -65_536).with("f", 1.0_f32);
    let expected = expected.with("s", "start -n a.b/.A").with("e", " 7").with("n", Value::Null);
    assert_eq!(package(application(&body)).application.meta_data, expected);
}

#[test]
fn data_elements_of_a_filter_add_up_and_lose_one_level_of_escapes() {
    let body = r#"<activity android:name=".A"><intent-filter><action android:name="a"/><data android:scheme="s"/>
        <data android:host="h" android:port="8"/><data android:pathPattern=".*\\.pdf"/></intent-filter></activity>"#;
    let filter = &package(application(body)).activities[0].component.filters[0];
    let matches = |uri: &str| filter.matches(&Intent::new().with_data(uri)).is_ok();
    assert_eq!(["s://h:8/a.pdf", "s://h:8/apdf", "s://h/a.pdf"].map(matches), [true, false, false]);
}

#[test]
fn tools_node_remove_drops_an_element() {
    let body = r#"<activity android:name=".A" tools:node="remove"/><activity android:name=".B" tools:node="merge"/>"#;
    assert_eq!(classes(&package(application(body))), ["a.b.B"]);
}

#[test]
fn tools_attributes_do_not_pass_for_androids() {
    let body = r#"<activity tools:launchMode="singleTop" android:name=".A" android:noHistory="true" tools:remove="android:noHistory"/>"#;
    let activity = &package(application(body)).activities[0];
    assert_eq!((activity.launch_mode, activity.no_history), (LaunchMode::Standard, false));
}

#[test]
fn unknown_and_misplaced_elements_are_ignored() {
    let body = r#"<queries><provider android:authorities="x"/></queries><activity android:name=".Stray"/>
        <application><novel><service android:name=".Inner"/></novel><tools:activity android:name=".T"/></application>"#;
    assert_eq!(classes(&package(manifest("a.b", body))), [""; 0]);
}

#[test]
fn any_prefix_may_stand_for_androids_namespace() {
    let text = application(r#"<activity android:name=".A"/>"#)
        .replace("android:", "x:")
        .replace("xmlns:android", "xmlns:x");
    assert_eq!(classes(&package(text)), ["a.b.A"]);
}

#[test]
fn component_declared_twice_is_merged_with_a_warning() {
    let body =
        "<activity android:name=\".A\"/>\n<activity android:name=\"a.b.A\" android:exported=\"true\"/>";
    let (package, warnings) = compile(application(body)).unwrap();
    assert_eq!(package.components().map(|component| component.exported).collect::<Vec<_>>(), [true]);
    assert_eq!(warnings, ["line 3: a.b.A is also declared on line 2; the two are merged"]);
}

#[test]
fn package_option_names_a_manifest_without_a_package() {
    let text = format!(
        r#"<manifest {NAMESPACES}><application><provider android:name=".P" android:authorities="${{applicationId}}.p"/></application></manifest>"#
    );
    let provider = &named(&text, "x.y").providers[0];
    assert_eq!((provider.component.name.short(), &*provider.authorities[0]), ("x.y/.P".into(), "x.y.p"));
}

#[test]
fn package_option_renames_the_package_but_not_its_classes() {
    let renamed = named(&application(r#"<activity android:name=".A"/>"#), "a.b.debug");
    assert_eq!(renamed.activities[0].component.name.to_string(), "a.b.debug/a.b.A");
}

#[test]
fn permission_for_older_releases_is_not_requested() {
    let body = r#"<uses-permission android:name="p.OLD" android:maxSdkVersion="28"/><uses-permission android:name="p.NEW"/>"#;
    assert_eq!(package(manifest("a.b", body)).requested_permissions, ["p.NEW"]);
}

#[test]
fn stored_form_of_format_1_still_loads() {
    let stored = r#"{"package":"a.b","root":{"tag":"manifest","children":[{"tag":"application","children":[
        {"tag":"activity","attributes":{"name":"a.b.A","launchMode":"singleTop","windowStyle":"noDisplay"},
         "children":[{"tag":"meta-data","attributes":{"name":"k","intValue":"7"}}]}]}]}}"#;
    let source = r#"<activity android:name=".A" android:launchMode="singleTop" android:theme="@android:style/Theme.NoDisplay">
        <meta-data android:name="k" android:value="7"/></activity>"#;
    let loaded = serde_json::from_str::<Manifest>(stored).unwrap().place(&Placement::bare(Uid::FIRST_APP));
    assert_eq!(loaded, Ok(package(application(source))));
}

#[test]
fn empty_action_matches_nothing() {
    let body =
        r#"<activity android:name=".A"><intent-filter><action android:name=""/></intent-filter></activity>"#;
    assert_eq!(package(application(body)).activities[0].component.filters[0].actions().len(), 0);
}
