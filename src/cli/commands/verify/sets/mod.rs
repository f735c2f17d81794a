//! `oldzip verify` with a DAT.

mod rows;
mod table;

use std::fs;

use crate::verify::{
    Dat, LooseFile, Remark, RomFinding, SetFinding, SetReport, Verdict, VerifyOptions,
};
use crate::walk::{Inputs, Node};

use super::details::{about_copy, compared_hashes, copy_error, crc_and_size, hash_like};
use super::{Args, give_up};
use crate::cli::exit::{CommandResult, Exit};
use crate::cli::output::{Console, figures};
use rows::SetRows;

pub fn run(dat: &Dat, args: &Args, options: &VerifyOptions, console: &Console) -> CommandResult {
    let rows = args.format.syntax().map(|syntax| SetRows::new(syntax, dat, console));
    let mut rows = rows.transpose()?;
    for line in dat.bad_lines() {
        console.problem(format_args!("{}: {line}", figures::path(dat.path())));
    }
    let report = match check(dat, args, options, console) {
        Ok(report) => report,
        Err(error) => {
            rows.iter_mut().try_for_each(|rows| rows.error(&error))?;
            return give_up(error, None, console);
        }
    };
    match &mut rows {
        Some(rows) => rows.write(&report)?,
        None => table::write(&report, args.folder(), console)?,
    }
    let failed_copies = roms(&report).filter_map(|it| copy_error(it.copied()));
    report.errors().iter().chain(failed_copies).for_each(|error| console.error(error));
    if report.sets().is_empty() {
        console.problem(format_args!("{}: it lists no files", figures::path(dat.path())));
        return Ok(Exit::Nothing);
    }
    console.aside(table::summary(&report, dat));
    let exit = Exit::of(true, !dat.bad_lines().is_empty() || !roms(&report).all(is_done));
    give_hints(&report, args, exit, console);
    Ok(exit)
}

fn check<'a>(
    dat: &'a Dat,
    args: &Args,
    options: &VerifyOptions,
    console: &Console,
) -> crate::Result<SetReport<'a>> {
    if args.copy_to.is_some() {
        console.catch_interrupts();
    }
    let (progress, folder) = (console.progress(), args.folder().to_owned());
    progress.find_total(move || Some(Inputs::paths([folder]).sizes().fold(0, u64::saturating_add)));
    dat.verify(args.folder(), options)
}

fn roms<'a>(report: &'a SetReport<'_>) -> impl Iterator<Item = &'a RomFinding<'a>> {
    report.sets().iter().flat_map(SetFinding::roms)
}

/// Whether it lets the run exit with 0. A line whose sums disagree is a bad line.
fn is_done(rom: &RomFinding<'_>) -> bool {
    (rom.verdict().is_accounted_for() || !rom.is_required())
        && copy_error(rom.copied()).is_none()
        && !rom.remarks().contains(&Remark::SumsDisagree)
}

/// All that there is to say beyond the verdict and the file's name.
fn details(rom: &RomFinding<'_>) -> Vec<String> {
    let mut details = Vec::new();
    if let Some(file) = rom.file()
        && (rom.verdict() == Verdict::Different || rom.remarks().contains(&Remark::SumsDisagree))
    {
        details.extend(differences(rom, file).into_iter().flatten());
    }
    details.extend(rom.remarks().iter().map(Remark::to_string));
    details.extend(rom.copied().into_iter().flat_map(about_copy));
    details
}

/// What was expected and what was found: the size and CRC if they show it, and else the hash.
fn differences(rom: &RomFinding<'_>, file: &LooseFile) -> Option<[String; 2]> {
    let expected = crc_and_size(rom.crc32(), rom.size());
    let (crc, size) = (Some(file.crc32()), Some(file.size()));
    if expected != crc_and_size(rom.crc32().and(crc), rom.size().and(size)) {
        return Some([
            format!("expected {expected}"),
            format!("found {}", crc_and_size(crc, size)),
        ]);
    }
    let expected = rom.hash()?;
    Some(compared_hashes(expected, hash_like(expected, file)?))
}

fn give_hints(report: &SetReport<'_>, args: &Args, exit: Exit, console: &Console) {
    if roms(report).any(|rom| rom.remarks().contains(&Remark::NameGuessed)) {
        console.hint("-O sets the code page of the DAT, as in -O cp1252");
    }
    if exit == Exit::Done {
        return;
    }
    let is_one_file = fs::metadata(args.folder()).is_ok_and(|found| found.is_file());
    if is_one_file && report.sets().iter().any(table::is_absent) && report.sets().len() > 1 {
        console.hint("to check one set alone, give its name to --only");
    }
    let images = args.images.treatment();
    report.strays().iter().for_each(|stray| images.notice(&Node::file(stray.file().path().into())));
    args.images.hint(exit, console);
}
