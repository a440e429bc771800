//! Keeps the tutorial's code the same as the code that is compiled here.

const PAGE: &str = include_str!("../../../docs/testing.md");
const SOURCES: [&str; 4] = [
    include_str!("../AndroidManifest.xml"),
    include_str!("../src/lib.rs"),
    include_str!("../src/fixed.rs"),
    include_str!("death.rs"),
];

fn is_part_of(block: &str, source: &str) -> bool {
    let mut lines = source.lines().map(str::trim);
    block.lines().map(str::trim).all(|wanted| lines.any(|line| line == wanted))
}

#[test]
fn every_block_of_code_on_the_page_comes_from_this_crate() {
    let blocks: Vec<_> = PAGE
        .split("```")
        .filter_map(|text| text.strip_prefix("rust\n").or(text.strip_prefix("xml\n")))
        .collect();
    let strays: Vec<_> =
        blocks.iter().filter(|block| !SOURCES.iter().any(|source| is_part_of(block, source))).collect();
    assert!(blocks.len() >= 5 && strays.is_empty(), "{strays:#?}");
}
