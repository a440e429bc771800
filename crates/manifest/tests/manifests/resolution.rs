//! Which component an intent goes to, and what is said when there is none.

use hostdroid_manifest::PackageIndex;
use hostdroid_protocol::content::{Intent, Uid};

use crate::{application, manifest};

const DEFAULT: &str = r#"<category android:name="android.intent.category.DEFAULT"/>"#;

/// An activity with one filter for the action `view`.
fn viewer(attributes: &str, priority: i32, filter: &str) -> String {
    format!(
        r#"<activity {attributes}><intent-filter android:priority="{priority}"><action android:name="view"/>{filter}</intent-filter></activity>"#
    )
}

fn plain(class: &str, priority: i32) -> String {
    viewer(&format!(r#"android:name="{class}""#), priority, DEFAULT)
}

fn link(class: &str, data: &str) -> String {
    viewer(
        &format!(r#"android:name="{class}""#),
        0,
        &format!(r#"{DEFAULT}<data android:scheme="s" {data}/>"#),
    )
}

fn intent(arguments: &str) -> Intent {
    Intent::from_args(&arguments.split(' ').collect::<Vec<_>>()).expect("valid arguments")
}

/// The activity's short name, or the explanation.
fn start_as(caller: Uid, manifests: &[&str], arguments: &str) -> String {
    let resolved = PackageIndex::from_manifests(manifests).resolve_activity(&intent(arguments), caller);
    resolved.map_or_else(|error| error.to_string(), |activity| activity.component.name.short())
}

fn start(activities: &[String], arguments: &str) -> String {
    start_as(Uid::SHELL, &[&application(&activities.concat())], arguments)
}

#[test]
fn explicit_intent_ignores_filters() {
    assert_eq!(start(&[plain(".A", 0)], "-n a.b/.A -a other"), "a.b/.A");
}

#[test]
fn missing_class_is_told_from_a_missing_package_and_a_disabled_one() {
    let activities = [plain(".ui.Main", 0), viewer(r#"android:name=".Off" android:enabled="false""#, 0, "")];
    assert_eq!(start(&activities, "-n x.y/.A"), "The package x.y is not installed.");
    assert_eq!(start(&activities, "-n a.b/.Off"), "a.b/.Off is disabled.");
    assert!(start(&activities, "-n a.b/.Main").ends_with("Did you mean a.b/.ui.Main?"));
}

#[test]
fn higher_priority_wins() {
    assert_eq!(start(&[plain(".Low", -1), plain(".High", 5), plain(".Usual", 0)], "-a view"), "a.b/.High");
}

#[test]
fn equal_matches_are_listed_with_the_most_specific_first() {
    let activities = [link(".Any", ""), link(".Host", r#"android:host="h""#)];
    assert_eq!(
        start(&activities, "-a view -d s://h/"),
        "2 activities match equally well; name one of them:\n  a.b/.Host\n  a.b/.Any"
    );
}

#[test]
fn package_limits_an_implicit_intent() {
    let (ours, theirs) = (application(&plain(".A", 0)), application(&plain(".A", 0)).replace("a.b", "x.y"));
    assert_eq!(start_as(Uid::SHELL, &[&ours, &theirs], "-a view -p x.y"), "x.y/.A");
}

#[test]
fn selector_is_matched_in_the_intents_place() {
    assert_eq!(start(&[plain(".A", 0)], "-a other --selector -a view"), "a.b/.A");
}

#[test]
fn implicit_start_needs_the_default_category_but_a_query_does_not() {
    let activity = viewer(r#"android:name=".A""#, 0, "");
    assert_eq!(
        PackageIndex::from_manifests(&[&application(&activity)]).query_activities(&intent("-a view")).len(),
        1
    );
    assert!(
        start(&[activity], "-a view").ends_with("an implicit start needs android.intent.category.DEFAULT.")
    );
}

#[test]
fn closest_filter_is_the_one_that_got_furthest() {
    let activities = [
        plain(".A", 0),
        link(".B", r#"android:host="h" android:pathPrefix="/n/""#),
        link(".C", r#"android:host="g""#),
    ];
    let expected = "Closest is filter 1 of a.b/.B, which fails the path test: the intent has \"/x\", and the filter has \"PREFIX: /n/\".";
    assert_eq!(start(&activities, "-a view -d s://h/x"), expected);
}

#[test]
fn filter_for_the_same_data_is_closest_when_the_action_is_wrong() {
    let other = plain(".A", 0).replace("view", "edit");
    let expected = "Closest is filter 1 of a.b/.B, which fails the action test: the intent has \"edit\", and the filter has \"view\".";
    assert_eq!(start(&[other, link(".B", "")], "-a edit -d s:x"), expected);
}

#[test]
fn misspelt_action_points_to_the_likeliest_filter() {
    assert!(start(&[plain(".A", 0).replace("view", "send"), plain(".B", 0)], "-a veiw").contains("a.b/.B"));
}

#[test]
fn disabled_match_is_named() {
    let activity = viewer(r#"android:name=".A" android:enabled="false""#, 0, DEFAULT);
    assert_eq!(
        start(&[activity], "-a view"),
        "Closest is filter 1 of a.b/.A, which matches, but the component is disabled."
    );
}

#[test]
fn intent_with_only_a_category_matches_nothing() {
    assert_eq!(
        start(&[plain(".A", 0)], "-c android.intent.category.DEFAULT"),
        "The intent has no action, data or type to match."
    );
}

#[test]
fn app_that_targets_34_must_name_its_package_to_reach_a_private_activity() {
    let activity = viewer(r#"android:name=".A" android:exported="false""#, 0, DEFAULT);
    let text = manifest(
        "a.b",
        &format!(r#"<uses-sdk android:targetSdkVersion="34"/><application>{activity}</application>"#),
    );
    assert!(start_as(Uid::FIRST_APP, &[&text], "-a view").contains("is not exported"));
    assert_eq!(start_as(Uid::FIRST_APP, &[&text], "-a view -p a.b"), "a.b/.A");
}

#[test]
fn receivers_come_by_priority_and_then_in_the_manifests_order() {
    let receivers =
        [plain(".Z", 0), plain(".A", 0), plain(".First", 9)].concat().replace("activity", "receiver");
    let found = PackageIndex::from_manifests(&[&application(&receivers)]).query_receivers(&intent("-a view"));
    assert_eq!(
        found.iter().map(|found| found.info.component.name.short_class()).collect::<Vec<_>>(),
        [".First", ".Z", ".A"]
    );
}

#[test]
fn disabled_application_hides_its_provider() {
    let text = manifest(
        "a.b",
        r#"<application android:enabled="false"><provider android:name=".P" android:authorities="p"/></application>"#,
    );
    assert!(PackageIndex::from_manifests(&[&text]).resolve_provider("p").is_none());
}
