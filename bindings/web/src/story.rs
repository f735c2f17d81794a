//! Sets out the library's [`words`] for a recovery as sentences, and adds what to do on the page.

use oldzip::recover::words::{self, Spread, Totals};
use oldzip::recover::{Condition, FoundArchive, Member, Recovery};
use oldzip::text::figures::{counted, grouped};
use oldzip::text::printable;

use crate::failure::describe;

/// The most sentences of one kind, as about single stretches or disks. An image may have hundreds.
const MOST_OF_A_KIND: usize = 3;

pub(crate) fn headline(recovery: &Recovery) -> String {
    let mut totals = Totals::default();
    totals.add(recovery);
    match words::may_lack_members(recovery) {
        true => format!("{totals}. Others may be missing"),
        false => totals.to_string(),
    }
}

/// Why a new archive of all that was found may still not be the whole of the old one.
pub(crate) fn about_other_members(recovery: &Recovery) -> Vec<String> {
    let mut phrases = Vec::from_iter(first_few(recovery.missing_disks().iter().map(describe)));
    if words::may_lack_members(recovery) {
        phrases.push("there may have been more members than were found".into());
    }
    phrases.iter().map(|phrase| sentence(phrase)).collect()
}

pub(crate) fn tell(recovery: &Recovery) -> Vec<String> {
    let mut phrases = about_the_file(recovery);
    let in_members = words::damage(recovery).into_iter().filter(|(_, it)| it.members > 0);
    phrases.extend(in_members.map(|(kind, spread)| about_damage(&kind, spread)));
    phrases.extend(advice(recovery).map(String::from));
    if phrases.is_empty() {
        phrases.push("a search of the whole file found nothing to repair in any member".into());
    }
    phrases.iter().map(|phrase| sentence(phrase)).collect()
}

fn about_the_file(recovery: &Recovery) -> Vec<String> {
    let archives = recovery.archives();
    let mut phrases = Vec::from_iter(words::about_end(recovery));
    phrases.extend(recovery.unread_container().map(describe));
    phrases.extend(words::about_read_errors(recovery));
    phrases.extend(first_few(recovery.image_damage().iter().map(describe)));
    phrases.extend(first_few(recovery.missing_disks().iter().map(describe)));
    phrases.extend(words::about_other_parts(recovery));
    phrases.extend(first_few(archives.iter().filter_map(about_directory)));
    phrases.extend(first_few(archives.iter().flat_map(FoundArchive::losses)));
    phrases.extend(first_few(recovery.remnants().iter()));
    phrases
}

fn first_few(phrases: impl Iterator<Item = impl ToString>) -> impl Iterator<Item = String> {
    phrases.take(MOST_OF_A_KIND).map(|phrase| phrase.to_string())
}

fn about_directory(archive: &FoundArchive) -> Option<String> {
    let phrase = words::about_directory(archive)?;
    Some(match archive.folder() {
        Some(folder) => format!("in {}, {phrase}", printable(folder)),
        None => phrase,
    })
}

/// A row of the program's table of damage.
fn about_damage(kind: &str, Spread { members, back }: Spread) -> String {
    format!("{kind}: {}, {} back", counted(members, "member"), grouped(back))
}

fn advice(recovery: &Recovery) -> impl Iterator<Item = &'static str> {
    let archives = recovery.archives();
    let partial =
        Vec::from_iter(recovery.members().filter(|it| it.condition() == Condition::Partial));
    let advice = [
        (archives.len() > 1, "each archive in the file has a folder in the table"),
        (
            recovery.members().any(Member::is_deleted),
            "the members marked as deleted come from deleted files or from the disk's free space",
        ),
        (
            partial.iter().any(|member| !member.known().is_empty()),
            "choose the row of a partial member to see which of its bytes are known",
        ),
        (
            partial.iter().any(|member| member.known().is_empty()),
            "some damage could not be located, so what decodes may be wrong. Add the mapfile of a \
             disk rescue to show where it is",
        ),
        (
            recovery.members().any(|member| member.condition() == Condition::Unverified),
            "choose the row of an unverified member to see why it could not be checked",
        ),
        (
            words::could_use_copies(recovery),
            "add another copy to fill the gaps, even one that is damaged elsewhere",
        ),
    ];
    advice.into_iter().filter_map(|(applies, advice)| applies.then_some(advice))
}

fn sentence(phrase: &str) -> String {
    let mut letters = phrase.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain(['.']).collect()
}
