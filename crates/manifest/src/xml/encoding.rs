//! From a file's bytes to text with Unix line endings and no XML declaration.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Diagnostic;

/// How far into a file its declaration may reach.
const DECLARATION_SIZE: usize = 512;

pub(super) fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    let (text, name, malformed) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => decode_utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => decode_utf32(bytes, u32::from_be_bytes),
        _ => {
            let (text, encoding, malformed) = detect(bytes)?.decode(bytes);
            (text.into_owned(), encoding.name(), malformed)
        }
    };
    // Editors and concatenation leave stray marks at either end.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}', '\r', '\n']);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if let Some(offset) = malformed.then(|| first_damage(&text)).flatten() {
        let line = text[..offset].matches('\n').count() as u32 + 1;
        let fix = "save the file as UTF-8, or name its encoding in <?xml version=\"1.0\" encoding=\"...\"?>";
        return Err(Diagnostic::at(line, format!("this line is not valid {name}: {fix}")));
    }
    Ok(without_declaration(text))
}

/// The encoding of a file that has no byte-order mark. A mark overrides the result.
fn detect(bytes: &[u8]) -> Result<&'static Encoding, Diagnostic> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(DECLARATION_SIZE)]);
    match (bytes, declared_encoding(&head)) {
        ([1..=255, 0, ..], _) => Ok(UTF_16LE),
        ([0, 1..=255, ..], _) => Ok(UTF_16BE),
        (_, None) => Ok(UTF_8),
        // The declaration was readable as ASCII, so one that says UTF-16 is left over from an earlier life.
        (_, Some(label)) => (Encoding::for_label_no_replacement(label.as_bytes())
            .map(Encoding::output_encoding))
        .ok_or_else(|| Diagnostic::at(1, format!("unknown encoding \"{label}\": save the file as UTF-8"))),
    }
}

fn declared_encoding(head: &str) -> Option<&str> {
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

fn decode_utf32(bytes: &[u8], to_number: fn([u8; 4]) -> u32) -> (String, &'static str, bool) {
    let (units, _) = bytes.as_chunks();
    let to_char = |unit: &[u8; 4]| char::from_u32(to_number(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER);
    let text: String = units.iter().map(to_char).collect();
    let malformed = text.contains(char::REPLACEMENT_CHARACTER);
    (text, "UTF-32", malformed)
}

/// Where the first undecodable byte stood, leaving aside comments, in which it does no harm.
fn first_damage(text: &str) -> Option<usize> {
    let mut start = 0;
    loop {
        let (markup, comment) = text[start..].split_once("<!--").unwrap_or((&text[start..], ""));
        if let Some(offset) = markup.find(char::REPLACEMENT_CHARACTER) {
            return Some(start + offset);
        }
        start = text.len() - comment.split_once("-->")?.1.len();
    }
}

/// The declaration has done its job, and the parser would refuse one that blank lines precede.
fn without_declaration(mut text: String) -> String {
    let is_declared =
        text.trim_start().strip_prefix("<?xml").is_some_and(|rest| rest.starts_with(char::is_whitespace));
    if let Some(end) = text.find("?>").filter(|_| is_declared) {
        let blank = text[..end + 2].replace(|c| c != '\n', " ");
        text.replace_range(..end + 2, &blank);
    }
    text
}
