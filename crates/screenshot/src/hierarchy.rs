//! The XML of `uiautomator dump`.

use std::fmt::{self, Display};

use hostdroid_protocol::content::{Orientation, PackageName};
use hostdroid_protocol::window::ViewNode;

/// Describes one window's views as Android does: on one line, with all its attributes in its order.
pub fn hierarchy_xml(nodes: &[ViewNode], package: &PackageName, orientation: Orientation) -> String {
    let rotation = u8::from(orientation == Orientation::Landscape);
    let mut xml = format!(
        "<?xml version='1.0' encoding='UTF-8' standalone='yes' ?><hierarchy rotation=\"{rotation}\">"
    );
    // For each open node, its own index. Depths only say when to close, so any sequence of them nests properly.
    let (mut open, mut index) = (Vec::new(), 0);
    for (position, node) in nodes.iter().enumerate() {
        let next_depth = nodes.get(position + 1).map_or(0, |next| usize::from(next.depth));
        xml += &start_tag(node, index, package);
        if next_depth > open.len() {
            xml += ">";
            open.push(index);
            index = 0;
            continue;
        }
        xml += " />";
        for closed in open.drain(next_depth..).rev() {
            xml += "</node>";
            index = closed;
        }
        index += 1;
    }
    xml + "</hierarchy>"
}

fn start_tag(node: &ViewNode, index: usize, package: &PackageName) -> String {
    let ViewNode { clickable, enabled, bounds, .. } = node;
    let [text, id, class, description] =
        [&node.text, &node.resource_id, &node.class, &node.description].map(|text| Escaped(text));
    format!(
        "<node index=\"{index}\" text=\"{text}\" resource-id=\"{id}\" class=\"{class}\" package=\"{package}\" \
         content-desc=\"{description}\" checkable=\"false\" checked=\"false\" clickable=\"{clickable}\" \
         enabled=\"{enabled}\" focusable=\"{clickable}\" focused=\"false\" scrollable=\"false\" \
         long-clickable=\"false\" password=\"false\" selected=\"false\" bounds=\"{bounds}\""
    )
}

/// Text for an attribute's value. As on Android, a character that XML can't hold becomes a dot.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\t' | '\n' | '\r' => write!(f, "&#{};", u32::from(character)),
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => f.write_str("."),
            _ => character.fmt(f),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn xml(nodes: &[(u16, &str)]) -> String {
        let node =
            |&(depth, text): &(u16, &str)| ViewNode { depth, text: text.to_owned(), ..ViewNode::default() };
        let nodes: Vec<_> = nodes.iter().map(node).collect();
        hierarchy_xml(&nodes, &PackageName::new("org.example.app").unwrap(), Orientation::Portrait)
    }

    /// Each node as its parent's text, its index and its own text.
    fn outline(xml: &str) -> Vec<String> {
        let document = roxmltree::Document::parse(xml).unwrap();
        let text = |node: roxmltree::Node<'_, '_>| node.attribute("text").unwrap_or_default().to_owned();
        let nodes = document.descendants().filter(|node| node.has_tag_name("node"));
        nodes
            .map(|node| text(node.parent().unwrap()) + node.attribute("index").unwrap() + &text(node))
            .collect()
    }

    #[test]
    fn nodes_nest_by_depth_and_count_their_siblings() {
        let xml = xml(&[(0, "a"), (1, "b"), (2, "c"), (3, "d"), (1, "e"), (1, "f")]);
        assert_eq!(outline(&xml), ["0a", "a0b", "b0c", "c0d", "a1e", "a2f"]);
    }

    #[test]
    fn impossible_depths_still_give_well_formed_xml() {
        assert_eq!(outline(&xml(&[(7, "a"), (9, "b"), (0, "c")])), ["0a", "a0b", "1c"]);
    }

    #[test]
    fn markup_in_text_stays_text() {
        assert_eq!(outline(&xml(&[(0, "\"/><b>&amp;\n\té\0")])), ["0\"/><b>&amp;\n\té."]);
    }
}
