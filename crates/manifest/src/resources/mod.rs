//! The values, styles and files of a `res/` directory.

mod qualifiers;
mod text;

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hostdroid_protocol::content::Configuration;
pub use qualifiers::Rank;
pub use text::{escape, unescape};

use crate::Diagnostic;
use crate::xml::{self, Element};

/// How long a chain of references or of parent styles may be. It also ends cycles.
const MAX_CHAIN: usize = 64;

/// A reference such as `@string/name` or `@android:style/Theme`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference<'a> {
    /// Whether it is into the `android` package.
    pub platform: bool,
    /// The type: `string`, `bool`, `style`.
    pub kind: &'a str,
    /// The name.
    pub name: &'a str,
}

impl<'a> Reference<'a> {
    /// Reads `text`, if it is a reference.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (qualified_kind, name) =
            text.trim().strip_prefix('@')?.trim_start_matches(['+', '*']).split_once('/')?;
        let (package, kind) = qualified_kind.split_once(':').unwrap_or(("", qualified_kind));
        // aapt also takes `@style/android:Theme`.
        let (package, name) = name.split_once(':').unwrap_or((package, name));
        Some(Self { platform: package == "android", kind, name })
    }

    /// Reads a style's `parent`, in which `@style/` may be left out.
    pub fn parse_style(text: &'a str) -> Self {
        Self::parse(text).unwrap_or_else(|| {
            let text = text.trim().trim_start_matches(['@', '*']);
            let (package, name) = text.split_once(':').unwrap_or(("", text));
            Self { platform: package == "android", kind: "style", name: name.trim_start_matches("style/") }
        })
    }

    fn key(&self) -> Option<String> {
        (!self.platform).then(|| format!("{}/{}", self.kind, self.name))
    }
}

impl fmt::Display for Reference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}{}/{}", if self.platform { "android:" } else { "" }, self.kind, self.name)
    }
}

/// What an attribute's text comes to once its references are followed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resolved {
    /// The text, with escapes decoded.
    pub text: String,
    /// Whether it is a string even if it looks like a number or a boolean.
    pub is_string: bool,
}

/// A `<style>`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// Its parent as written, if it has one.
    pub parent: Option<String>,
    /// Its items as written, by name: `android:textSize`.
    pub items: HashMap<String, String>,
}

/// The resources of an app, as they are in one configuration.
#[derive(Debug, Default)]
pub struct Resources {
    values: HashMap<String, String>,
    styles: HashMap<String, Style>,
    /// The directories other than `values`, by type, from the worst fit to the best.
    directories: Vec<(String, PathBuf)>,
    files: OnceLock<HashMap<String, PathBuf>>,
}

impl Resources {
    /// Reads the `values` directories of `res_dir` that fit `configuration`.
    pub fn load(res_dir: &Path, configuration: &Configuration) -> Result<Self, Diagnostic> {
        let mut directories = Vec::new();
        for path in list(res_dir)?.into_iter().filter(|path| path.is_dir()) {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let (kind, qualifiers) = name.split_once('-').unwrap_or((&name, ""));
            directories.extend(Rank::of(qualifiers, configuration).map(|rank| (rank, kind.to_owned(), path)));
        }
        directories.sort();
        let mut resources = Self::default();
        for (_, kind, directory) in directories {
            if kind != "values" {
                resources.directories.push((kind, directory));
                continue;
            }
            for file in
                list(&directory)?.iter().filter(|file| file.extension().is_some_and(|end| end == "xml"))
            {
                xml::read_file(file)?.children.into_iter().for_each(|element| resources.add(element));
            }
        }
        Ok(resources)
    }

    /// Defines a value. `source` is written as it would be in an attribute.
    pub fn define_value(&mut self, kind: &str, name: &str, source: String) {
        self.values.insert(format!("{kind}/{name}"), source);
    }

    /// Defines a style.
    pub fn define_style(&mut self, name: &str, style: Style) {
        self.styles.insert(name.to_owned(), style);
    }

