//! Splits text into tokens.

use super::ast::Literal;
use crate::diagnostic::Result;
use crate::source::{Source, Span};

/// Longer ones first. `>>` is two tokens, since it also closes `Map<String, List<T>>`.
const SYMBOLS: [&str; 31] = [
    "<<", "<=", ">=", "==", "!=", "&&", "||", "(", ")", "[", "]", "{", "}", "<", ">", ",", ";", ".", "=",
    "@", "+", "-", "*", "/", "%", "&", "|", "^", "~", "!", "?",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Word,
    Symbol,
    Literal(Literal),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    /// The last doc comment between the previous token and this one.
    pub doc: Option<&'a str>,
}

pub(super) struct Lexer<'a> {
    source: &'a Source,
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Self {
        Lexer { source, offset: 0 }
    }

    pub fn next_token(&mut self) -> Result<Token<'a>> {
        let previous_end = self.offset;
        let doc = self.skip_comments()?;
        let rest = self.rest();
        let Some(first) = rest.chars().next() else {
            let span = Span { start: previous_end, end: previous_end };
            return Ok(Token { kind: Kind::End, text: "", span, doc });
        };
        let (length, kind) = scan(first, rest);
        let span = Span { start: self.offset, end: self.offset + length };
        self.offset = span.end;
        let kind = kind.map_err(|cause| self.source.diagnostic(span, cause))?;
        Ok(Token { kind, text: &rest[..length], span, doc })
    }

    fn rest(&self) -> &'a str {
        &self.source.text[self.offset..]
    }

    fn skip_comments(&mut self) -> Result<Option<&'a str>> {
        let mut doc = None;
        loop {
            let rest = self.rest().trim_start();
            self.offset = self.source.text.len() - rest.len();
            if rest.starts_with("//") {
                self.offset += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(inside) = rest.strip_prefix("/*") {
                let Some(length) = inside.find("*/") else {
                    let span = Span { start: self.offset, end: self.offset + 2 };
                    return Err(self.source.diagnostic(span, "this comment is never closed"));
                };
                doc = inside[..length].strip_prefix('*').or(doc);
                self.offset += length + 4;
            } else {
                return Ok(doc);
            }
        }
    }
}

type Scanned = (usize, std::result::Result<Kind, String>);

fn scan(first: char, text: &str) -> Scanned {
    let word_character = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit()) {
        return scan_number(text);
    }
    if word_character(first) {
        let length = text.find(|c| !word_character(c)).unwrap_or(text.len());
        let kind = match text[..length].parse() {
            Ok(boolean) => Kind::Literal(Literal::Boolean(boolean)),
            Err(_) => Kind::Word,
        };
        return (length, Ok(kind));
    }
    match (first, SYMBOLS.iter().find(|symbol| text.starts_with(**symbol))) {
        (_, Some(symbol)) => (symbol.len(), Ok(Kind::Symbol)),
        ('"', _) => scan_string(text),
        ('\'', _) => scan_character(text),
        (char::REPLACEMENT_CHARACTER, _) => {
            (first.len_utf8(), Err("a byte that is not UTF-8 is allowed only in a comment".into()))
        }
        _ => {
            let cause = format!("unexpected character {first:?} (U+{:04X})", u32::from(first));
            (first.len_utf8(), Err(cause))
        }
    }
}

/// Escapes are stepped over but not decoded: only annotations for other back ends may have them.
fn scan_string(text: &str) -> Scanned {
    let mut escaped = false;
    for (index, c) in text.char_indices().skip(1) {
        if c == '"' && !escaped {
            return (index + 1, Ok(Kind::Literal(Literal::String(text[1..index].to_owned()))));
        }
        escaped = c == '\\' && !escaped;
    }
    (1, Err("this string is never closed".into()))
}

fn scan_character(text: &str) -> Scanned {
    match text.as_bytes() {
        [_, b'\\', b'0', b'\'', ..] => (4, Ok(Kind::Literal(Literal::Char(0)))),
        [_, c @ b' '..=b'~', b'\'', ..] if *c != b'\\' => (3, Ok(Kind::Literal(Literal::Char(*c)))),
        _ => (1, Err(r"a character literal holds one printable ASCII character, or \0".into())),
    }
}

fn scan_number(text: &str) -> Scanned {
    let hex = text.starts_with("0x") || text.starts_with("0X");
    let mut after_exponent = false;
    let ends = |c: char| {
        let sign = after_exponent && matches!(c, '+' | '-');
        after_exponent = !hex && matches!(c, 'e' | 'E');
        !(sign || c.is_ascii_alphanumeric() || matches!(c, '_' | '.'))
    };
    let text = &text[..text.find(ends).unwrap_or(text.len())];
    let literal = if hex {
        integer(&text[2..], 16)
    } else if text.contains(['.', 'e', 'E', 'f']) {
        floating(text)
    } else if matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]) {
        return (text.len(), Err(format!("`{text}` starts with a zero, but AIDL has no octal numbers")));
    } else {
        integer(text, 10)
    };
    let cause = || format!("`{text}` is not a number that AIDL can hold");
    (text.len(), literal.map(Kind::Literal).ok_or_else(cause))
}

/// AIDL has only signed types: hexadecimal and `u` numbers are bit patterns, so `0xffffffff` is -1.
fn integer(text: &str, radix: u32) -> Option<Literal> {
    let (digits, suffix) = text.split_at(text.find(['u', 'l', 'L']).unwrap_or(text.len()));
    if digits.split('_').any(str::is_empty) {
        return None;
    }
    let value = u64::from_str_radix(&digits.replace('_', ""), radix).ok()?;
    let int_bits = u32::try_from(value).ok().map(|bits| Literal::Int(bits.cast_signed()));
    let long_bits = Some(Literal::Long(value.cast_signed()));
    let long = i64::try_from(value).ok().map(Literal::Long);
    match (suffix, radix) {
        ("u8", _) => u8::try_from(value).ok().map(|bits| Literal::Int(bits.cast_signed().into())),
        ("u32", _) => int_bits,
        ("u64", _) | ("l" | "L", 16) => long_bits,
        ("l" | "L", _) => long,
        ("", 16) => int_bits.or(long_bits),
        ("", _) => i32::try_from(value).ok().map(Literal::Int).or(long),
        _ => None,
    }
}

fn floating(text: &str) -> Option<Literal> {
    let text = text.replace('_', "");
    match text.strip_suffix('f') {
        Some(digits) => digits.parse().ok().filter(|value: &f32| value.is_finite()).map(Literal::Float),
        None => text.parse().ok().filter(|value: &f64| value.is_finite()).map(Literal::Double),
    }
}
