//! What is said of a member or a file: its details, the kinds of its damage, and the next step.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::cli::output::figures;
use crate::recover::{Condition, FoundArchive, GaveUp, Member, Problem, Records, Recovery, Repair};
use crate::{ErrorKind, MemberReport, Note, Outcome};

/// All that there is to say of a member beside its condition.
pub fn detail(archive: &FoundArchive, member: &Member, written: Option<&MemberReport>) -> String {
    let header = match member.records() {
        Records::CentralOnly if member.condition().is_sound() => {
            Some("its local header is unusable")
        }
        Records::LocalOnly if archive.has_directory() => Some("the directory does not list it"),
        _ => None,
    };
    let outcome = written.and_then(|report| match report.outcome() {
        Outcome::Failed(error) => Some(error.kind().to_string()),
        Outcome::AlreadyThere => Some("already there".into()),
        Outcome::Skipped => Some("a file has its name, and was left alone".into()),
        _ => None,
    });
    let entry_notes = member.entry().notes();
    let notes = member.notes().iter().chain(written.map_or(&entry_notes[..], MemberReport::notes));
    let phrases = [
        member.is_deleted().then(|| "deleted".into()),
        member.repair().map(Repair::to_string),
        member.problem().map(Problem::to_string),
        share(member),
        member.gave_up().as_ref().map(GaveUp::to_string),
        header.map(String::from),
        outcome,
    ];
    let notes = notes.filter(|note| !note.is_routine()).map(Note::to_string);
    Vec::from_iter(phrases.into_iter().flatten().chain(notes)).join("; ")
}

/// How much of a partial member can be relied on.
fn share(member: &Member) -> Option<String> {
    let size = member.entry().size();
    let (known, unplaced) = (total(member.known()), total(member.unplaced()));
    if member.condition() != Condition::Partial || size == 0 {
        return None;
    } else if known + unplaced == 0 {
        let [decoded, size] = [member.recovered_size(), size].map(figures::grouped);
        return Some(format!("{decoded} of {size} bytes decode, unchecked"));
    }
    // Rounded down, so that only all of it is 100%.
    let percent = |bytes: u64| u128::from(bytes) * 100 / u128::from(size);
    let mut text = format!("{}% known", percent(known));
    if member.slack() > 0 {
        let slack = figures::counted(member.slack(), "byte");
        text += &format!(" (what follows the last hole may be off by {slack})");
    }
    if unplaced > 0 {
        text += &format!(", and {} at an estimated place", figures::counted(unplaced, "byte"));
    }
    Some(text)
}

fn total(ranges: &[Range<u64>]) -> u64 {
    ranges.iter().map(|range| range.end - range.start).sum()
}

pub fn read_errors(recovery: &Recovery) -> Option<String> {
    let ranges = recovery.read_errors();
    let (first, bytes) = (ranges.first()?.start, figures::counted(total(ranges), "byte"));
    Some(format!("{bytes} could not be read, the first at offset {first}, and count as holes"))
}

fn is_irreversible(problem: &Problem) -> bool {
    matches!(problem, Problem::Failed(error) if matches!(error.kind(), ErrorKind::Irreversible(_)))
}

/// The kinds of damage that show in a member, whether or not they were undone.
pub fn damage_to_member(archive: &FoundArchive, member: &Member) -> BTreeSet<String> {
    let changes = member.repair().into_iter().flat_map(Repair::changes);
    let problem = member.problem().and_then(|problem| match problem {
        _ if member.condition() == Condition::Unverified => None,
        Problem::DataGone => Some("data gone"),
        Problem::BytesMissing(_) | Problem::CrcGone => Some("bytes missing"),
        Problem::Holes(_) => Some("holes"),
        _ if is_irreversible(problem) => Some("saved as text, beyond repair"),
        _ => Some("wrong bytes of unknown cause"),
    });
    let header = match member.records() {
        Records::CentralOnly if member.condition().is_sound() => Some("local header unusable"),
        Records::LocalOnly if archive.has_directory() => Some("not in the directory"),
        _ => None,
    };
    let others = problem.into_iter().chain(header).map(String::from);
    changes.map(|change| change.damage().to_string()).chain(others).collect()
}

/// The kinds of damage that belong to no member.
pub fn damage_to_file(recovery: &Recovery) -> impl Iterator<Item = &'static str> {
    let archives = || recovery.archives().iter();
    let kinds = [
        ("directory missing or damaged", archives().any(|archive| !archive.has_directory())),
        ("members gone without trace", archives().any(|archive| !archive.losses().is_empty())),
        ("file system damaged", !recovery.image_damage().is_empty()),
        ("read errors", !recovery.read_errors().is_empty()),
        ("disk missing", !recovery.missing_disks().is_empty()),
    ];
    kinds.into_iter().filter_map(|(kind, is_there)| is_there.then_some(kind))
}

pub fn hints(recovery: &Recovery) -> BTreeSet<&'static str> {
    let hint = |member: &Member| match (member.gave_up(), member.problem()?) {
        (_, problem) if is_irreversible(problem) => None,
        (Some(GaveUp::Budget), _) => Some("a larger --budget searches further"),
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
    let mut hints: BTreeSet<&str> = recovery.members().filter_map(hint).collect();
    let is_of_a_set = recovery.archives().iter().any(FoundArchive::is_of_a_set);
    if is_of_a_set && !recovery.is_complete() && recovery.missing_disks().is_empty() {
        hints.insert("if this is one floppy of several, give them all in order with --disks");
    }
    hints
}
