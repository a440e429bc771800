//! An element of a compiled manifest, and its attributes as typed values.

use std::collections::BTreeMap;

use bitflags::Flags;
use hostdroid_protocol::content::decode_int;
use serde::{Deserialize, Serialize};

use crate::Diagnostic;

pub(super) type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Node {
    pub tag: String,
    #[serde(skip)]
    pub line: u32,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub attributes: BTreeMap<String, Text>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Node>,
}

/// An attribute's value, and the line that it came from.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Text {
    pub value: String,
    #[serde(skip)]
    pub line: u32,
}

impl Node {
    pub fn children(&self, tag: &'static str) -> impl Iterator<Item = &Node> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.attributes.get(name).map(|text| text.value.as_str())
    }

    /// The attribute, unless it is empty.
    pub fn string(&self, name: &str) -> Option<String> {
        self.text(name).filter(|text| !text.is_empty()).map(str::to_owned)
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        let text = self.text(name).filter(|text| !text.is_empty());
        text.ok_or_else(|| Diagnostic::at(self.line, format!("<{}> has no android:{name}", self.tag)))
    }

    /// Reads an attribute with `read`, which says what it expected if it fails.
    pub fn parse<T, E: ToString>(
        &self,
        name: &str,
        read: impl FnOnce(&str) -> std::result::Result<T, E>,
    ) -> Result<Option<T>> {
        self.text(name)
            .map(|text| read(text).map_err(|cause| self.invalid(name, &cause.to_string())))
            .transpose()
    }

    pub fn invalid(&self, name: &str, cause: &str) -> Diagnostic {
        let (value, line) =
            self.attributes.get(name).map_or(("", self.line), |text| (&text.value, text.line));
        Diagnostic::at(line, format!("<{}> has an invalid android:{name}={value:?}: {cause}", self.tag))
    }

    pub fn flag(&self, name: &str, default: bool) -> Result<bool> {
        Ok(self.parse(name, |text| parse_bool(text).ok_or("expected true or false"))?.unwrap_or(default))
    }

    pub fn int(&self, name: &str) -> Result<Option<i32>> {
        self.parse(name, |text| parse_int(text).ok_or("expected a 32-bit integer"))
    }

    /// One of `choices`, by its name or, as in an APK, by its position.
    pub fn choice<T: Copy + Default>(&self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let read = |text: &str| {
            let position = text.parse().ok().or_else(|| choices.iter().position(|(name, _)| *name == text));
            position.and_then(|position| choices.get(position)).map(|(_, choice)| *choice).ok_or_else(|| {
                format!(
                    "expected one of {}",
                    choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
                )
            })
        };
        Ok(self.parse(name, read)?.unwrap_or_default())
    }

    /// Flags as `screenSize|locale` or, as in an APK, as a number. `ignored` are names that have no effect here.
    pub fn flags<F: Flags<Bits = u32>>(&self, name: &str, ignored: &[&str]) -> Result<F> {
        let read_one = |word: &str| match parse_int(word) {
            Some(bits) => Ok(F::from_bits_truncate(bits.cast_unsigned())),
            None if word.is_empty() || ignored.contains(&word) => Ok(F::empty()),
            None => F::from_name(&constant_name(word)).ok_or_else(|| format!("unknown flag \"{word}\"")),
        };
        let read = |text: &str| {
            text.split('|').try_fold(F::empty(), |all, word| read_one(word.trim()).map(|one| all.union(one)))
        };
        Ok(self.parse(name, read)?.unwrap_or(F::empty()))
    }
}

/// `screenSize` as `SCREEN_SIZE`.
fn constant_name(word: &str) -> String {
    let separated =
        word.chars().flat_map(|c| [c.is_ascii_uppercase().then_some('_'), Some(c.to_ascii_uppercase())]);
    separated.flatten().collect()
}

pub(super) fn parse_bool(text: &str) -> Option<bool> {
    match text.trim() {
        "true" | "True" | "TRUE" => Some(true),
        "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

/// Decimal, or hexadecimal after `0x`. Unlike on the command line, a leading zero means nothing.
pub(super) fn parse_int(text: &str) -> Option<i32> {
    let text = text.trim();
    if text.starts_with("0x") {
        decode_int(text).and_then(|bits| u32::try_from(bits).ok()).map(u32::cast_signed)
    } else {
        text.parse().ok()
    }
}
