//! Android's escapes, quotes and whitespace in resource text.

/// Decodes the backslash escapes in an attribute's text.
pub fn unescape(source: &str) -> String {
    if !source.contains('\\') {
        return source.to_owned();
    }
    // In UTF-16, because a character may be written as two `\u` escapes.
    let mut units = Vec::with_capacity(source.len());
    let mut rest = source;
    while let Some((plain, escaped)) = rest.split_once('\\') {
        units.extend(plain.encode_utf16());
        let (code, tail) = escaped.split_at(escaped.ceil_char_boundary(1));
        rest = tail;
        match (code, tail.get(..4).and_then(|digits| u16::from_str_radix(digits, 16).ok())) {
            ("u", Some(unit)) => {
                units.push(unit);
                rest = &tail[4..];
            }
            ("n", _) => units.push(b'\n'.into()),
            ("t", _) => units.push(b'\t'.into()),
            _ => units.extend(code.encode_utf16()),
        }
    }
    String::from_utf16_lossy(&units) + rest
}

/// Writes `text` so that, in an attribute, it is this very string: no reference, number or placeholder.
pub fn escape(text: &str) -> String {
    let mut chars = text.chars();
    let first = match chars.next() {
        Some(first) if first.is_ascii() => format!("\\u{:04x}", u32::from(first)),
        first => first.map(String::from).unwrap_or_default(),
    };
    first + &chars.as_str().replace('\\', "\\\\").replace("${", "$\\{")
}

/// Applies what is special to a `<string>`: outside double quotes, whitespace collapses, and the
/// quotes themselves go. Escapes stay, so the result reads like an attribute's text.
pub(super) fn collapse(source: &str) -> String {
    let mut text = String::with_capacity(source.len());
    let (mut quoted, mut after_space) = (false, false);
    let mut chars = source.chars();
    while let Some(c) = chars.next() {
        let is_space = c.is_ascii_whitespace() && !quoted;
        match c {
            '\\' => text.extend([Some(c), chars.next()].into_iter().flatten()),
            '"' => quoted = !quoted,
            '@' if text.trim().is_empty() => text.push_str("\\@"),
            _ if is_space && after_space => {}
            _ if is_space => text.push(' '),
            _ => text.push(c),
        }
        after_space = is_space;
    }
    text
}
