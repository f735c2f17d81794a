//! What is said of a member or a file: its details, the kinds of its damage, and the next step.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;

use crate::cli::output::{Console, figures};
use crate::recover::{
    Condition, FoundArchive, GaveUp, Member, Patch, Problem, Records, Recovery, Repair,
};
use crate::text::printable;
use crate::{ErrorKind, MemberReport, Note, Outcome};

/// All that there is to say of a member beside its condition.
pub fn detail(archive: &FoundArchive, member: &Member, written: Option<&MemberReport>) -> String {
    let header = match member.records() {
        Records::CentralOnly if lacks_only_header(member) => Some("its local header is unusable"),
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
        sources(member),
        member.problem().map(Problem::to_string),
        share(member),
        member.gave_up().as_ref().map(GaveUp::to_string),
        header.map(String::from),
        outcome,
    ];
    let notes = notes.filter(|note| !note.is_routine()).map(Note::to_string);
    Vec::from_iter(phrases.into_iter().flatten().chain(notes)).join("; ")
}

fn lacks_only_header(member: &Member) -> bool {
    member.condition().is_sound() && member.data_range().is_some()
}

/// The copies that a member has taken data from, and what it took from each.
pub fn sources(member: &Member) -> Option<String> {
    /// Beyond this, the stretches from one copy are only counted. Records have them all.
    const MOST_LISTED: usize = 4;
    let mut patches = Vec::from_iter(member.patches());
    patches.sort_by_key(|patch| patch.file());
    let phrase = |patches: &[&Patch]| {
        let file = figures::path(patches[0].file());
        let ranges = Vec::from_iter(patches.iter().map(|it| it.range()));
        let shown = |range: &Range<u64>| format!("{}-{}", range.start, range.end - 1);
        match (total(&ranges), patches[0].member()) {
            (_, Some(name)) => format!("taken from {} in {file}", printable(name)),
            (0, _) => format!("compared with {file}"),
            (bytes, _) if bytes == member.entry().compressed_size() => format!("taken from {file}"),
            (bytes, _) if ranges.len() > MOST_LISTED => {
                let (bytes, count) = (figures::counted(bytes, "byte"), ranges.len());
                format!("{bytes} of its data, in {count} places, from {file}")
            }
            _ => {
                let listed = Vec::from_iter(ranges.iter().filter(|it| !it.is_empty()).map(shown));
                format!("bytes {} of its data from {file}", listed.join(", "))
            }
        }
    };
    let by_file = patches.chunk_by(|a, b| a.file() == b.file());
    (!patches.is_empty()).then(|| Vec::from_iter(by_file.map(phrase)).join("; "))
}

pub fn could_use_copies(recovery: &Recovery) -> bool {
    let is_damaged = |member: &Member| {
        matches!(member.condition(), Condition::Partial | Condition::Lost)
            && !member.problem().is_some_and(is_irreversible)
    };
    recovery.members().any(is_damaged)
}

/// Tells what the archive that was rebuilt at `path` lacks.
pub fn remark_on_rebuilt(recovery: &Recovery, path: &Path, console: &Console) {
    for (name, note) in recovery.rebuild_notes() {
        console.remark(format_args!("{}: {}: {note}", figures::path(path), printable(&name)));
    }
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
pub fn damage_to_member(archive: &FoundArchive, member: &Member) -> HashSet<String> {
    let changes = member.repair().into_iter().flat_map(Repair::changes);
    let problem = member.problem().and_then(|problem| match problem {
        _ if member.condition() == Condition::Unverified => None,
        Problem::DataGone => Some("data gone"),
        Problem::BytesMissing(_) | Problem::CrcGone => Some("bytes missing"),
        Problem::Holes(_) => Some("holes"),
        _ if is_irreversible(problem) => Some("saved as text, beyond repair"),
        _ => Some("wrong bytes"),
    });
    let header = match member.records() {
        Records::CentralOnly if lacks_only_header(member) => Some("local header unusable"),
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

pub fn hints(recovery: &Recovery) -> Vec<&'static str> {
    let hint = |member: &Member| match (member.gave_up(), member.problem()?) {
        (_, problem) if is_irreversible(problem) => None,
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
    hints.sort();
    hints.dedup();
    hints
}
