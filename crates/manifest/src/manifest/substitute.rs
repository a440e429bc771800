//! Filling in the placeholders and resource references of one attribute after another.

use std::collections::{BTreeSet, HashSet};

use hostdroid_protocol::content::PackageName;

use super::node::{Result, Text, parse_bool, parse_int};
use super::schema::{self, Kind};
use super::{BuildOptions, names, theme};
use crate::resources::{Reference, Resolved};
use crate::xml::Attribute;
use crate::{Diagnostic, Resources};

/// What aapt allows for any string. It bounds a `<meta-data>` value.
const MAX_VALUE_LEN: usize = 32_767;
/// Bounds other text, which thousands of components may inherit.
const MAX_TEXT_LEN: usize = 4096;
/// Bounds the sum, since many attributes may refer to one long string.
const MAX_TOTAL_LEN: usize = 32 << 20;

pub(super) struct Substitution<'a> {
    resources: &'a Resources,
    options: &'a BuildOptions,
    package: &'a PackageName,
    class_prefix: &'a PackageName,
    total_len: usize,
    warnings: Vec<Diagnostic>,
    /// The placeholders and references that have had their warning.
    reported: HashSet<String>,
    /// Unknown references that affect no behaviour. There can be hundreds, so they share a warning.
    cosmetic: BTreeSet<String>,
}

impl<'a> Substitution<'a> {
    pub fn new(
        resources: &'a Resources,
        options: &'a BuildOptions,
        package: &'a PackageName,
        class_prefix: &'a PackageName,
    ) -> Self {
        let (warnings, reported, cosmetic) = Default::default();
        Self { resources, options, package, class_prefix, total_len: 0, warnings, reported, cosmetic }
    }

    pub fn warn(&mut self, line: u32, message: String) {
        self.warnings.push(Diagnostic::at(line, message));
    }

    pub fn into_warnings(mut self) -> Vec<Diagnostic> {
        let names: Vec<_> = self.cosmetic.into_iter().filter(|name| !self.reported.contains(name)).collect();
        if !names.is_empty() {
            let message =
                format!("labels, icons and other resources that are not in res/: {}", names.join(", "));
            self.warnings.push(Diagnostic::new(message));
        }
        self.warnings
    }

    /// Returns what is to be stored for `attribute` of the element `tag`, and under which name.
    pub fn apply(&mut self, tag: &str, attribute: &Attribute) -> Result<Option<(String, Text)>> {
        let kind = schema::kind_of(tag, &attribute.name);
        let (source, complete) = self.fill_placeholders(attribute, kind)?;
        let stored = match kind {
            _ if source.trim() == "@null" => None,
            Some(Kind::Setting | Kind::Theme) if !complete => None,
            Some(Kind::Theme) => {
                self.window_style(attribute, &source).map(|style| (theme::ATTRIBUTE, style.into()))
            }
            Some(Kind::Value) => Some(self.meta_value(attribute, &source)),
            Some(Kind::Resource) => {
                self.note_if_missing(&source);
                Some((
                    "value",
                    Reference::parse(&source).map_or_else(|| source.clone(), |found| found.to_string()),
                ))
            }
            Some(kind) => {
                self.text(attribute, kind, &source, complete).map(|text| (attribute.name.as_str(), text))
            }
            None => {
                self.note_if_missing(&source);
                None
            }
        };
        let Some((name, value)) = stored else { return Ok(None) };
        self.total_len += value.len();
        check_len(attribute, value.len(), if name == "value" { MAX_VALUE_LEN } else { MAX_TEXT_LEN })?;
        if self.total_len > MAX_TOTAL_LEN {
            let message =
                format!("the values add up to more than {} MiB, which is the limit", MAX_TOTAL_LEN >> 20);
            return Err(Diagnostic::at(attribute.line, message));
        }
        Ok(Some((name.to_owned(), Text { value, line: attribute.line })))
    }

    /// Also says whether every placeholder had a value. One that has none is replaced by its name.
    fn fill_placeholders(&mut self, attribute: &Attribute, kind: Option<Kind>) -> Result<(String, bool)> {
        let (mut filled, mut complete) = (String::new(), true);
        let mut rest = attribute.value.as_str();
        while let Some((before, (key, after))) =
            rest.split_once("${").and_then(|(before, tail)| Some((before, tail.split_once('}')?)))
        {
            let is_package = matches!(key, "applicationId" | "packageName");
            let value = self.options.placeholders.get(key).map(String::as_str);
            let value = value.or(is_package.then_some(self.package.as_str()));
            if value.is_none() {
                complete = false;
                let outcome = match kind {
                    None | Some(Kind::Setting | Kind::Theme) => {
                        format!("android:{} takes its default", attribute.name)
                    }
                    Some(_) => "its name stands in for it".to_owned(),
                };
                self.report(
                    attribute,
                    format!("${{{key}}}"),
                    &format!("has no value (set one with --placeholder); {outcome}"),
                );
            }
            filled.extend([before, value.unwrap_or(key)]);
            check_len(attribute, filled.len(), MAX_VALUE_LEN)?;
            rest = after;
        }
        Ok((filled + rest, complete))
    }

