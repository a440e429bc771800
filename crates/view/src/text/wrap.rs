//! Breaking text into lines.

use std::borrow::Cow;
use std::num::NonZeroUsize;

use hostdroid_protocol::window::Font;

use super::{UNITS_PER_EM, advance};
use crate::units::Px;

const ELLIPSIS: char = '…';

/// One line, without the spaces at which it was broken.
type Line<'a> = Cow<'a, str>;

/// Fills each line greedily. There is always at least one.
pub(crate) fn wrap(text: &str, font: Font, width: Px, max_lines: Option<NonZeroUsize>) -> Vec<Line<'_>> {
    let room = width.max(0) * UNITS_PER_EM / Px::from(font.size.max(1));
    let mut lines = Vec::new();
    let mut rest = text;
    loop {
        let (line, next) = break_line(rest, font.bold, room);
        match next {
            None => lines.push(line.into()),
            Some(_) if max_lines.is_some_and(|max| lines.len() + 1 == max.get()) => {
                lines.push(ellipsize(rest, font.bold, room).into());
            }
            Some(next) => {
                lines.push(line.into());
                rest = next;
                continue;
            }
        }
        return lines;
    }
}

/// Splits off the first line: after a space or hyphen if one fits, or else after a dot, or else anywhere.
fn break_line(text: &str, bold: bool, room: i64) -> (&str, Option<&str>) {
    let (mut used, mut last_chance, mut last_dot) = (0, None, None);
    for (at, character) in text.char_indices() {
        let step = advance(character, bold);
        used += step;
        match character {
            '\n' => return (text[..at].trim_end(), Some(&text[at + 1..])),
            // Spaces hang over the edge, so they never start a line.
            ' ' | '\t' | '\u{200B}' => last_chance = Some(at + character.len_utf8()),
            _ if used > room && step > 0 && at > 0 => {
                let (line, rest) = text.split_at(last_chance.or(last_dot).unwrap_or(at));
                return (line.trim_end(), Some(rest));
            }
            '-' | '/' if at > 0 => last_chance = Some(at + 1),
            '.' if at > 0 => last_dot = Some(at + 1),
            _ => {}
        }
    }
    (text, None)
}

fn ellipsize(text: &str, bold: bool, room: i64) -> String {
    let mut used = advance(ELLIPSIS, bold);
    let fits = |character: &char| {
        used += advance(*character, bold);
        used <= room && *character != '\n'
    };
    let kept: String = text.chars().take_while(fits).collect();
    format!("{}{ELLIPSIS}", kept.trim_end())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::width;

    const FONT: Font = Font { size: 20, bold: false };

    /// Wraps `text` at exactly the width of `ruler`.
    fn lines<'a>(text: &'a str, ruler: &str, max_lines: usize) -> Vec<Line<'a>> {
        wrap(text, FONT, width(FONT, ruler), NonZeroUsize::new(max_lines))
    }

    #[test]
    fn text_fits_its_own_width() {
        assert_eq!(lines("crème brûlée", "crème brûlée", 0), ["crème brûlée"]);
    }

    #[test]
    fn lines_break_at_the_last_space_or_hyphen() {
        assert_eq!(lines("one two   well-known", "one two", 0), ["one two", "well-", "known"]);
    }

    #[test]
    fn long_word_breaks_between_letters() {
        assert_eq!(lines("0123456", "000", 0), ["012", "345", "6"]);
    }

    #[test]
    fn long_name_breaks_after_a_dot() {
        assert_eq!(lines("org.example.notes", "org.example.no", 0), ["org.example.", "notes"]);
    }

    #[test]
    fn newlines_are_kept_even_at_the_end() {
        assert_eq!(lines("a\n\nb\n", "wide enough", 0), ["a", "", "b", ""]);
    }

    #[test]
    fn no_room_gives_a_letter_a_line() {
        assert_eq!(lines("a\u{301}b", "", 0), ["a\u{301}", "b"]);
    }

    #[test]
    fn last_allowed_line_ends_in_an_ellipsis() {
        assert_eq!(lines("0000 1111111 22", "0000…", 2), ["0000", "1111…"]);
    }
}
