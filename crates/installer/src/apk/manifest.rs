//! From a binary manifest back to a source one.

use apk_info_axml::AXML;
use apk_info_axml::structs::ResourceValueType;
use hostdroid_manifest::resources::escape;
use hostdroid_manifest::xml::{Attribute, Element, Namespace};

use super::outline;
use super::table::Decompiler;

/// How every binary XML file begins, after its type: the size of its header.
const HEADER_SIZE: [u8; 2] = [8, 0];

pub(super) fn decompile(bytes: &[u8], decompiler: &mut Decompiler<'_>) -> Result<Element, String> {
    if bytes.get(2..4) != Some(&HEADER_SIZE) {
        return Err("its AndroidManifest.xml is not compiled, as in an AAR or a plain zip: unzip it, and install that file".to_owned());
    }
    let mut read = || {
        let mut outline = outline::read(bytes)?.into_iter();
        let document = AXML::new(&mut &*bytes, None).map_err(|error| error.to_string())?;
        convert(&document.root, 1, &mut outline, decompiler)
            .ok_or_else(|| "its elements are inconsistent".to_owned())
    };
    let root = read().map_err(|cause| format!("its AndroidManifest.xml is damaged: {cause}"))?;
    match root.plain("split") {
        Some(split) if !split.is_empty() => {
            Err(format!("this is the split \"{split}\" of an app: install its base APK"))
        }
        _ => Ok(root),
    }
}

/// `added` is the number of attributes that the parser puts first: on the root, `xmlns:android`.
fn convert(
    parsed: &apk_info_xml::Element,
    added: usize,
    outline: &mut impl Iterator<Item = outline::Element>,
    decompiler: &mut Decompiler<'_>,
) -> Option<Element> {
    let outline::Element { line, attributes } = outline.next()?;
    if parsed.attributes().count() != added + attributes.len() {
        return None;
    }
    let attributes = parsed.attributes().skip(added).zip(attributes).map(|(named, typed)| {
        let (namespace, value) = match (typed.has_namespace, &typed.value.data_type) {
            (false, _) => (Namespace::None, named.value().to_owned()),
            (true, ResourceValueType::String) => (Namespace::Android, escape(named.value())),
            (true, _) => (Namespace::Android, decompiler.source(&typed.value)),
        };
        Attribute { namespace, name: named.name().to_owned(), value, line }
    });
    let attributes = attributes.collect();
    let children =
        parsed.childrens().map(|child| convert(child, 0, outline, decompiler)).collect::<Option<_>>()?;
    Some(Element { name: parsed.name().to_owned(), line, attributes, children, text: String::new() })
}
