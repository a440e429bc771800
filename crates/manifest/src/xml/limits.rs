//! Limits that are checked before parsing, because the parser recurses for each level, compares
//! each attribute with every other, and expands entities however large they get.

use crate::Diagnostic;

/// The size of the largest XML file, in bytes.
pub const MAX_FILE_SIZE: usize = 16 << 20;
/// How deeply elements may nest.
pub const MAX_DEPTH: usize = 256;
/// Elements, comments and runs of text.
pub(super) const MAX_NODES: u32 = 1_000_000;
const MAX_ATTRIBUTES: usize = 256;
/// How many references the parser follows within one entity.
const MAX_NESTED_REFERENCES: usize = 255;

/// An offset in the text, and the limit that is passed there.
type Excess = (usize, String);

pub(super) fn check_size(size: usize) -> Result<(), Diagnostic> {
    if size > MAX_FILE_SIZE {
        return Err(Diagnostic::new(format!(
            "the file is larger than {} MiB, which is the limit",
            MAX_FILE_SIZE >> 20
        )));
    }
    Ok(())
}

pub(super) fn check_shape(text: &str) -> Result<(), Excess> {
    let (mut rest, mut depth) = (text, 0);
    let mut entities = Entities::default();
    while let Some((_, markup)) = rest.split_once('<') {
        let offset = text.len() - markup.len();
        let unparsed = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((inside, end)) =
            unparsed.iter().find_map(|(start, end)| Some((markup.strip_prefix(start)?, end)))
        {
            rest = inside.split_once(end).unwrap_or_default().1;
            continue;
        }
        let (tag, attributes) = scan_tag(markup);
        rest = &markup[tag.len()..];
        if tag.starts_with("!ENTITY") {
            entities.declare(tag, offset)?;
        } else if tag.starts_with('/') {
            depth -= usize::from(depth > 0);
        } else if attributes > MAX_ATTRIBUTES {
            return Err((
                offset,
                format!("an element has more than {MAX_ATTRIBUTES} attributes, which is the limit"),
            ));
        } else if !tag.starts_with('!') {
            if depth == MAX_DEPTH {
                return Err((
                    offset,
                    format!("elements are nested more than {MAX_DEPTH} deep, which is the limit"),
                ));
            }
            depth += usize::from(!tag.ends_with('/'));
        }
    }
    entities.check_expansion(text)
}

/// Returns the text up to the next bracket outside quotes, and the number of `=` outside quotes in it.
fn scan_tag(markup: &str) -> (&str, usize) {
    let (mut quote, mut attributes) = (None, 0);
    for (offset, byte) in markup.bytes().enumerate() {
        match (quote, byte) {
            (None, b'<' | b'>') => return (&markup[..offset], attributes),
            (None, b'"' | b'\'') => quote = Some(byte),
            (None, b'=') => attributes += 1,
            (Some(opening), _) if opening == byte => quote = None,
            _ => {}
        }
    }
    (markup, attributes)
}

#[derive(Default)]
struct Entities {
    longest: usize,
    nested: bool,
    offset: usize,
}

impl Entities {
    fn declare(&mut self, declaration: &str, offset: usize) -> Result<(), Excess> {
        if declaration.matches('<').count() > MAX_DEPTH / 8 {
            return Err((
                offset,
                format!("an entity holds more than {} tags, which is the limit", MAX_DEPTH / 8),
            ));
        }
        self.longest = self.longest.max(declaration.len());
        self.nested |= count_references(declaration) > 0;
        self.offset = offset;
        Ok(())
    }

    fn check_expansion(&self, text: &str) -> Result<(), Excess> {
        let each = self.longest * if self.nested { MAX_NESTED_REFERENCES } else { 1 };
        if each > 0 && each.saturating_mul(count_references(text)) > 4 * MAX_FILE_SIZE {
            let limit = (4 * MAX_FILE_SIZE) >> 20;
            return Err((
                self.offset,
                format!("entities could expand to more than {limit} MiB, which is the limit"),
            ));
        }
        Ok(())
    }
}

fn count_references(text: &str) -> usize {
    let is_builtin = |name: &&str| {
        ["#", "amp;", "lt;", "gt;", "quot;", "apos;"].iter().any(|known| name.starts_with(known))
    };
    text.split('&').skip(1).filter(|name| !is_builtin(name)).count()
}