    fn text(&mut self, attribute: &Attribute, kind: Kind, source: &str, complete: bool) -> Option<String> {
        let text = match (self.resources.resolve(source), kind) {
            (Ok(Resolved { text, .. }), Kind::Label | Kind::Identifier) if complete => text,
            (Ok(Resolved { text, .. }), Kind::Identifier) => self.stand_in(attribute, &text),
            (Ok(Resolved { text, .. }), _) => text.trim().to_owned(),
            (Err(missing), Kind::Label) => {
                self.cosmetic.insert(missing.to_string());
                return None;
            }
            (Err(missing), Kind::Setting) => {
                self.report_missing(
                    attribute,
                    missing,
                    &format!("android:{} takes its default", attribute.name),
                );
                return None;
            }
            (Err(missing), _) => {
                let text = self.stand_in(attribute, missing.name);
                self.report_missing(attribute, missing, &format!("\"{text}\" stands in for it"));
                text
            }
        };
        Some(if kind == Kind::Class { names::full_class(self.class_prefix, &text) } else { text })
    }

    /// Makes a name that stands in for an unknown value fit the attribute.
    fn stand_in(&self, attribute: &Attribute, text: &str) -> String {
        match attribute.name.as_str() {
            "mimeType" if !text.contains('/') => format!("unknown/{text}"),
            // Two packages can't share an authority.
            "authorities" if !text.contains(self.package.as_str()) => format!("{}.{text}", self.package),
            _ => text.to_owned(),
        }
    }

    /// Gives the value the type that aapt would, which the name that it is stored under records.
    fn meta_value(&mut self, attribute: &Attribute, source: &str) -> (&'static str, String) {
        let text = match self.resources.resolve(source) {
            Ok(Resolved { text, is_string: true }) => return ("value", text),
            Ok(Resolved { text, .. }) => text,
            Err(missing) => {
                self.report_missing(attribute, missing, "the reference itself is the value");
                return ("value", missing.to_string());
            }
        };
        if let Some(flag) = parse_bool(&text) {
            ("booleanValue", flag.to_string())
        } else if let Some(number) = parse_int(&text).or_else(|| parse_color(text.trim())) {
            ("intValue", number.to_string())
        } else if let Some(number) = text.trim().parse::<f32>().ok().filter(|number| number.is_finite()) {
            ("floatValue", number.to_string())
        } else {
            ("value", text)
        }
    }

    fn window_style(&mut self, attribute: &Attribute, source: &str) -> Option<&'static str> {
        let (style, missing) = theme::window_style(self.resources, Reference::parse(source)?);
        self.note_if_missing(source);
        if let Some(missing) = missing {
            self.report_missing(attribute, missing, &format!("going by its name, the window is {style}"));
        }
        Some(style)
    }

    fn note_if_missing(&mut self, source: &str) {
        let missing =
            Reference::parse(source).filter(|found| !found.platform && !self.resources.contains(*found));
        self.cosmetic.extend(missing.map(|reference| reference.to_string()));
    }

    fn report_missing(&mut self, attribute: &Attribute, missing: Reference<'_>, outcome: &str) {
        self.report(attribute, missing.to_string(), &format!("can't be resolved from res/; {outcome}"));
    }

    fn report(&mut self, attribute: &Attribute, name: String, problem: &str) {
        if !self.reported.contains(&name) {
            self.warn(attribute.line, format!("{name} {problem}"));
            self.reported.insert(name);
        }
    }
}

fn check_len(attribute: &Attribute, len: usize, limit: usize) -> Result<()> {
    if len > limit {
        let message = format!("android:{} is longer than {limit} bytes, which is the limit", attribute.name);
        return Err(Diagnostic::at(attribute.line, message));
    }
    Ok(())
}

/// `#RGB`, `#ARGB`, `#RRGGBB` or `#AARRGGBB`.
fn parse_color(text: &str) -> Option<i32> {
    let digits = text.strip_prefix('#').filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
    let long: String = match digits.len() {
        3 | 4 => digits.chars().flat_map(|digit| [digit, digit]).collect(),
        6 | 8 => digits.to_owned(),
        _ => return None,
    };
    parse_int(&format!("0x{long:f>8}"))
}
