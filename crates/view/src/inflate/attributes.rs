//! An element's attributes, with its style behind them and its references followed.
//!
//! A value that Android's build would refuse is an error. A reference that can't be followed is only a
//! warning, because on Android a library or the platform might have supplied it.

use std::cell::RefCell;
use std::path::Path;

use hostdroid_manifest::resources::{Reference, Style};
use hostdroid_manifest::xml::{Element, Namespace};
use hostdroid_manifest::{Diagnostic, Resources};

use super::values::Value;
use crate::theme::Theme;

/// So many are kept for one layout.
const MAX_WARNINGS: usize = 100;

/// What every element of one inflation shares.
pub(super) struct Scope<'a> {
    pub resources: &'a Resources,
    pub theme: Theme,
    pub warnings: RefCell<Vec<Diagnostic>>,
}

pub(super) struct Attributes<'a> {
    pub element: &'a Element,
    file: &'a Path,
    scope: &'a Scope<'a>,
    /// Where an attribute that isn't written is looked for, nearest first.
    styles: Vec<&'a Style>,
}

impl<'a> Attributes<'a> {
    pub fn new(element: &'a Element, file: &'a Path, scope: &'a Scope<'a>) -> Self {
        let mut attributes = Self { element, file, scope, styles: Vec::new() };
        attributes.inherit(element.plain("style"));
        attributes.inherit(attributes.source("textAppearance").map(|(source, _)| source));
        attributes
    }

    fn inherit(&mut self, style: Option<&'a str>) {
        let Some(style) = style.filter(|style| !is_null(style)) else { return };
        let chain = Reference::parse(style).map(|style| self.scope.resources.style_chain(style).0);
        match chain.filter(|chain| !chain.is_empty()) {
            Some(chain) => self.styles.extend(chain),
            None => {
                self.warn(self.element.line, format!("the style {style} isn't in res/, so it is left out"))
            }
        }
    }

    /// An `android:` attribute as it is written, and the line to blame for it.
    pub fn source(&self, name: &str) -> Option<(&'a str, u32)> {
        let mut written = self.element.attributes.iter();
        if let Some(own) = written.find(|own| own.namespace == Namespace::Android && own.name == name) {
            return Some((&own.value, own.line));
        }
        let item = self.styles.iter().find_map(|style| style.items.get(&format!("android:{name}")))?;
        Some((item, self.element.line))
    }

    /// The value of an `android:` attribute, or `None` if it has none that can be used.
    pub fn get<T: Value>(&self, name: &str) -> Result<Option<T>, Diagnostic> {
        let Some((source, line)) = self.source(name) else { return Ok(None) };
        let leave_out = |what: &dyn std::fmt::Display, why: &str| {
            self.warn(line, format!("{what} {why}, so android:{name} is left out"));
            None
        };
        if source.starts_with("@{") || source.starts_with("@={") {
            return Ok(leave_out(&source, "needs data binding"));
        }
        let resolved = match self.scope.resources.resolve(source) {
            Ok(resolved) => resolved,
            Err(reference) => {
                let built_in = reference.platform.then(|| T::from_platform(reference.name)).flatten();
                return Ok(built_in.or_else(|| leave_out(&reference, "isn't a value in res/")));
            }
        };
        let text = resolved.text.as_str();
        if !resolved.is_string && is_null(text) {
            return Ok(None);
        }
        if let Some(attribute) = theme_attribute(text).filter(|_| !resolved.is_string) {
            let themed = T::from_theme(attribute, &self.scope.theme);
            return Ok(themed.or_else(|| leave_out(&text, "isn't in the device's theme")));
        }
        T::parse(text).map(Some).ok_or_else(|| {
            let origin = if text == source { String::new() } else { format!(" (from {source})") };
            self.error(line, format!("android:{name} is {text:?}{origin}, but must be {}", T::EXPECTED))
        })
    }

    /// The first of these attributes that has a value.
    pub fn first<T: Value>(&self, prefix: &str, suffixes: &[&str]) -> Result<Option<T>, Diagnostic> {
        suffixes.iter().find_map(|suffix| self.get(&format!("{prefix}{suffix}")).transpose()).transpose()
    }

    pub fn error(&self, line: u32, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(line, message).in_file(self.file)
    }

    /// Warns of each thing once, where it first occurs.
    pub fn warn(&self, line: u32, message: String) {
        let mut warnings = self.scope.warnings.borrow_mut();
        if warnings.len() < MAX_WARNINGS && warnings.iter().all(|known| known.message != message) {
            warnings.push(self.error(line, message));
        }
    }
}

fn is_null(text: &str) -> bool {
    matches!(text.trim(), "@null" | "@empty")
}

/// The name in `?name`, `?attr/name`, `?android:name` or `?android:attr/name`.
fn theme_attribute(text: &str) -> Option<&str> {
    let name = text.trim().strip_prefix('?')?.rsplit([':', '/']).next()?;
    name.starts_with(|first: char| first.is_ascii_alphabetic()).then_some(name)
}
