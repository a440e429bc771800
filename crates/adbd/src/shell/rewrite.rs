//! Maps the device's paths where the shell itself opens them, and no link on `PATH` can step in.
//!
//! A word is changed only where it can't be anything but a path: a redirection's target, a program, a
//! pattern with `*`, or an argument of a built-in that takes paths. `echo /sdcard` stays as it is.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use crate::storage::folders;

const PATH_BUILT_INS: [&[u8]; 4] = [b".", b"[", b"cd", b"test"];

/// After one of these, the next word is a command's name again.
const PREFIXES: &str = "! do elif else exec if nohup then until while {";

const SEPARATORS: &[u8] = b";&|()`\n";

pub(super) fn map_paths(script: &OsStr) -> OsString {
    let (mut rest, mut mapped) = (script.as_bytes(), Vec::new());
    let (mut program, mut redirected) = (None, false);
    while let Some(first) = rest.first() {
        let (word, after) = rest.split_at(word_length(rest).max(1));
        // Here-documents, comments and `case` have syntax of their own, so the rest is left alone.
        if rest.starts_with(b"<<") || *first == b'#' || (program.is_none() && word == b"case") {
            break;
        }
        rest = after;
        let mut is_path = false;
        match first {
            b' ' | b'\t' => {}
            b'<' | b'>' => redirected = true,
            // As in `2>&1`.
            b'&' | b'|' if redirected => {}
            // A word may go on after a substitution, so what follows one is not a program.
            b')' | b'`' => program = Some(word),
            _ if SEPARATORS.contains(first) => program = None,
            _ if redirected => (is_path, redirected) = (true, false),
            _ => {
                is_path = program.is_none_or(|name| PATH_BUILT_INS.contains(&name)) || is_pattern(word);
                program = program.or(Some(word).filter(|word| !precedes_program(word)));
            }
        }
        // `$(pwd)/sdcard` is one word to the shell.
        let continues = matches!(mapped.last(), Some(b')' | b'`'));
        mapped.extend((is_path && !continues).then(|| in_device(word)).flatten().as_deref().unwrap_or(word));
    }
    OsString::from_vec([&mapped, rest].concat())
}

fn precedes_program(word: &[u8]) -> bool {
    word.contains(&b'=') || PREFIXES.split(' ').any(|prefix| prefix.as_bytes() == word)
}

fn is_pattern(word: &[u8]) -> bool {
    word.contains(&b'*') && !word.iter().any(|byte| b"'\"\\".contains(byte))
}

/// Zero where `text` doesn't start with a word.
fn word_length(text: &[u8]) -> usize {
    let (mut quote, mut escaped) = (None, false);
    let ends_word = |byte: &u8| {
        match (quote, *byte) {
            _ if escaped => escaped = false,
            (None | Some(b'"'), b'\\') => escaped = true,
            (None, b'\'' | b'"') => quote = Some(*byte),
            (None, _) => return SEPARATORS.contains(byte) || b" \t<>".contains(byte),
            (Some(open), close) => quote = quote.filter(|_| open != close),
        }
        false
    };
    text.iter().position(ends_word).unwrap_or(text.len())
}

/// The device's directory is named by a variable, so nothing in its name is taken for syntax.
fn in_device(word: &[u8]) -> Option<Vec<u8>> {
    let (quote, path) = word.split_at(usize::from(matches!(word, [b'\'' | b'"', ..])));
    folders().find_map(|(name, place)| {
        let rest = path.strip_prefix(name.as_bytes())?;
        let whole = rest.is_empty() || rest.starts_with(b"/") || rest == quote;
        whole.then(|| [b"\"$HOSTDROID_DEVICE\"/", place.as_os_str().as_bytes(), quote, rest].concat())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mapped(script: &str) -> String {
        map_paths(script.as_ref()).to_string_lossy().replace("\"$HOSTDROID_DEVICE\"", "@")
    }

    #[test]
    fn what_the_shell_opens_is_mapped() {
        let cases = [
            ("echo a >/sdcard/a 2>&1", "echo a >@/sdcard/a 2>&1"),
            ("sort < '/mnt/sdcard/a b'", "sort < @/sdcard'/a b'"),
            ("cd /sdcard&&rm /sdcard/*.png", "cd @/sdcard&&rm @/sdcard/*.png"),
            ("if [ -f /sdcard/a ]; then A=b /sdcard/t; fi", "if [ -f @/sdcard/a ]; then A=b @/sdcard/t; fi"),
        ];
        for (script, expected) in cases {
            assert_eq!(mapped(script), expected);
        }
    }

    #[test]
    fn text_stays_text() {
        let scripts = [
            "echo /sdcard/a cd /sdcard $(id) /sdcard $(pwd)/sdcard/*",
            "echo 2>&1 /sdcard '> /sdcard/a' \"; /sdcard/\\\"\" \\> /sdcard/a '/sdcard/*'",
            "am start -d file:///sdcard/a > /sdcard2/a",
            "cat <<E\n/sdcard/a\nE",
            "case $a in /sdcard/*) ;; esac",
            "echo 'unclosed > /sdcard/a",
        ];
        assert_eq!(scripts.map(mapped), scripts);
    }
}
