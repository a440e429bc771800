//! Patterns for paths and scheme-specific parts, with the outcomes that Android's tests assert.

use PatternKind::{AdvancedGlob, Glob, Literal, Prefix, Suffix};
use hostdroid_protocol::content::{Intent, IntentFilter, MatchLevel, Mismatch, Pattern, PatternKind};

/// A kind, a pattern, the paths that pass and the paths that fail.
type Row = (PatternKind, &'static str, &'static [&'static str], &'static [&'static str]);

const ROWS: [Row; 12] = [
    (Literal, "/literal1", &["/literal1"], &["/literal", "/literal12"]),
    (Prefix, "/literal1", &["/literal1", "/literal12"], &["/literal"]),
    (Suffix, "literal1", &["/aliteral1", "/literal1", "/2literal1"], &["/literal", "/literal1a"]),
    (Glob, "/.*", &["/literal1", "/"], &[""]),
    (Glob, ".*", &["/literal1", "/", ""], &[]),
    (Glob, "/a1*b", &["/ab", "/a1b", "/a11b"], &["/a2b", "/a1bc", "/"]),
    (Glob, "/a1*", &["/a1", "/a11"], &["/ab", "/a1b", "/a2"]),
    (Glob, r"/a\.*b", &["/ab", "/a.b", "/a..b"], &["/a2b", "/a.bc", "/"]),
    (Glob, "/a.*b", &["/ab", "/a.b", "/a.1b", "/a2b"], &["/a.bc", "/"]),
    (Glob, "/a.*", &["/ab", "/a.b", "/a.1b", "/a2b", "/a.bc"], &["/"]),
    (Glob, r"/a.\*b", &["/a.*b", "/a1*b"], &["/ab", "/a2b", "/a.bc", "/"]),
    (Glob, r"/a.\*", &["/a.*", "/a1*"], &["/ab", "/a1b"]),
];

fn pattern(kind: PatternKind, text: &str) -> Pattern {
    Pattern::new(kind, text).expect("a valid pattern")
}

/// The rows, and each glob once more as an advanced one.
fn rows() -> impl Iterator<Item = Row> {
    let advanced = ROWS.into_iter().filter(|row| row.0 == Glob).map(|(_, text, passes, fails)| {
        (AdvancedGlob, if text == "/a.*b" { "/a[.1-2]*b" } else { text }, passes, fails)
    });
    ROWS.into_iter().chain(advanced)
}

#[test]
fn paths_match_as_on_android() {
    for (kind, text, passes, fails) in rows() {
        let filter =
            IntentFilter::new().with_scheme("s").with_authority("h", None).with_path(pattern(kind, text));
        let outcome = |path: &str| filter.matches(&Intent::new().with_data(format!("s://h{path}")));
        passes
            .iter()
            .for_each(|path| assert_eq!(outcome(path), Ok(MatchLevel::Path), "{kind:?} {text} on {path}"));
        fails
            .iter()
            .for_each(|path| assert_eq!(outcome(path), Err(Mismatch::Path), "{kind:?} {text} on {path}"));
    }
}

#[test]
fn scheme_specific_parts_match_as_paths_do() {
    let bare = |text: &'static str| text.trim_start_matches('/');
    for (kind, text, passes, fails) in rows() {
        let filter =
            IntentFilter::new().with_scheme("s").with_scheme_specific_part(pattern(kind, bare(text)));
        let outcome = |path| filter.matches(&Intent::new().with_data(format!("s:{}", bare(path))));
        for path in passes {
            assert_eq!(outcome(path), Ok(MatchLevel::SchemeSpecificPart), "{kind:?} {text} on {path}");
        }
        // Without its slash, the empty path is the same as "/".
        for path in fails.iter().filter(|path| !path.is_empty()) {
            assert_eq!(outcome(path), Err(Mismatch::SchemeSpecificPart), "{kind:?} {text} on {path}");
        }
    }
}

#[test]
fn glob_does_not_backtrack() {
    assert_eq!(["/a.pdf", "/a.b.pdf"].map(|path| pattern(Glob, r".*\.pdf").matches(path)), [true, false]);
}

#[test]
fn advanced_glob_counts_repetitions() {
    let matches = |text| pattern(AdvancedGlob, "/[^/]+/[0-9]{2,3}").matches(text);
    assert_eq!(
        ["/n/12", "/né/123", "/n/1", "/n/1234", "//12"].map(matches),
        [true, true, false, false, false]
    );
}

#[test]
fn malformed_advanced_globs_are_refused() {
    let accepted = ["[a", "[]", "*a", "a**", "a{2", "a{x}", "a{3,2}", r"a\"]
        .map(|text| Pattern::new(AdvancedGlob, text).is_ok());
    assert_eq!(accepted, [false; 8]);
}
