//! Turns Javadoc into Markdown that rustdoc shows as it was meant and never runs as a test.

/// The lines of a doc comment, given what was between `/**` and `*/`.
pub(super) fn markdown(comment: &str) -> Vec<String> {
    let comment: String = comment.chars().filter_map(visible).collect();
    let mut lines = Vec::new();
    let mut in_block = false;
    for line in comment.trim_end_matches('*').lines() {
        let line = line.trim_start().trim_start_matches('*').trim_end();
        let trimmed = line.trim_start();
        let fence = trimmed.starts_with("```") || trimmed.starts_with("~~~");
        if !in_block && (fence || trimmed.starts_with("<pre>")) && !trimmed.contains("</pre>") {
            in_block = true;
            lines.push("```text".to_owned());
            lines.extend(trimmed.strip_prefix("<pre>").filter(|rest| !rest.is_empty()).map(str::to_owned));
        } else if in_block && (fence || trimmed.ends_with("</pre>")) {
            in_block = false;
            lines.extend(
                line.strip_suffix("</pre>").filter(|_| !fence && trimmed != "</pre>").map(str::to_owned),
            );
            lines.push("```".to_owned());
        } else if in_block {
            lines.push(line.strip_prefix(' ').unwrap_or(line).to_owned());
        } else {
            push_prose(&mut lines, trimmed);
        }
    }
    if in_block {
        lines.push("```".to_owned());
    }
    if lines.last().is_some_and(String::is_empty) {
        lines.pop();
    }
    lines
}

/// rustc refuses the characters that change the direction of text, and clippy refuses tabs.
fn visible(c: char) -> Option<char> {
    match c {
        '\n' => Some(c),
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => None,
        _ if c.is_whitespace() => Some(' '),
        _ => Some(c).filter(|c| !c.is_control()),
    }
}

fn push_prose(lines: &mut Vec<String>, line: &str) {
    // Markdown takes a run of spaces for the start of code, even inside a list or a quotation.
    let line = line.split_whitespace().collect::<Vec<_>>().join(" ");
    let starts_paragraph = line.is_empty() || line.starts_with('@') || line.starts_with("<p>");
    if starts_paragraph && lines.last().is_some_and(|last| !last.is_empty()) {
        lines.push(String::new());
    }
    let line = inline(line.trim_start_matches("<p>").trim_end_matches("</p>").trim());
    if !line.is_empty() {
        lines.push(line);
    }
}

/// Keeps code as code, and escapes what Markdown would take for a link, a tag or a fence.
fn inline(mut rest: &str) -> String {
    const CODE: [(&str, &str); 4] = [("{@code ", "}"), ("{@link ", "}"), ("<code>", "</code>"), ("`", "`")];
    let mut text = String::new();
    while let Some(c) = rest.chars().next() {
        let code = CODE.iter().find_map(|(open, close)| rest.strip_prefix(open)?.split_once(close));
        if let Some((code, after)) = code.filter(|(code, _)| !code.is_empty() && !code.contains('`')) {
            text += &format!("`{}`", code.trim_start_matches('#'));
            rest = after;
            continue;
        }
        if matches!(c, '[' | ']' | '<' | '`' | '~' | '\\') {
            text.push('\\');
        }
        text.push(c);
        rest = &rest[c.len_utf8()..];
    }
    text
}

#[cfg(test)]
mod tests {
    use super::markdown;

    #[test]
    fn tags_start_paragraphs_and_inline_code_is_kept() {
        let comment = "\n * Plays {@link #track}.\n * @param ids a List<String> or\n *        int[]\n ";
        assert_eq!(markdown(comment), ["Plays `track`.", "", r"@param ids a List\<String> or", r"int\[\]"]);
    }

    #[test]
    fn indented_text_is_not_a_doctest() {
        assert_eq!(markdown(" Use:\n *\n *     play();\n * -      now"), ["Use:", "", "play();", "- now"]);
    }

    #[test]
    fn preformatted_text_keeps_its_layout() {
        let comment = "\n * <pre>\n * if (a) {\n *   b();\n * }\n * </pre>\n";
        assert_eq!(markdown(comment), ["```text", "if (a) {", "  b();", "}", "```"]);
    }

    #[test]
    fn a_fence_left_open_is_closed() {
        assert_eq!(markdown("```\nplay();"), ["```text", "play();", "```"]);
    }

    #[test]
    fn characters_that_rustc_refuses_are_dropped() {
        assert_eq!(markdown("a\u{202e}b\0c"), ["abc"]);
    }
}
