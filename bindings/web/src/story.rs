//! Tells in plain words what had happened to a file, and what recovery did about it.

use std::collections::BTreeMap;

use oldzip::recover::{Condition, Damage, FoundArchive, Member, Problem, Recovery};
use oldzip::{ErrorKind, LossyTransfer};

use crate::failure::describe;
use crate::listing::{Verdict, counted, number};
use crate::recovery::check;

/// The most sentences about single stretches or disks.
const MOST_LOSSES: usize = 3;

fn count(recovery: &Recovery, is_counted: impl Fn(&Member) -> bool) -> u64 {
    recovery.members().filter(|member| is_counted(member)).count() as u64
}

fn members(count: u64) -> String {
    counted(count, "member")
}

pub(crate) fn headline(recovery: &Recovery) -> String {
    let total = count(recovery, |_| true);
    let sound = count(recovery, |member| member.condition().is_sound());
    let found = if recovery.is_complete() || sound < total { "" } else { " that were found" };
    match (sound, total) {
        (_, 0) => "No member was found.".into(),
        (0, 1) => "The one member is not sound.".into(),
        (0, _) => format!("None of the {} is sound.", members(total)),
        (1, 1) if found.is_empty() => "The one member is sound.".into(),
        (1, 1) => "The one member that was found is sound.".into(),
        (1, _) => format!("1 of {} is sound.", members(total)),
        _ if sound == total => format!("All {}{found} are sound.", members(total)),
        _ => format!("{} of {} are sound.", number(sound), members(total)),
    }
}

/// Whether it is the last disk of a set, and has members on others that were not given.
pub(crate) fn lacks_disks(archive: &FoundArchive) -> bool {
    let is_gone = |member: &Member| matches!(member.problem(), Some(Problem::DataGone));
    archive.is_of_a_set() && archive.members().iter().any(is_gone)
}

pub(crate) fn tell(recovery: &Recovery) -> Vec<String> {
    let mut story = about_the_file(recovery);
    story.extend(about_repairs(recovery));
    story.extend(about_the_rest(recovery));
    if story.is_empty() {
        story.push("A search of the whole file found nothing to repair in any member.".into());
    }
    story
}

fn lossy_transfer(member: &Member) -> Option<LossyTransfer> {
    let Some(Problem::Failed(error)) = member.problem() else { return None };
    match error.kind() {
        ErrorKind::Irreversible(transfer) => Some(*transfer),
        _ => None,
    }
}

fn about_the_file(recovery: &Recovery) -> Vec<String> {
    let archives = recovery.archives();
    let mut story = Vec::new();
    if archives.len() > 1 {
        let count = counted(archives.len() as u64, "archive");
        story.push(format!("The file holds {count}, and each has a folder in the table."));
    }
    if let Some(transfer) = recovery.members().find_map(lossy_transfer) {
        story.push(format!(
            "{} That cannot be undone, so look for another copy.",
            sentence(transfer)
        ));
    }
    if let Some(first) = recovery.image_damage().first() {
        story.push(format!("The disk's file system is damaged ({}).", describe(first)));
    }
    if !recovery.read_errors().is_empty() {
        let bytes = recovery.read_errors().iter().map(|range| range.end - range.start).sum();
        story.push(format!("The browser could not read {} of the file.", counted(bytes, "byte")));
    }
    let disks = recovery.missing_disks().iter().map(|error| sentence(error.kind()));
    story.extend(disks.take(MOST_LOSSES));
    if recovery.missing_disks().is_empty() && archives.iter().any(lacks_disks) {
        story.push("This is the last disk of a set, and some members are on the others.".into());
    }

    match archives.iter().filter(|archive| !archive.has_directory()).count() as u64 {
        _ if matches!(archives, [only] if only.is_cut_off()) => story.push(
            "The file was cut short, within a member. Any members after that are gone with the \
             directory."
                .into(),
        ),
        0 => {}
        lacking => story.push(format!(
            "The directory, which lists the members, is missing or damaged{}. They were found by \
             their own headers, and there may have been more.",
            if archives.len() > 1 {
                format!(" in {}", counted(lacking, "archive"))
            } else {
                String::new()
            }
        )),
    }
    story.extend(archives.iter().flat_map(FoundArchive::losses).take(MOST_LOSSES).map(sentence));
    story.extend(recovery.remnants().iter().take(MOST_LOSSES).map(sentence));
    story
}

