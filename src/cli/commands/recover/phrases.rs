//! What the program adds to the library's [`words`] for a recovery: what became of its outputs,
//! and the options that may get more back.

use std::io::{self, Write};
use std::path::Path;

use crate::cli::output::{Console, figures, hints};
use crate::recover::words::{self, is_irreversible};
use crate::recover::{Condition, FoundArchive, GaveUp, Member, Problem, Recovery};
use crate::text::printable;
use crate::{ErrorKind, MemberReport, NonArchive, Note, Outcome};

/// All that there is to say of a member beside its condition.
pub fn detail(
    archive: &FoundArchive,
    member: &Member,
    written: Option<&MemberReport>,
    as_first_run: bool,
) -> String {
    let mut phrases = words::about_member(archive, member);
    phrases.extend(written.and_then(|report| match report.outcome() {
        Outcome::Failed(error) => Some(error.kind().to_string()),
        Outcome::AlreadyThere if !as_first_run => Some("already there".into()),
        Outcome::Skipped => Some("a file has its name, and was left alone".into()),
        _ => None,
    }));
    let entry_notes = member.entry().notes();
    let notes = member.notes().iter().chain(written.map_or(&entry_notes[..], MemberReport::notes));
    phrases.extend(notes.filter(|note| !note.is_routine()).map(Note::to_string));
    phrases.join("; ")
}

/// Tells what the archive that was rebuilt at `path` lacks.
pub fn remark_on_rebuilt(recovery: &Recovery, path: &Path, console: &Console) {
    for (name, note) in recovery.rebuild_notes() {
        console.remark(format_args!("{}: {}: {note}", figures::path(path), printable(&name)));
    }
}

/// Tells what a quiet table leaves out and the exit code does not show: each repair, and that the
/// list of members is unconfirmed.
pub fn tell_though_quiet(recovery: &Recovery, file: &Path, console: &Console) -> io::Result<()> {
    if !console.is_quiet() {
        return Ok(());
    }
    let (file, is_complete) = (figures::path(file), recovery.is_complete());
    for archive in recovery.archives() {
        for member in archive.members().iter().filter(|it| it.condition() == Condition::Repaired) {
            let (name, detail) =
                (printable(member.entry().name()), detail(archive, member, None, false));
            writeln!(console.out(), "{file}: {name}: repaired: {detail}")?;
        }
        if !archive.is_list_confirmed()
            && is_complete
            && let Some(phrase) = words::about_directory(archive)
        {
            writeln!(console.out(), "{file}: {phrase}")?;
        }
    }
    Ok(())
}

pub fn remark_on_unreadable_copy(error: &crate::Error, console: &Console) {
    console.remark(format_args!("a copy could not be searched in full: {error}"));
}

/// The next step for a file in which no member was found.
pub fn hint_for_nothing(what: Option<NonArchive>, repairs: bool) -> Option<&'static str> {
    match what? {
        NonArchive::Base64 | NonArchive::Widened if !repairs => {
            Some("without --no-repair, the text is decoded and searched")
        }
        what => hints::for_non_archive(what),
    }
}

pub fn hints(recovery: &Recovery) -> Vec<&'static str> {
    let hint = |member: &Member| match (member.gave_up(), member.problem()?) {
        (_, problem) if is_irreversible(problem) => None,
        _ if words::is_cut_at_limit(member) => {
            Some("if you trust the file, raise the limit with --max-output")
        }
        (Some(GaveUp::Budget | GaveUp::LongShot), _) => Some("a larger --budget searches further"),
        (Some(GaveUp::Memory), _) => Some("--max-memory raises the memory limit"),
        (_, Problem::Failed(error)) => match error.kind() {
            ErrorKind::PasswordNeeded => Some("give the password with -P or --password-file"),
            ErrorKind::LimitExceeded { .. } => {
                Some("if you trust the file, raise the limit with --max-output or --max-memory")
            }
            _ => None,
        },
        _ => None,
    };
    let mut hints: Vec<&str> = recovery.members().filter_map(hint).collect();
    let is_of_a_set = recovery.archives().iter().any(FoundArchive::is_of_a_set);
    if is_of_a_set && !recovery.is_complete() && recovery.missing_disks().is_empty() {
        hints.push("if this is one floppy of several, give them all in order with --disks");
    }
    if recovery.image_damage().iter().any(|it| matches!(it.kind(), ErrorKind::BadSectors { .. })) {
        hints.push("`oldzip extract --all-files`, with the same --map if any, keeps what is left of the other files");
    }
    hints.sort();
    hints.dedup();
    hints
}
