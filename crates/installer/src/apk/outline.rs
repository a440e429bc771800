//! The line numbers and typed values of a binary XML file.
//!
//! The parser that supplies the tree and its strings drops both, and can't tell `1.0` from `1` or
//! from `"1"`. This pass also checks the depth before that parser builds anything.

use apk_info_axml::structs::ResourceValue;
use hostdroid_manifest::xml::MAX_DEPTH;

const CHUNK_HEADER_SIZE: usize = 8;
const NODE_HEADER_SIZE: usize = 16;
const START_ELEMENT: u16 = 0x102;
const END_ELEMENT: u16 = 0x103;
/// The index of no string.
const NONE: u32 = u32::MAX;

pub(super) struct Element {
    pub line: u32,
    pub attributes: Vec<Attribute>,
}

pub(super) struct Attribute {
    pub has_namespace: bool,
    pub value: ResourceValue,
}

/// The elements of the document, in the order in which they begin.
pub(super) fn read(document: &[u8]) -> Result<Vec<Element>, String> {
    const TRUNCATED: &str = "a chunk is cut short";
    let mut rest = document.get(CHUNK_HEADER_SIZE..).ok_or(TRUNCATED)?;
    let (mut elements, mut depth) = (Vec::new(), 0_usize);
    while let Some(size) = u32_at(rest, 4) {
        let chunk = rest
            .split_off(..size as usize)
            .filter(|chunk| chunk.len() >= CHUNK_HEADER_SIZE)
            .ok_or(TRUNCATED)?;
        match u16_at(chunk, 0) {
            Some(START_ELEMENT) if depth == MAX_DEPTH => {
                return Err(format!("elements are nested more than {MAX_DEPTH} deep, which is the limit"));
            }
            Some(START_ELEMENT) => {
                elements.push(element(chunk).ok_or(TRUNCATED)?);
                depth += 1;
            }
            Some(END_ELEMENT) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(elements)
}

/// Reads a `ResXMLTree_node` with its `ResXMLTree_attrExt`.
fn element(chunk: &[u8]) -> Option<Element> {
    let extension = chunk.get(NODE_HEADER_SIZE..)?;
    let [start, stride, count] = [8, 10, 12].map(|offset| u16_at(extension, offset).map(usize::from));
    let records = extension.get(start?..)?.chunks(stride?.max(1)).take(count?);
    Some(Element { line: u32_at(chunk, 8)?, attributes: records.map(attribute).collect::<Option<_>>()? })
}

/// Reads a `ResXMLTree_attribute`.
fn attribute(record: &[u8]) -> Option<Attribute> {
    let value = super::table::value(*record.get(15)?, u32_at(record, 16)?);
    Some(Attribute { has_namespace: u32_at(record, 0)? != NONE, value })
}

fn u16_at(bytes: &[u8], offset: usize) -> Option<u16> {
    bytes.get(offset..)?.first_chunk().copied().map(u16::from_le_bytes)
}

fn u32_at(bytes: &[u8], offset: usize) -> Option<u32> {
    bytes.get(offset..)?.first_chunk().copied().map(u32::from_le_bytes)
}
