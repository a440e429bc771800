//! The patterns that filters apply to paths and other parts of a URI.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::FilterError;

/// How a [`Pattern`] is compared with text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PatternKind {
    /// The whole text, as `android:path`.
    Literal,
    /// Its beginning, as `android:pathPrefix`.
    Prefix,
    /// Its end, as `android:pathSuffix`.
    Suffix,
    /// `.`, `*` and `\`, as `android:pathPattern`.
    Glob,
    /// Also `[a-z]`, `[^a-z]`, `+` and `{m,n}`, as `android:pathAdvancedPattern`.
    AdvancedGlob,
}

/// Android's `PatternMatcher`. Its globs never backtrack, so `.*\.pdf` does not match `a.b.pdf`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pattern {
    kind: PatternKind,
    text: String,
}

impl Pattern {
    /// Makes a pattern. Only an advanced glob can be malformed.
    pub fn new(kind: PatternKind, text: impl Into<String>) -> Result<Self, FilterError> {
        let text = text.into();
        match (kind == PatternKind::AdvancedGlob).then(|| compile(&text)) {
            Some(Err(cause)) => Err(FilterError::Pattern { pattern: text, cause }),
            _ => Ok(Self { kind, text }),
        }
    }

    /// Whether `text` matches.
    pub fn matches(&self, text: &str) -> bool {
        match self.kind {
            PatternKind::Literal => text == self.text,
            PatternKind::Prefix => text.starts_with(&self.text),
            PatternKind::Suffix => text.ends_with(&self.text),
            PatternKind::Glob => glob_matches(&self.text, text),
            PatternKind::AdvancedGlob => compile(&self.text).is_ok_and(|steps| steps_match(&steps, text)),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            PatternKind::Literal => "LITERAL",
            PatternKind::Prefix => "PREFIX",
            PatternKind::Suffix => "SUFFIX",
            PatternKind::Glob => "GLOB",
            PatternKind::AdvancedGlob => "ADVANCED",
        };
        write!(f, "{kind}: {}", self.text)
    }
}

/// Takes a character off the front of a pattern, and says whether it was escaped.
fn take_char(pattern: &mut &str) -> Option<(char, bool)> {
    let escaped = pattern.starts_with('\\');
    let mut chars = pattern[usize::from(escaped)..].chars();
    let taken = chars.next()?;
    *pattern = chars.as_str();
    Some((taken, escaped))
}

fn take_prefix(pattern: &mut &str, prefix: char) -> bool {
    pattern.strip_prefix(prefix).map(|rest| *pattern = rest).is_some()
}

fn glob_matches(mut pattern: &str, mut text: &str) -> bool {
    while let Some(next) = text.chars().next() {
        let Some((wanted, escaped)) = take_char(&mut pattern) else { return false };
        if !take_prefix(&mut pattern, '*') {
            // On Android a lone dot matches any character even when it is escaped.
            if wanted != '.' && wanted != next {
                return false;
            }
            text = &text[next.len_utf8()..];
        } else if wanted != '.' || escaped {
            text = text.trim_start_matches(wanted);
        } else {
            // `.*` runs up to the first occurrence of the character that follows it.
            let Some((stop, _)) = take_char(&mut pattern) else { return pattern.is_empty() };
            let Some((_, rest)) = text.split_once(stop) else { return false };
            text = rest;
        }
    }
    pattern.is_empty() || pattern == ".*"
}

/// A set of characters, and how many of them in a row.
struct Step {
    ranges: Vec<RangeInclusive<char>>,
    inverted: bool,
    count: RangeInclusive<usize>,
}

fn compile(mut pattern: &str) -> Result<Vec<Step>, &'static str> {
    let mut steps = Vec::new();
    while !pattern.is_empty() {
        let (inverted, ranges) = match take_char(&mut pattern).ok_or("it ends in a backslash")? {
            ('.', false) => (true, Vec::new()),
            ('[', false) => (take_prefix(&mut pattern, '^'), take_set(&mut pattern)?),
            ('*' | '+' | '{', false) => return Err("a repetition must follow a character or a set"),
            ('}', false) => continue,
            (literal, _) => (false, vec![literal..=literal]),
        };
        steps.push(Step { ranges, inverted, count: take_count(&mut pattern)? });
    }
    Ok(steps)
}

fn take_set(pattern: &mut &str) -> Result<Vec<RangeInclusive<char>>, &'static str> {
    const UNCLOSED: &str = "a set lacks its ']'";
    let mut ranges = Vec::new();
    while !take_prefix(pattern, ']') {
        let (low, _) = take_char(pattern).ok_or(UNCLOSED)?;
        let is_range = !pattern.starts_with("-]") && take_prefix(pattern, '-');
        ranges.push(low..=if is_range { take_char(pattern).ok_or(UNCLOSED)?.0 } else { low });
    }
    if ranges.is_empty() { Err("a set is empty") } else { Ok(ranges) }
}

fn take_count(pattern: &mut &str) -> Result<RangeInclusive<usize>, &'static str> {
    if take_prefix(pattern, '*') {
        return Ok(0..=usize::MAX);
    } else if take_prefix(pattern, '+') {
        return Ok(1..=usize::MAX);
    } else if !take_prefix(pattern, '{') {
        return Ok(1..=1);
    }
    let (bounds, rest) = pattern.split_once('}').ok_or("a repetition lacks its '}'")?;
    *pattern = rest;
    let number = |text: &str| text.parse().map_err(|_| "a repetition's bound is not a number");
    let count = match bounds.split_once(',') {
        None => number(bounds)?..=number(bounds)?,
        Some((min, "")) => number(min)?..=usize::MAX,
        Some((min, max)) => number(min)?..=number(max)?,
    };
    if count.is_empty() { Err("a repetition's minimum exceeds its maximum") } else { Ok(count) }
}

fn steps_match(steps: &[Step], text: &str) -> bool {
    let mut chars = text.chars().peekable();
    let all_taken = steps.iter().all(|step| {
        let in_set = |c: &char| step.ranges.iter().any(|range| range.contains(c)) != step.inverted;
        let taken = std::iter::from_fn(|| chars.next_if(in_set)).take(*step.count.end()).count();
        step.count.contains(&taken)
    });
    all_taken && chars.next().is_none()
}