/// What had happened, and what was done.
fn explain(damage: Damage) -> (&'static str, &'static str) {
    const UNDONE: &str = "That was undone";
    match damage {
        Damage::FlippedBit(_) => {
            ("A single bit had flipped, as on a worn disk.", "It was put right")
        }
        Damage::AddedCr | Damage::DroppedCr | Damage::DroppedNul | Damage::SwappedCrAndLf => {
            ("The file was transferred as if it were text, which changed its line ends.", UNDONE)
        }
        Damage::DoubledFf => ("A Telnet connection had sent some bytes twice.", UNDONE),
        Damage::Utf8FromLatin1 | Damage::Utf8FromWindows1252 | Damage::Utf8FromCp437 => {
            ("The file was converted to UTF-8 as if it were text.", UNDONE)
        }
        Damage::WrongByte | Damage::LostByte | Damage::AddedByte => {
            ("A single byte was wrong, lost or added.", "It was put right")
        }
        Damage::WrongSize | Damage::FalseEncryptionFlag => {
            ("The archive was wrong about a size or about encryption.", "That was corrected")
        }
        Damage::Fragmented => {
            ("The archive lay in pieces on the disk, with no table of them.", "They were joined")
        }
        Damage::WrongBytes | Damage::MissingBytes => {
            ("Some bytes were wrong or missing.", "They were taken from a copy")
        }
        _ => ("There was other damage, which the table names.", UNDONE),
    }
}

fn about_repairs(recovery: &Recovery) -> impl Iterator<Item = String> {
    let mut counts = BTreeMap::<_, u64>::new();
    for repair in recovery.members().filter_map(Member::repair) {
        let mut kinds: Vec<_> = repair.changes().iter().map(|it| explain(it.damage())).collect();
        kinds.sort_unstable();
        kinds.dedup();
        kinds.into_iter().for_each(|kind| *counts.entry(kind).or_default() += 1);
    }
    counts.into_iter().map(|((cause, remedy), count)| {
        format!("{cause} {remedy} in {}, and the CRC confirms it.", members(count))
    })
}

fn about_the_rest(recovery: &Recovery) -> impl Iterator<Item = String> {
    let is_partial = |member: &Member| member.condition() == Condition::Partial;
    let has_verdict = |wanted: Verdict| {
        count(recovery, |member| !member.condition().is_sound() && check(member).verdict == wanted)
    };
    let sentences = [
        (count(recovery, Member::is_deleted), "Deleted files or free space on the disk held {}."),
        (
            count(recovery, |member| matches!(member.problem(), Some(Problem::Holes(_)))),
            "Bad sectors or missing disks have left holes in {}.",
        ),
        (
            count(recovery, |member| is_partial(member) && !member.known().is_empty()),
            "Only a part is left of {}. Choose a row to see which bytes are certain.",
        ),
        (
            count(recovery, |member| is_partial(member) && member.known().is_empty()),
            "The damage in {} could not be located, so what decodes may be wrong. The mapfile of a \
             disk rescue would show where it is.",
        ),
        (has_verdict(Verdict::Lost), "Nothing but the name is left of {}."),
        (has_verdict(Verdict::Locked), "Without the password, {} could not be checked."),
        (has_verdict(Verdict::Unchecked), "For the reason in the table, {} could not be checked."),
    ];
    let advice = recovery
        .members()
        .any(|member| is_partial(member) || member.condition() == Condition::Lost)
        .then(|| "Another copy may fill the gaps, even one that is damaged elsewhere.".into());
    let told = sentences.into_iter().filter(|(count, _)| *count > 0);
    told.map(|(count, sentence)| sentence.replace("{}", &members(count))).chain(advice)
}

/// One of the library's phrases as a sentence.
fn sentence(phrase: impl ToString) -> String {
    let phrase = phrase.to_string();
    let mut letters = phrase.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain(['.']).collect()
}
