//! Manifests that are refused, and what is said about them.

use hostdroid_manifest::xml::{MAX_DEPTH, MAX_FILE_SIZE};
use hostdroid_protocol::content::Intent;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{application, compile, error, manifest};

#[test]
fn malformed_xml_is_reported_with_its_line() {
    assert!(
        error(application("\n<activity></service>"))
            .starts_with("line 3: malformed XML in column 11: expected 'activity'")
    );
}

#[test]
fn truncated_file_is_reported_at_its_end() {
    assert_eq!(
        error("<manifest>\n<application>\n"),
        "line 2: malformed XML: the file ends before its elements are closed"
    );
}

#[test]
fn other_xml_is_not_taken_for_a_manifest() {
    assert_eq!(error("<resources/>"), "line 1: the root element is <resources>, not <manifest>");
}

#[test]
fn missing_package_points_to_the_option() {
    assert!(error("<manifest/>").contains("--package NAME"));
}

#[test]
fn names_that_are_paths_are_refused() {
    assert!(error(manifest("../x", "")).contains("Bad package name"));
    assert!(error(application(r#"<activity android:name="../../x"/>"#)).contains("not a Java class name"));
    assert!(
        error(application(r#"<service android:name=".S" android:process=":../x"/>"#))
            .contains("invalid android:process")
    );
}

#[test]
fn invalid_value_is_reported_on_its_own_line_with_the_choices() {
    let error = error(application("<activity android:name=\".A\"\n android:launchMode=\"singletask\"/>"));
    assert!(
        error.starts_with(
            "line 3: <activity> has an invalid android:launchMode=\"singletask\": expected one of standard, "
        ),
        "{error}"
    );
}

#[test]
fn alias_needs_its_target() {
    assert!(
        error(application(r#"<activity-alias android:name=".B" android:targetActivity=".A"/>"#))
            .contains("no <activity> has that name")
    );
}

#[test]
fn recent_target_must_say_whether_a_filter_is_exported() {
    let body = r#"<uses-sdk android:targetSdkVersion="31"/><application>
        <activity android:name=".A"><intent-filter><action android:name="a"/></intent-filter></activity></application>"#;
    assert!(error(manifest("a.b", body)).contains("needs android:exported"));
}

#[test]
fn nesting_is_allowed_up_to_the_limit() {
    let nested =
        |depth: usize| manifest("a.b", &("<x a='/>'>".repeat(depth - 1) + &"</x>".repeat(depth - 1)));
    assert!(compile(nested(MAX_DEPTH)).is_ok());
    assert_eq!(error(nested(100_000)), "line 2: elements are nested more than 256 deep, which is the limit");
}

#[test]
fn oversized_file_is_refused() {
    assert_eq!(error(vec![b' '; MAX_FILE_SIZE + 1]), "the file is larger than 16 MiB, which is the limit");
}

#[test]
fn entities_that_expand_without_bound_are_refused() {
    let doctype = format!("<!DOCTYPE manifest [<!ENTITY e \"{}\">]>", "x".repeat(100_000));
    let text = doctype + &manifest("a.b", &format!("<x a=\"{}\"/>", "&e;".repeat(100_000)));
    assert!(error(text).contains("entities could expand"));
}

#[test]
fn external_entities_are_not_read() {
    let text =
        "<!DOCTYPE manifest [<!ENTITY e SYSTEM \"secret.txt\">]>".to_owned() + &manifest("a.b", "<x>&e;</x>");
    assert!(error(text).contains("unknown entity"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_pattern_and_no_uri_makes_matching_panic(pattern in r"[ué.*+\\\[\]{},^1/@$-]{0,10}", uri in r"s:[/:@?#%é.1a\\]{0,10}") {
        for attribute in ["pathPattern", "pathAdvancedPattern", "sspPattern"] {
            let body = format!(r#"<service android:name=".S"><intent-filter>
                <data android:scheme="s" android:host="*" android:{attribute}="{pattern}"/></intent-filter></service>"#);
            let intent = Intent::new().with_data(uri.as_str());
            match compile(application(&body)) {
                Ok((package, _)) => {
                    let filter = &package.services[0].component.filters[0];
                    let explanation = filter.matches(&intent).err().map(|mismatch| filter.explain(&intent, mismatch));
                    prop_assert!(explanation.is_none_or(|text| text.starts_with("the ")));
                }
                Err(error) => prop_assert_eq!((attribute, error.line), ("pathAdvancedPattern", Some(3))),
            }
        }
    }

    #[test]
    fn damaged_file_compiles_or_is_refused_with_a_line(position in 0..200_usize, byte: u8) {
        let mut bytes = application(r#"<!-- é --><activity android:name=".A" android:label="&amp;${x}"/>"#).into_bytes();
        bytes[position] = byte;
        prop_assert!(compile(bytes).err().is_none_or(|error| error.line.is_some()));
    }
}
