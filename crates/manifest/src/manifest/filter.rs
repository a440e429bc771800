//! Reading an `<intent-filter>`.

use hostdroid_protocol::content::{IntentFilter, Pattern, PatternKind, UriGroup, UriPart};

use super::node::{Node, Result};

/// What may follow `path`, `ssp`, `query` and `fragment` in an attribute's name.
const PATTERN_KINDS: [(&str, PatternKind); 5] = [
    ("", PatternKind::Literal),
    ("Prefix", PatternKind::Prefix),
    ("Pattern", PatternKind::Glob),
    ("AdvancedPattern", PatternKind::AdvancedGlob),
    ("Suffix", PatternKind::Suffix),
];

pub(super) fn read(node: &Node) -> Result<IntentFilter> {
    let filter = IntentFilter::new().with_priority(node.int("priority")?.unwrap_or(0));
    node.children.iter().try_fold(filter, |filter, child| match child.tag.as_str() {
        // Android lets an older app leave these empty, in which case they match nothing.
        "action" | "category" if child.text("name") == Some("") => Ok(filter),
        "action" => Ok(filter.with_action(child.required("name")?)),
        "category" => Ok(filter.with_category(child.required("name")?)),
        "data" => add_data(filter, child),
        _ => Ok(filter.with_group(read_group(child)?)),
    })
}

fn add_data(mut filter: IntentFilter, data: &Node) -> Result<IntentFilter> {
    if let Some(mime_type) = data.text("mimeType") {
        filter = filter
            .with_mime_type(mime_type)
            .map_err(|_| data.invalid("mimeType", "expected type/subtype"))?;
    }
    if let Some(scheme) = data.text("scheme") {
        filter = filter.with_scheme(scheme);
    }
    // A port counts only beside a host, in the same element.
    if let Some(host) = data.text("host") {
        filter = filter.with_authority(host, data.int("port")?.and_then(|port| port.try_into().ok()));
    }
    filter = patterns(data, "ssp")?.into_iter().fold(filter, IntentFilter::with_scheme_specific_part);
    Ok(patterns(data, "path")?.into_iter().fold(filter, IntentFilter::with_path))
}

fn read_group(group: &Node) -> Result<UriGroup> {
    let mut rules = Vec::new();
    for data in group.children("data") {
        for (name, part) in
            [("path", UriPart::Path), ("query", UriPart::Query), ("fragment", UriPart::Fragment)]
        {
            rules.extend(patterns(data, name)?.into_iter().map(|pattern| (part, pattern)));
        }
    }
    Ok(UriGroup { allow: group.flag("allow", true)?, rules })
}

fn patterns(data: &Node, part: &str) -> Result<Vec<Pattern>> {
    let read = |name: &String| {
        let (_, kind) = PATTERN_KINDS.iter().find(|(suffix, _)| name.strip_prefix(part) == Some(suffix))?;
        data.parse(name, |text| Pattern::new(*kind, text)).transpose()
    };
    data.attributes.keys().filter_map(read).collect()
}
