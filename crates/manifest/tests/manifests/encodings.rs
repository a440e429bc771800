//! The same manifest, as different editors save it.

use crate::{error, manifest, package};

fn text(declaration: &str) -> String {
    format!("{declaration}{}", manifest("a.b", r#"<application android:label="Café"/>"#))
}

fn label(bytes: impl AsRef<[u8]>) -> String {
    package(bytes).application.label.clone()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn byte_order_mark_is_skipped() {
    assert_eq!(label(text("\u{feff}<?xml version=\"1.0\"?>")), "Café");
}

#[test]
fn utf16_is_recognised_with_or_without_a_mark_and_whatever_is_declared() {
    for start in ["\u{feff}", "\u{feff}<?xml version=\"1.0\" encoding=\"utf-8\"?>", "<?xml version=\"1.0\"?>"]
    {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(label(text(start).encode_utf16().flat_map(to_bytes).collect::<Vec<_>>()), "Café");
        }
    }
}

#[test]
fn utf32_is_recognised() {
    for to_bytes in [u32::to_le_bytes, u32::to_be_bytes] {
        assert_eq!(
            label(text("\u{feff}").chars().map(u32::from).flat_map(to_bytes).collect::<Vec<_>>()),
            "Café"
        );
    }
}

#[test]
fn declared_code_page_is_used() {
    assert_eq!(label(latin1(&text("<?xml version='1.0' encoding='ISO-8859-1'?>"))), "Café");
}

#[test]
fn utf8_that_still_declares_utf16_is_read() {
    assert_eq!(label(text("<?xml version=\"1.0\" encoding=\"utf-16\"?>")), "Café");
}

#[test]
fn undeclared_code_page_is_refused_with_its_line() {
    assert!(error(latin1(&text(""))).starts_with("line 2: this line is not valid UTF-8"));
}

#[test]
fn undecodable_bytes_in_a_comment_do_no_harm() {
    assert_eq!(label([&latin1("<!-- © -->"), text("").as_bytes()].concat()), "Café");
}

#[test]
fn blank_lines_may_precede_the_declaration() {
    assert_eq!(label(text("\n\n<?xml version=\"1.0\"?>")), "Café");
}

#[test]
fn lines_are_counted_with_any_ending() {
    let broken = manifest("a.b", "<application>\n<activity/></application>");
    let errors = ["\n", "\r\n", "\r"].map(|ending| error(broken.replace('\n', ending)));
    assert_eq!(errors, ["line 3: <activity> has no android:name"; 3]);
}
