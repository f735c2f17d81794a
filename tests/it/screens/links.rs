//! Every relative link in the Markdown leads to a file, and to a heading in it if it names one.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::{checkout, pages};

/// The lines outside code blocks, each with its number.
fn prose(markdown: &str) -> impl Iterator<Item = (&str, usize)> {
    let mut in_block = false;
    markdown.lines().zip(1..).filter(move |(line, _)| {
        let is_fence = line.trim_start().starts_with("```");
        in_block ^= is_fence;
        !in_block && !is_fence
    })
}

/// The targets of `[text](target)` and `[label]: target` outside code spans.
fn targets(line: &str) -> Vec<String> {
    let text = String::from_iter(line.split('`').step_by(2));
    let inline = text.split("](").skip(1).filter_map(|rest| rest.split([')', ' ']).next());
    let defined = text.strip_prefix('[').and_then(|rest| rest.split_once("]: "));
    let defined = defined.and_then(|(_, rest)| rest.split_whitespace().next());
    inline.chain(defined).map(String::from).collect()
}

/// The anchors that GitHub gives the headings. A repeated one gets `-1`, `-2` and so on.
fn anchors(markdown: &str) -> Vec<String> {
    let mut seen = HashMap::new();
    let mut anchors = Vec::new();
    for (line, _) in prose(markdown).filter(|(line, _)| line.starts_with('#')) {
        let mut anchor = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        anchor.retain(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_'));
        let earlier = seen.entry(anchor.clone()).or_insert(0);
        anchors.push(if *earlier == 0 { anchor } else { format!("{anchor}-{earlier}") });
        *earlier += 1;
    }
    anchors
}

/// A link to the web is taken on trust.
fn leads_somewhere(page: &Path, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let path = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    match anchor {
        _ if target.contains("://") => true,
        "" => path.exists(),
        _ => fs::read_to_string(path).is_ok_and(|text| anchors(&text).contains(&anchor.into())),
    }
}

fn broken_links(page: &Path) -> Vec<String> {
    let name = page.file_name().unwrap().display();
    let mut broken = Vec::new();
    for (line, number) in prose(&fs::read_to_string(page).unwrap()) {
        for target in targets(line).iter().filter(|target| !leads_somewhere(page, target)) {
            broken.push(format!("{name}:{number}: {target}"));
        }
    }
    broken
}

#[test]
fn every_link_leads_somewhere() {
    let others = ["CHANGELOG.md", "fixtures/README.md"].map(|name| checkout().join(name));
    let broken = Vec::from_iter(pages().iter().chain(&others).flat_map(|page| broken_links(page)));
    assert!(broken.is_empty(), "these links lead nowhere:\n{}", broken.join("\n"));
}

#[test]
fn a_missing_file_or_heading_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("a.md");
    let lines = [
        "# What `-o` does, and why",
        "## Twice",
        "## Twice",
        "[a](#what--o-does-and-why), [`b`](a.md#twice-1), [c](https://example.org), `[d](code)`",
        "```",
        "# Comment [e](block)",
        "```",
        "[f](b.md), [`g`](a.md#comment), ![h](#twice-2)",
        "[label]: c.md",
    ];
    fs::write(&page, lines.join("\n")).unwrap();
    assert_eq!(
        broken_links(&page),
        ["a.md:8: b.md", "a.md:8: a.md#comment", "a.md:8: #twice-2", "a.md:9: c.md"]
    );
}
