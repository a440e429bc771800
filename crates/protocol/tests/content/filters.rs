//! The outcomes that Android's `IntentFilterTest` asserts.

use MatchLevel::{Empty, Host, Port, Scheme, Type};
use hostdroid_protocol::content::{
    FilterError, Intent, IntentFilter, MatchLevel, Mismatch, Pattern, PatternKind, UriGroup, UriPart,
};

type Outcome = Result<MatchLevel, Mismatch>;

fn typed(types: &[&str]) -> IntentFilter {
    types
        .iter()
        .try_fold(IntentFilter::new(), |filter, listed| filter.with_mime_type(*listed))
        .expect("valid types")
}

fn scheme() -> IntentFilter {
    IntentFilter::new().with_scheme("s")
}

fn on_uris<const N: usize>(filter: &IntentFilter, uris: [&str; N]) -> [Outcome; N] {
    uris.map(|uri| filter.matches(&Intent::new().with_data(uri)))
}

fn on_types<const N: usize>(filter: &IntentFilter, types: [&str; N]) -> [Outcome; N] {
    types.map(|given| filter.matches(&Intent::new().with_mime_type(given)))
}

fn group(allow: bool, rules: &[(UriPart, &str)]) -> UriGroup {
    let literal = |text: &str| Pattern::new(PatternKind::Literal, text).expect("a literal");
    UriGroup { allow, rules: rules.iter().map(|(part, text)| (*part, literal(text))).collect() }
}

#[test]
fn intent_without_an_action_passes_a_filter_with_actions() {
    assert_eq!(IntentFilter::for_action("a").matches(&Intent::new()), Ok(Empty));
}

#[test]
fn named_action_must_be_listed() {
    let filter = IntentFilter::for_action("a").with_action("b");
    let outcomes = ["a", "b", "c"].map(|action| filter.matches(&Intent::for_action(action)));
    assert_eq!(outcomes, [Ok(Empty), Ok(Empty), Err(Mismatch::Action)]);
}

#[test]
fn named_action_fails_a_filter_with_none() {
    assert_eq!(IntentFilter::new().matches(&Intent::for_action("a")), Err(Mismatch::Action));
}

#[test]
fn every_category_of_the_intent_must_be_listed() {
    let filter = IntentFilter::new().with_category("c").with_category("d");
    let with =
        |categories: &[&str]| filter.matches(&categories.iter().fold(Intent::new(), Intent::with_category));
    assert_eq!([with(&[]), with(&["c"]), with(&["c", "d"])], [Ok(Empty); 3]);
    assert_eq!([with(&["e"]), with(&["c", "e"])], [Err(Mismatch::Category); 2]);
}

#[test]
fn match_codes_carry_the_normal_adjustment() {
    assert_eq!([Empty, Scheme, Type].map(MatchLevel::code), [0x10_8000, 0x20_8000, 0x60_8000]);
}

#[test]
fn wrong_data_is_reported_before_a_wrong_category() {
    assert_eq!(scheme().matches(&Intent::new().with_data("t:x").with_category("c")), Err(Mismatch::Scheme));
}

#[test]
fn exact_type_takes_itself_and_wildcards() {
    assert_eq!(on_types(&typed(&["a/x"]), ["a/x", "a/*", "*/*"]), [Ok(Type); 3]);
    assert_eq!(on_types(&typed(&["a/x"]), ["b/y", "b/*", "a/y"]), [Err(Mismatch::Type); 3]);
}

#[test]
fn two_types_do_not_mix_their_halves() {
    assert_eq!(on_types(&typed(&["a/x", "b/y"]), ["a/x", "b/y", "a/*", "b/*", "*/*"]), [Ok(Type); 5]);
    assert_eq!(on_types(&typed(&["a/x", "b/y"]), ["a/y", "c/z"]), [Err(Mismatch::Type); 2]);
}

#[test]
fn wildcard_subtype_takes_its_whole_type() {
    assert_eq!(on_types(&typed(&["a/*"]), ["a/x", "a/y", "a/*", "*/*"]), [Ok(Type); 4]);
    assert_eq!(on_types(&typed(&["a/*"]), ["b/y", "b/*"]), [Err(Mismatch::Type); 2]);
}

#[test]
fn full_wildcard_takes_every_type() {
    assert_eq!(on_types(&typed(&["*/*"]), ["a/x", "b/y", "a/*", "*/*"]), [Ok(Type); 4]);
}

#[test]
fn intent_without_a_type_fails_every_typed_filter() {
    assert_eq!(
        ["a/x", "a/*", "*/*"].map(|listed| typed(&[listed]).matches(&Intent::new())),
        [Err(Mismatch::Type); 3]
    );
}

#[test]
fn type_without_a_slash_is_refused() {
    assert_eq!(IntentFilter::new().with_mime_type("a"), Err(FilterError::MimeType("a".into())));
}

#[test]
fn type_level_wins_over_the_uris() {
    let filter = typed(&["a/x"]).with_scheme("s").with_authority("h", Some(100));
    assert_eq!(filter.matches(&Intent::new().with_data("s://h:100/").with_mime_type("a/x")), Ok(Type));
}

#[test]
fn intent_without_a_uri_fails_a_filter_with_a_scheme() {
    assert_eq!(scheme().matches(&Intent::new()), Err(Mismatch::Scheme));
}

