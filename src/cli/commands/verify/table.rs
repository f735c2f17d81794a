//! The table and the summary of `oldzip verify`.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::Outcome;
use crate::storage::address::inside;
use crate::text::{folded, printable};
use crate::verify::{Copied, Finding, LooseFile, Report, Verdict};

use super::details::{details, stray_status};
use crate::cli::output::{Console, figures};

const WIDTH: usize = 80;
/// The longest status, and a gap.
const INDENT: usize = 11;

pub fn write_table(report: &Report, folder: &Path, console: &Console) -> io::Result<()> {
    let as_image = figures::path(&inside(folder, ""));
    let shown = |file: &LooseFile| {
        let below =
            file.path().strip_prefix(folder).ok().filter(|below| below.file_name().is_some());
        let shown = figures::path(below.unwrap_or(file.path()));
        shown.strip_prefix(&as_image).map(str::to_owned).unwrap_or(shown)
    };
    let mut out = console.out();
    for finding in report.findings() {
        if console.is_quiet() && finding.verdict().is_accounted_for() {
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

fn write_row(
    out: &mut impl Write,
    status: impl Display,
    name: &str,
    details: impl Iterator<Item = String>,
) -> io::Result<()> {
    writeln!(out, "{status:INDENT$}{name}")?;
    details.into_iter().try_for_each(|detail| writeln!(out, "{}", wrapped(&detail, INDENT + 2)))
}

/// `text` in indented lines that fit the screen, unless one word is too long for that.
fn wrapped(text: &str, indent: usize) -> String {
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
    let outcomes = || report.findings().iter().filter_map(Finding::copied).map(Copied::outcome);
    let written = outcomes().filter(|outcome| matches!(outcome, Outcome::Done)).count();
    let present = outcomes().filter(|outcome| matches!(outcome, Outcome::AlreadyThere)).count();
    for (count, what) in [(written, "copied"), (present, "already copied")] {
        if count > 0 {
            text += &format!("; {} {what}", figures::grouped(count as u64));
        }
    }
    wrapped(&text, 0)
}
