//! The size of text.
//!
//! An app never sees the font, only a table of its widths, so there is nothing to parse at launch.

mod wrap;

use hostdroid_protocol::window::Font;
pub(crate) use wrap::wrap;

use crate::units::Px;

/// Sorted rows of three little-endian `u16`s: a code point, and its advance in the regular and the bold face.
/// The first row is the box that stands for a missing character. `screenshot/fonts/subset.py` writes it.
static ADVANCES: &[[u8; 6]] = include_bytes!("advances.bin").as_chunks().0;

/// The font's units in an em.
pub const UNITS_PER_EM: i64 = 2048;

/// The largest text, in pixels to the em.
pub const MAX_FONT_SIZE: u16 = 1024;

// Roboto's line metrics, and the extremes of its glyphs, with which Android pads the first and last line.
const ASCENT: i64 = 1900;
const DESCENT: i64 = 500;
const TOP: i64 = 2163;
const BOTTOM: i64 = 555;

/// How far a character moves the pen, in font units.
pub fn advance(character: char, bold: bool) -> i64 {
    let code = match character {
        '\t' => ' ',
        '\u{AD}' | '\u{300}'..='\u{36F}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' => return 0,
        '\u{2060}'..='\u{2069}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}' => return 0,
        _ if character.is_control() => return 0,
        _ if character.is_whitespace() => ' ',
        _ => character,
    };
    let field = |row: &[u8; 6], index: usize| u16::from_le_bytes([row[2 * index], row[2 * index + 1]]);
    let row = ADVANCES.binary_search_by_key(&u32::from(code), |row| field(row, 0).into()).unwrap_or(0);
    field(&ADVANCES[row], if bold { 2 } else { 1 }).into()
}

fn round_up(font: Font, units: i64) -> Px {
    (units * Px::from(font.size) + UNITS_PER_EM - 1) / UNITS_PER_EM
}

fn round(font: Font, units: i64) -> Px {
    (units * Px::from(font.size) + UNITS_PER_EM / 2) / UNITS_PER_EM
}

/// The width of the longest line, if lines break only where the text says.
pub(crate) fn width(font: Font, text: &str) -> Px {
    let units = |line: &str| line.chars().map(|character| advance(character, font.bold)).sum();
    round_up(font, text.split('\n').map(units).max().unwrap_or(0))
}

/// The distance from the top of a block of text to the baseline of one of its lines.
pub(crate) fn baseline(font: Font, line: usize) -> Px {
    round_up(font, TOP) + line as Px * (round(font, ASCENT) + round(font, DESCENT))
}

/// The height of a block of so many lines.
pub(crate) fn height(font: Font, lines: usize) -> Px {
    baseline(font, lines.saturating_sub(1)) + round_up(font, BOTTOM)
}
