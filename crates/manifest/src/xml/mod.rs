//! XML files in any encoding, read into a tree with line numbers, within fixed limits.

mod encoding;
mod limits;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use limits::{MAX_DEPTH, MAX_FILE_SIZE};

use crate::Diagnostic;

/// The namespace of an attribute, whatever prefix the file gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Namespace {
    /// No namespace, as `package` and `style` have.
    None,
    /// `android:`
    Android,
    /// `tools:`
    Tools,
    /// Any other, such as `app:`.
    Other,
}

impl Namespace {
    /// The namespace that `uri` names.
    pub fn from_uri(uri: Option<&str>) -> Self {
        match uri {
            None => Self::None,
            Some("http://schemas.android.com/apk/res/android") => Self::Android,
            Some("http://schemas.android.com/tools") => Self::Tools,
            Some(_) => Self::Other,
        }
    }
}

/// An attribute of an [`Element`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    /// Its namespace.
    pub namespace: Namespace,
    /// Its name, without a prefix.
    pub name: String,
    /// Its value as written, with Android's escapes and references still in it.
    pub value: String,
    /// The line that it is on.
    pub line: u32,
}

/// An element and all that is in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Element {
    /// Its name. An element in a foreign namespace has the name `{uri}name`.
    pub name: String,
    /// The line that it begins on.
    pub line: u32,
    /// Its attributes.
    pub attributes: Vec<Attribute>,
    /// The elements in it.
    pub children: Vec<Element>,
    /// Its text, if it has no children. Markup in a `<string>`, such as `<b>`, counts as text.
    pub text: String,
}

impl Element {
    /// The value of the attribute `name` in `namespace`.
    pub fn attribute(&self, namespace: Namespace, name: &str) -> Option<&str> {
        let mut attributes = self.attributes.iter();
        attributes.find(|found| found.namespace == namespace && found.name == name).map(|found| &*found.value)
    }

    /// The value of an `android:` attribute.
    pub fn android(&self, name: &str) -> Option<&str> {
        self.attribute(Namespace::Android, name)
    }

    /// The value of an attribute that has no namespace.
    pub fn plain(&self, name: &str) -> Option<&str> {
        self.attribute(Namespace::None, name)
    }
}

/// Reads the regular file at `path`, and returns its root element.
pub fn read_file(path: &Path) -> Result<Element, Diagnostic> {
    let read = || {
        // Opening a FIFO would wait for a writer.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("not a regular file"));
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let bytes = read().map_err(|cause| Diagnostic::new(cause.to_string()));
    bytes.and_then(|bytes| parse(&bytes)).map_err(|error| error.in_file(path))
}

/// Decodes and parses a document, and returns its root element.
pub fn parse(bytes: &[u8]) -> Result<Element, Diagnostic> {
    limits::check_size(bytes.len())?;
    let text = encoding::decode(bytes)?;
    let lines = Lines::of(&text);
    limits::check_shape(&text).map_err(|(offset, cause)| Diagnostic::at(lines.at(offset), cause))?;
    let options =
        roxmltree::ParsingOptions { allow_dtd: true, nodes_limit: limits::MAX_NODES, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&text, options)
        .map_err(|error| describe(&error, lines.at(text.trim_end().len())))?;
    Ok(convert(document.root_element(), &lines))
}

fn describe(error: &roxmltree::Error, last_line: u32) -> Diagnostic {
    use roxmltree::Error;
    match error {
        Error::NoRootNode => Diagnostic::at(1, "the file holds no XML element"),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            Diagnostic::at(last_line, "malformed XML: the file ends before its elements are closed")
        }
        Error::NodesLimitReached => {
            Diagnostic::new(format!("more than {} XML nodes, which is the limit", limits::MAX_NODES))
        }
        _ => {
            let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
            Diagnostic::at(error.pos().row, format!("malformed XML in column {}: {cause}", error.pos().col))
        }
    }
}

fn convert(node: roxmltree::Node<'_, '_>, lines: &Lines) -> Element {
    let tag = node.tag_name();
    let name = match (tag.namespace(), node.default_namespace()) {
        (Some(uri), default) if default != Some(uri) => format!("{{{uri}}}{}", tag.name()),
        _ => tag.name().to_owned(),
    };
    let attributes = node.attributes().map(|attribute| Attribute {
        namespace: Namespace::from_uri(attribute.namespace()),
        name: attribute.name().to_owned(),
        value: attribute.value().to_owned(),
        line: lines.at(attribute.range().start),
    });
    let line = lines.at(node.range().start);
    let mut element = Element { name, line, attributes: attributes.collect(), ..Element::default() };
    if element.name == "string" || node.first_element_child().is_none() {
        element.text =
            node.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect();
    } else {
        element.children =
            node.children().filter(|child| child.is_element()).map(|child| convert(child, lines)).collect();
    }
    element
}

/// The offsets of a text's line breaks. The parser's own lookup rescans the text each time.
struct Lines(Vec<usize>);

impl Lines {
    fn of(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(offset, _)| offset).collect())
    }

    fn at(&self, offset: usize) -> u32 {
        self.0.partition_point(|&line_break| line_break < offset) as u32 + 1
    }
}