    /// Follows the references in an attribute's text and decodes its escapes, or returns the
    /// reference at which that ends.
    pub fn resolve<'a>(&'a self, source: &'a str) -> Result<Resolved, Reference<'a>> {
        let (mut source, mut is_string) = (source, false);
        for _ in 0..MAX_CHAIN {
            let Some(reference) = Reference::parse(source) else { break };
            source = reference.key().and_then(|key| self.values.get(&key)).ok_or(reference)?;
            is_string = reference.kind == "string";
        }
        match Reference::parse(source) {
            Some(cycle) => Err(cycle),
            None => Ok(Resolved { text: unescape(source), is_string: is_string || source.contains('\\') }),
        }
    }

    /// The style that `reference` names, then its parents. The second part is the style at which
    /// the chain leaves these resources, such as a platform's or a library's.
    pub fn style_chain<'a>(&'a self, reference: Reference<'a>) -> (Vec<&'a Style>, Option<Reference<'a>>) {
        let (mut chain, mut next) = (Vec::new(), Some(reference));
        for _ in 0..MAX_CHAIN {
            let Some(reference) = next else { break };
            if let Some(alias) = reference.key().and_then(|key| self.values.get(&key)) {
                next = Reference::parse(alias);
            } else if let Some(style) = self.styles.get(reference.name).filter(|_| !reference.platform) {
                chain.push(style);
                next = style.parent.as_deref().map(Reference::parse_style);
            } else {
                break;
            }
        }
        (chain, next)
    }

    /// The item `name` (`android:textSize`) of a style or of its nearest parent that has it, as written.
    pub fn style_item<'a>(&'a self, style: Reference<'a>, name: &str) -> Option<&'a str> {
        self.style_chain(style).0.into_iter().find_map(|style| style.items.get(name)).map(String::as_str)
    }

    /// The file that `reference` (`@layout/main`) names, from the directory that fits best.
    pub fn file(&self, reference: Reference<'_>) -> Option<&Path> {
        let files = self.files.get_or_init(|| {
            let by_key =
                |kind: &str, file: PathBuf| Some((format!("{kind}/{}", file.file_prefix()?.to_str()?), file));
            let files = self.directories.iter().flat_map(|(kind, directory)| {
                list(directory).unwrap_or_default().into_iter().filter_map(move |file| by_key(kind, file))
            });
            files.collect()
        });
        files.get(&reference.key()?).map(PathBuf::as_path)
    }

    /// Whether `reference` names a value, a style or a file.
    pub fn contains(&self, reference: Reference<'_>) -> bool {
        reference.key().is_some_and(|key| self.values.contains_key(&key))
            || (reference.kind == "style" && !reference.platform && self.styles.contains_key(reference.name))
            || self.file(reference).is_some()
    }

    fn add(&mut self, element: Element) {
        let Some(name) = element.plain("name") else { return };
        // A device's own variant is chosen when the platform is built.
        if element.plain("product").is_some_and(|product| product != "default") {
            return;
        }
        let kind = match element.name.as_str() {
            "item" => element.plain("type").unwrap_or_default(),
            "string-array" | "integer-array" => "array",
            other => other,
        };
        let text = element.text.trim();
        match kind {
            "style" if Reference::parse(text).is_none() => {
                self.define_style(name, read_style(name, &element))
            }
            "string" if Reference::parse(text).is_none() => {
                self.define_value(kind, name, text::collapse(text))
            }
            _ => self.define_value(kind, name, text.to_owned()),
        }
    }
}

fn read_style(name: &str, element: &Element) -> Style {
    // Without a `parent`, the name up to its last dot is the parent.
    let parent = element.plain("parent").or_else(|| Some(name.rsplit_once('.')?.0));
    let item = |item: &Element| {
        Some((item.plain("name")?.trim_start_matches('*').to_owned(), item.text.trim().to_owned()))
    };
    Style {
        parent: parent.filter(|parent| !matches!(parent.trim(), "" | "@null")).map(str::to_owned),
        items: element.children.iter().filter_map(item).collect(),
    }
}

/// The entries of `directory` that aren't hidden, in order.
fn list(directory: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let entries = directory.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|cause| Diagnostic::new(cause.to_string()).in_file(directory))?;
    let visible = entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = visible.map(std::fs::DirEntry::path).collect();
    paths.sort();
    Ok(paths)
}
