//! Names, URIs, bundles and configurations.

use hostdroid_protocol::content::{
    Bundle, ComponentName, ConfigChanges, Configuration, Intent, IntentFlags, Orientation, PackageName, Uid,
    Uri,
};
use serde_json::json;

#[test]
fn package_name_can_not_be_a_path() {
    let long = "a".repeat(224);
    let names = ["", ".", "..", "../a", "a/b", "a..b", "a.", ".a", "a.1", "a b", "a\0", "é.b", &long];
    assert_eq!(names.iter().find(|name| PackageName::new(name).is_ok()), None);
}

#[test]
fn package_name_is_checked_when_it_is_decoded() {
    assert!(
        serde_json::from_str::<PackageName>("\"../a\"")
            .unwrap_err()
            .to_string()
            .starts_with("Bad package name")
    );
}

#[test]
fn component_is_shortened_only_within_its_package() {
    let short = |text: &str| text.parse::<ComponentName>().unwrap().short();
    assert_eq!(["a.b/a.b.C", "a.b/a.bc.D", "a.b/C"].map(short), ["a.b/.C", "a.b/a.bc.D", "a.b/C"]);
}

#[test]
fn uids_are_displayed_as_in_androids_logs() {
    assert_eq!([1000, 10_123, 99_005].map(|uid| Uid(uid).to_string()), ["1000", "u0a123", "u0i5"]);
}

#[test]
fn uri_is_split_and_decoded() {
    let uri = Uri::parse("https://me:pw@Example.org:8080/a%20b//caf%C3%A9?x=1+2&y=%26#top%21");
    assert_eq!((uri.host().unwrap().as_str(), uri.port()), ("Example.org", Some(8080)));
    assert_eq!(uri.path_segments(), ["a b", "café"]);
    assert_eq!(["x", "y"].map(|key| uri.query_parameter(key).unwrap()), ["1 2", "&"]);
    assert_eq!(uri.fragment().unwrap(), "top!");
}

#[test]
fn colons_of_an_ipv6_host_are_not_a_port() {
    let parts = |text| (Uri::parse(text).host().unwrap(), Uri::parse(text).port());
    assert_eq!(
        ["s://[::1]/", "s://[::1]:5/"].map(parts),
        [("[::1]".into(), None), ("[::1]".into(), Some(5))]
    );
}

#[test]
fn opaque_uri_has_no_host_or_path() {
    let uri = Uri::parse("mailto:a@b.org");
    assert_eq!((uri.host(), uri.path(), uri.scheme_specific_part()), (None, None, "a@b.org".into()));
}

#[test]
fn malformed_escapes_become_replacement_characters() {
    assert_eq!(Uri::decode("%zz%4%ff%"), "\u{fffd}zz\u{fffd}\u{fffd}\u{fffd}");
}

#[test]
fn appended_segment_stays_one_segment() {
    assert_eq!(Uri::parse("content://a/b?q").with_appended_path("c/d?").as_str(), "content://a/b/c%2Fd%3F?q");
}

#[test]
fn logs_show_no_private_part_of_a_uri() {
    let safe = ["https://me@h:1/p?q", "tel:555-12", "geo:1,2", "file:///f"]
        .map(|text| Uri::parse(text).to_safe_string());
    assert_eq!(safe, ["https://h:1/...", "tel:xxx-xx", "geo:", "file:///..."]);
}

#[test]
fn bundle_shows_plain_values_as_json() {
    let bundle =
        Bundle::new().with("s", "é\"").with("f", 0.1_f32).with("b", Bundle::new().with("raw", vec![0_u8; 3]));
    assert_eq!(bundle.to_json(), json!({"s": "é\"", "f": 0.1, "b": {"raw": {"bytes": 3}}}));
}

#[test]
fn bundle_that_is_nested_too_deeply_is_not_encoded() {
    let nested = |depth| (1..depth).fold(Bundle::new(), |inner, _| Bundle::new().with("k", inner));
    assert_eq!([33, 32].map(|depth| serde_json::to_string(&nested(depth)).is_ok()), [false, true]);
}

#[test]
fn bundle_that_is_nested_too_deeply_is_not_decoded() {
    let text = format!("{}{{}}{}", r#"{"k":{"Bundle":"#.repeat(32), "}}".repeat(32));
    assert!(
        serde_json::from_str::<Bundle>(&text).unwrap_err().to_string().contains("nested more than 32 deep")
    );
}

#[test]
fn flags_and_extras_do_not_count_for_filter_equality() {
    let intent = Intent::for_action("a").with_category("c").with_category("d");
    let other = Intent::for_action("a").with_category("d").with_category("c");
    assert!(
        intent.filter_equals(&other.clone().with_extra("k", 1).with_flags(IntentFlags::ACTIVITY_NEW_TASK))
    );
    assert!(!intent.filter_equals(&other.with_data("s:x")));
}

#[test]
fn rotation_changes_orientation_and_screen_size() {
    let mut turned = Configuration::default();
    turned.set_orientation(Orientation::Landscape);
    assert_eq!(
        turned.diff(&Configuration::default()),
        ConfigChanges::ORIENTATION | ConfigChanges::SCREEN_SIZE
    );
}