#[test]
fn filter_without_data_fails_any_uri() {
    assert_eq!(on_uris(&IntentFilter::new(), ["s:foo", "content://h/"]), [Err(Mismatch::UnwantedData); 2]);
}

#[test]
fn scheme_must_be_listed_in_the_same_case() {
    assert_eq!(
        on_uris(&scheme(), ["s:foo", "t:foo", "S:foo"]),
        [Ok(Scheme), Err(Mismatch::Scheme), Err(Mismatch::Scheme)]
    );
}

#[test]
fn filter_with_only_a_scheme_fails_a_typed_intent() {
    assert_eq!(
        scheme().matches(&Intent::new().with_data("s:foo").with_mime_type("a/x")),
        Err(Mismatch::Type)
    );
}

#[test]
fn filter_with_a_scheme_and_a_type_fails_an_untyped_intent() {
    assert_eq!(on_uris(&typed(&["a/x"]).with_scheme("s"), ["s:foo"]), [Err(Mismatch::Type)]);
}

#[test]
fn filter_with_only_a_type_takes_just_content_and_file_uris() {
    let with = |uri: &str| typed(&["a/x"]).matches(&Intent::new().with_data(uri).with_mime_type("a/x"));
    assert_eq!(["content://h/", "file:///f", "s:foo"].map(with), [Ok(Type), Ok(Type), Err(Mismatch::Scheme)]);
}

#[test]
fn host_without_a_scheme_matches_nothing() {
    assert_eq!(
        on_uris(&IntentFilter::new().with_authority("h", None), ["s://h/"]),
        [Err(Mismatch::UnwantedData)]
    );
}

#[test]
fn host_without_a_port_takes_any_port() {
    let filter = scheme().with_authority("h", None);
    assert_eq!(on_uris(&filter, ["s://h/", "s://h:100/", "s://user@H/"]), [Ok(Host); 3]);
    assert_eq!(on_uris(&filter, ["s:foo", "s://other/"]), [Err(Mismatch::Host); 2]);
}

#[test]
fn port_must_be_written_and_equal() {
    let outcomes = on_uris(&scheme().with_authority("h", Some(100)), ["s://h:100/", "s://h/", "s://h:200/"]);
    assert_eq!(outcomes, [Ok(Port), Err(Mismatch::Port), Err(Mismatch::Port)]);
}

#[test]
fn port_belongs_to_its_own_host() {
    let filter = scheme().with_authority("h", Some(100)).with_authority("g", None);
    assert_eq!(
        on_uris(&filter, ["s://g/", "s://h:100/", "s://h/"]),
        [Ok(Host), Ok(Port), Err(Mismatch::Port)]
    );
}

#[test]
fn star_host_takes_even_an_empty_one() {
    assert_eq!(on_uris(&scheme().with_authority("*", None), ["s://", "s://h"]), [Ok(Host); 2]);
}

#[test]
fn star_before_a_domain_takes_only_subdomains() {
    let outcomes =
        on_uris(&scheme().with_authority("*.h.org", None), ["s://a.b.h.org", "s://h.org", "s://ah.org"]);
    assert_eq!(outcomes, [Ok(Host), Err(Mismatch::Host), Err(Mismatch::Host)]);
}

#[test]
fn star_in_the_intents_host_is_not_special() {
    assert_eq!(on_uris(&scheme().with_authority("h", None), ["s://*/"]), [Err(Mismatch::Host)]);
}

#[test]
fn path_without_a_host_is_ignored() {
    let filter = scheme().with_path(Pattern::new(PatternKind::Literal, "/p").unwrap());
    assert_eq!(on_uris(&filter, ["s://h/other"]), [Ok(Scheme)]);
}

#[test]
fn host_can_match_where_the_scheme_specific_part_does_not() {
    let part = Pattern::new(PatternKind::Literal, "x").unwrap();
    let filter = scheme().with_scheme_specific_part(part).with_authority("h", None);
    assert_eq!(on_uris(&filter, ["s:x", "s://h/"]), [Ok(MatchLevel::SchemeSpecificPart), Ok(Host)]);
}

#[test]
fn group_applies_only_if_all_its_parts_match() {
    let rules = [(UriPart::Path, "/p"), (UriPart::Query, "q=1"), (UriPart::Fragment, "f")];
    let filter = scheme().with_authority("h", None).with_group(group(true, &rules));
    assert_eq!(on_uris(&filter, ["s://h/p?q=1#f", "s://h/p?r=2&q=1#f"]), [Ok(MatchLevel::Path); 2]);
    assert_eq!(on_uris(&filter, ["s://h/x?q=1#f", "s://h/p?q=2#f", "s://h/p?q=1"]), [Err(Mismatch::Path); 3]);
}

#[test]
fn first_group_that_applies_decides() {
    let (block, allow) = (group(false, &[(UriPart::Query, "q=1")]), group(true, &[(UriPart::Path, "/p")]));
    let filter = scheme().with_authority("h", None).with_group(block).with_group(allow);
    assert_eq!(on_uris(&filter, ["s://h/p?q=1", "s://h/p?q=2"]), [Err(Mismatch::Path), Ok(MatchLevel::Path)]);
}
