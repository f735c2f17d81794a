//! The table and the summary of a check against a DAT: a line for each set, and below it the
//! roms that need a word.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use crate::text::printable;
use crate::verify::{Dat, Remark, RomFinding, SetFinding, SetReport, Verdict};

use super::{details, is_done, roms};
use crate::cli::commands::verify::details::stray_status;
use crate::cli::commands::verify::table::{INDENT, below, copies, wrapped, write_row};
use crate::cli::output::{Console, figures};

/// Without `-v`, a set shows this many roms, so that one wrong CD does not bury all the others.
const MOST_ROMS_SHOWN: usize = 10;
/// The roms of a set start where the details of any row do.
const ROM_INDENT: usize = INDENT + 2;

/// Whether nothing of it was found.
pub fn is_absent(set: &SetFinding<'_>) -> bool {
    let mut required = set.roms().iter().filter(|rom| rom.is_required());
    set.verdict() == Verdict::Missing && required.all(|rom| rom.verdict() == Verdict::Missing)
}

/// With its rank in the summary.
fn status(set: &SetFinding<'_>) -> (Verdict, String) {
    match set.verdict() {
        Verdict::Missing if !is_absent(set) => (Verdict::Missing, "incomplete".into()),
        verdict => (verdict, verdict.to_string()),
    }
}

pub fn write(report: &SetReport<'_>, folder: &Path, console: &Console) -> io::Result<()> {
    let mut out = console.out();
    for set in report.sets() {
        if !console.is_quiet() || !set.roms().iter().all(is_done) {
            write_set(&mut out, set, folder, console)?;
        }
    }
    for stray in report.strays().iter().filter(|_| !console.is_quiet()) {
        let (status, detail) = stray_status(stray);
        write_row(&mut out, status, &below(folder, stray.file().path()), detail.into_iter())?;
    }
    Ok(())
}

fn write_set(
    out: &mut impl Write,
    set: &SetFinding<'_>,
    folder: &Path,
    console: &Console,
) -> io::Result<()> {
    let found_as = set.found_as().map(|path| format!("found as {}", below(folder, path)));
    write_row(out, status(set).1, &printable(set.name()), found_as.into_iter())?;
    let is_absent = is_absent(set);
    let is_shown = |rom: &&RomFinding<'_>| match () {
        () if console.is_verbose() => true,
        () if is_absent => false,
        () => !is_done(rom) || (!console.is_quiet() && needs_a_word(rom)),
    };
    let mut shown = Vec::from_iter(set.roms().iter().filter(is_shown));
    let most = if console.is_verbose() { usize::MAX } else { MOST_ROMS_SHOWN };
    if shown.len() > most {
        shown.sort_by_key(|rom| is_done(rom));
    }
    for rom in shown.iter().take(most) {
        writeln!(out, "{:ROM_INDENT$}{:INDENT$}{}", "", rom.verdict(), printable(rom.name()))?;
        let elsewhere =
            rom.address().filter(|_| rom.verdict() == Verdict::Renamed && !rom.is_in_place);
        let found_as = elsewhere.map(|path| format!("found as {}", below(folder, path)));
        for detail in found_as.into_iter().chain(details(rom)) {
            writeln!(out, "{}", wrapped(&detail, ROM_INDENT + 2))?;
        }
    }
    if shown.len() > most {
        let more = figures::grouped((shown.len() - most) as u64);
        writeln!(out, "{:ROM_INDENT$}and {more} more, which -v shows", "")?;
    }
    Ok(())
}

fn needs_a_word(rom: &RomFinding<'_>) -> bool {
    (rom.verdict() == Verdict::Renamed && !rom.is_in_place) || !details(rom).is_empty()
}

pub fn summary(report: &SetReport<'_>, dat: &Dat) -> String {
    let sets = tally(report.sets().iter().map(status), "set", |(_, status)| status.clone());
    let required = || roms(report).filter(|rom| rom.is_required());
    let mut files = tally(required().map(RomFinding::verdict), "file", Verdict::to_string);
    let with = |remark| roms(report).filter(|rom| rom.remarks().contains(&remark)).count();
    let mut add = |count: usize, text: &dyn Fn(u64) -> String| {
        files.extend((count > 0).then(|| format!("; {}", text(count as u64))));
    };
    add(with(Remark::NoDump), &|count| format!("{} never dumped", figures::grouped(count)));
    add(report.strays().len(), &|count| figures::counted(count, "other file"));
    add(dat.bad_lines().len() + with(Remark::SumsDisagree), &|count| {
        format!("{} in the DAT", figures::counted(count, "bad line"))
    });
    files += &copies(roms(report).filter_map(RomFinding::copied));

    let checked = required().filter(|rom| rom.verdict().is_accounted_for());
    let checked = checked.filter(|rom| rom.hash().is_some() || rom.crc32().is_some());
    let checks = BTreeSet::from_iter(checked.map(|rom| rom.hash().map(|hash| hash.algorithm())));
    let names = checks.iter().rev().map(|it| it.map_or("CRC-32".into(), |it| it.to_string()));
    if !checks.is_empty() {
        files += &format!("; checked by {}", Vec::from_iter(names).join(" or "));
    }
    format!("{}\n{}", wrapped(&sets, 0), wrapped(&files, 0))
}

/// Such as `3 sets: 2 ok, 1 missing`.
fn tally<T: Ord>(items: impl Iterator<Item = T>, noun: &str, name: fn(&T) -> String) -> String {
    let mut counts: BTreeMap<T, u64> = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    let parts =
        counts.iter().map(|(item, count)| format!("{} {}", figures::grouped(*count), name(item)));
    let total = figures::counted(counts.values().sum(), noun);
    if counts.is_empty() { total } else { format!("{total}: {}", Vec::from_iter(parts).join(", ")) }
}
