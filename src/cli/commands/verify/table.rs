//! The table and the summary of `oldzip verify`.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::Outcome;
use crate::storage::address::inside;
use crate::text::{folded, printable};
use crate::verify::{Copied, Finding, LooseFile, Report, Verdict};

use super::details::{details, stray_status};
use super::is_done;
use crate::cli::output::{Console, figures};

const WIDTH: usize = 80;
/// The longest status, and a gap.
pub const INDENT: usize = 11;

pub fn write_table(report: &Report, folder: &Path, console: &Console) -> io::Result<()> {
    let shown = |file: &LooseFile| below(folder, file.path());
    let mut out = console.out();
    for finding in report.findings() {
        if console.is_quiet() && is_done(finding) {
            continue;
        }
        let name = printable(finding.member().name());
        let is_elsewhere = |file: &String| !is_shown_by(&name, file, finding.verdict());
        let preposition =
            if finding.verdict() == Verdict::Different { "compared with" } else { "found as" };
        let elsewhere = finding
            .file()
            .map(shown)
            .filter(is_elsewhere)
            .map(|file| format!("{preposition} {file}"));
        write_row(
            &mut out,
            finding.verdict(),
            &name,
            elsewhere.into_iter().chain(details(finding)),
        )?;
    }
    for stray in report.strays().iter().filter(|_| !console.is_quiet()) {
        let (status, detail) = stray_status(stray);
        write_row(&mut out, status, &shown(stray.file()), detail.into_iter())?;
    }
    Ok(())
}

/// Whether a member's `name` tells which `file` is meant. A list's full paths only end in those of
/// their files.
fn is_shown_by(name: &str, file: &str, verdict: Verdict) -> bool {
    let [name, file] = [name, file].map(|path| folded(&path.replace('\\', "/")));
    let is_at_path = matches!(verdict, Verdict::Ok | Verdict::Padded);
    name == file || (is_at_path && name.ends_with(&format!("/{file}")))
}

/// `path` as it is shown: without the `folder` or image that was searched.
pub fn below(folder: &Path, path: &Path) -> String {
    let below = path.strip_prefix(folder).ok().filter(|below| below.file_name().is_some());
    let shown = figures::path(below.unwrap_or(path));
    shown.strip_prefix(&figures::path(&inside(folder, ""))).map(str::to_owned).unwrap_or(shown)
}

pub fn write_row(
    out: &mut impl Write,
    status: impl Display,
    name: &str,
    details: impl Iterator<Item = String>,
) -> io::Result<()> {
    writeln!(out, "{status:INDENT$}{name}")?;
    details.into_iter().try_for_each(|detail| writeln!(out, "{}", wrapped(&detail, INDENT + 2)))
}

/// `text` in indented lines that fit the screen, unless one word is too long for that.
pub fn wrapped(text: &str, indent: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines
            .last_mut()
            .filter(|line| line.chars().count() + 1 + word.chars().count() <= WIDTH)
        {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!("{:indent$}{word}", "")),
        }
    }
    lines.join("\n")
}

pub fn summary(report: &Report) -> String {
    let counts = figures::frequencies(report.findings().iter().map(Finding::verdict).collect());
    let counts = Vec::from_iter(counts.iter().map(|(verdict, count)| format!("{count} {verdict}")));
    let mut text = figures::counted(report.findings().len() as u64, "member");
    if !counts.is_empty() {
        text += &format!(": {}", counts.join(", "));
    }
    if !report.strays().is_empty() {
        text += &format!("; {}", figures::counted(report.strays().len() as u64, "other file"));
    }
    text += &copies(report.findings().iter().filter_map(Finding::copied));
    wrapped(&text, 0)
}

/// What a summary ends with if there are any `copies`.
pub fn copies<'a>(copies: impl Iterator<Item = &'a Copied>) -> String {
    let (mut text, outcomes) = (String::new(), Vec::from_iter(copies.map(Copied::outcome)));
    let written = outcomes.iter().filter(|it| matches!(it, Outcome::Done)).count();
    let present = outcomes.iter().filter(|it| matches!(it, Outcome::AlreadyThere)).count();
    for (count, what) in [(written, "copied"), (present, "already copied")] {
        if count > 0 {
            text += &format!("; {} {what}", figures::grouped(count as u64));
        }
    }
    text
}
