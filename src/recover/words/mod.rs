//! The words for a recovery, which the program and the web page share. They are for people, and
//! are no part of the API.
//!
//! A *phrase* starts in lower case, has no full stop, and is safe to print. What one value can say
//! alone, such as a [`Repair`] or a [`Problem`], is its `Display`. Here are the phrases that take
//! more than one value, the [`Totals`], and the [kinds of damage](damage).

mod content;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use self::content::{noise, share, span, total};
use super::found::Records;
use super::hypothesis::GREATEST_RATIO;
use super::image::spoils_files;
use super::report::change::{GaveUp, Repair};
use super::report::member::{Condition, Member, Problem};
use super::report::patch::Patch;
use super::report::recovery::{FoundArchive, Recovery};
use crate::error::ErrorKind;
use crate::read::first_part_name;
use crate::text::figures::{counted, grouped};
use crate::text::{printable, printable_path};

/// The phrases for what happened to a member, and what was done about it. Its notes are not here.
pub fn about_member(archive: &FoundArchive, member: &Member) -> Vec<String> {
    let phrases = [
        member.is_deleted().then(|| "deleted".into()),
        member.repair().map(Repair::to_string),
        sources(member),
        member.doubts.phrase().map(String::from),
        member.problem().map(Problem::to_string),
        noise(member),
        is_cut_at_limit(member).then(|| "it was cut at the limit on output".into()),
        share(member),
        member.gave_up().as_ref().map(GaveUp::to_string),
        LostRecord::of(archive, member).map(|lost| lost.phrase().into()),
    ];
    phrases.into_iter().flatten().collect()
}

/// Whether the member has no stated size, and was decoded only as far as the output limit allows.
pub fn is_cut_at_limit(member: &Member) -> bool {
    // Its hypothesis has the size that it was allowed: by the limit, or else by its data's length.
    let allowed = member.hypothesis.entry.sums;
    matches!(member.problem(), Some(Problem::CrcGone))
        && member.recovered_size() == allowed.size
        && allowed.size < allowed.compressed_size.saturating_mul(GREATEST_RATIO)
}

/// Which of a member's two records is lost, where nothing else that is said of it explains that.
#[derive(Clone, Copy)]
enum LostRecord {
    Local,
    Central,
}

impl LostRecord {
    fn of(archive: &FoundArchive, member: &Member) -> Option<Self> {
        let has_sound_data = member.condition().is_sound() && member.data_range().is_some();
        match member.records() {
            Records::CentralOnly if has_sound_data => Some(Self::Local),
            Records::LocalOnly if archive.has_directory() => Some(Self::Central),
            _ => None,
        }
    }

    fn phrase(self) -> &'static str {
        match self {
            Self::Local => "its local header is unusable",
            Self::Central => "the directory does not list it",
        }
    }

    fn kind_of_damage(self) -> &'static str {
        match self {
            Self::Local => "local header unusable",
            Self::Central => "not in the directory",
        }
    }
}

/// The copies that a member has taken data from, and what it took from each.
pub fn sources(member: &Member) -> Option<String> {
    let mut patches = Vec::from_iter(member.patches());
    patches.sort_by_key(|patch| patch.file());
    let by_file = patches.chunk_by(|a, b| a.file() == b.file());
    let phrases = Vec::from_iter(by_file.map(|patches| taken_from_one_copy(member, patches)));
    (!phrases.is_empty()).then(|| phrases.join("; "))
}

/// `patches` are all from one file, and there is at least one.
fn taken_from_one_copy(member: &Member, patches: &[&Patch]) -> String {
    /// Beyond this, the stretches from one copy are only counted.
    const MOST_LISTED: usize = 4;
    let file = printable_path(patches[0].file());
    let ranges = Vec::from_iter(patches.iter().map(|patch| patch.range()));
    match (total(&ranges), patches[0].member()) {
        (_, Some(name)) if patches[0].is_from_version() => {
            format!("filled from another version, {} in {file}", printable(name))
        }
        _ if patches[0].is_from_version() => format!("filled from another version, {file}"),
        (_, Some(name)) => format!("taken from {} in {file}", printable(name)),
        (0, _) => format!("compared with {file}"),
        (bytes, _) if bytes == member.entry().compressed_size() => format!("taken from {file}"),
        (bytes, _) if ranges.len() > MOST_LISTED => {
            let (bytes, count) = (counted(bytes, "byte"), grouped(ranges.len() as u64));
            format!("{bytes} of its data, in {count} places, from {file}")
        }
        _ => {
            let ranges = ranges.iter().filter(|range| !range.is_empty());
            let listed = Vec::from_iter(ranges.map(span));
            format!("bytes {} of its data from {file}", listed.join(", "))
        }
    }
}

/// What follows from the loss of an archive's directory, unless its `losses` say more than that.
pub fn about_directory(archive: &FoundArchive) -> Option<String> {
    let consequence = match archive.completed_from() {
        Some(copy) => format!("that of {} was used", printable_path(copy)),
        None if archive.has_directory() || !archive.losses().is_empty() => return None,
        None if archive.is_list_confirmed() => {
            return Some(
                "the directory is damaged, but its end record counts no more members".into(),
            );
        }
        None => "there may have been more members".into(),
    };
    Some(format!("the directory is missing or damaged, so {consequence}"))
}

/// That the file ends too soon, if it does and holds just one archive.
pub fn about_end(recovery: &Recovery) -> Option<String> {
    let is_cut_short = matches!(recovery.archives(), [only] if only.is_cut_off());
    is_cut_short.then(|| "the file was cut short, within a member".into())
}

/// The stretches of the file that the system failed to read.
pub fn about_read_errors(recovery: &Recovery) -> Option<String> {
    let ranges = recovery.read_errors();
    let (first, bytes) = (grouped(ranges.first()?.start), counted(total(ranges), "byte"));
    Some(format!("{bytes} could not be read, the first at offset {first}, and count as holes"))
}

/// Whether nothing confirms the list of members of some archive. A deleted one does not count.
pub fn may_lack_members(recovery: &Recovery) -> bool {
    let is_live = |archive: &&FoundArchive| !archive.members().iter().all(Member::is_deleted);
    recovery.archives().iter().filter(is_live).any(|archive| !archive.is_list_confirmed())
}

/// Whether to advise giving another copy. A problem that is irreversible has that advice in it.
pub fn could_use_copies(recovery: &Recovery) -> bool {
    let lacks_content = |member: &Member| {
        matches!(member.condition(), Condition::Partial | Condition::Lost)
            && !member.problem().is_some_and(is_irreversible)
            && !is_cut_at_limit(member)
    };
    // Where members fail, or a container is not read, that is what the advice goes by.
    let lacks_only_members = may_lack_members(recovery)
        && recovery.unread_container().is_none()
        && recovery.members().all(|member| member.condition().is_sound());
    lacks_only_members || recovery.members().any(lacks_content)
}

/// That members are on the other parts of a set, if the file is the last one and was given alone.
pub fn about_other_parts(recovery: &Recovery) -> Option<String> {
    let is_gone = |member: &Member| matches!(member.problem(), Some(Problem::DataGone));
    let lacks_parts = |it: &FoundArchive| it.is_of_a_set() && it.members().iter().any(is_gone);
    (recovery.missing_disks().is_empty() && recovery.archives().iter().any(lacks_parts)).then(
        || {
            let first = printable_path(&first_part_name(&recovery.path)).to_string();
            format!("this is the last part of a set, whose first is missing: {first}, or a floppy")
        },
    )
}

/// Whether the problem comes of a transfer that threw information away.
pub fn is_irreversible(problem: &Problem) -> bool {
    matches!(problem, Problem::Failed(error) if matches!(error.kind(), ErrorKind::Irreversible(_)))
}

/// How far one kind of damage has spread in a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spread {
    /// The members that it shows in. Damage to the file as a whole has none.
    pub members: u64,
    /// Those of the members that are sound now.
    pub back: u64,
}

/// Each kind of damage that shows in a file, by its name, whether or not it was undone.
pub fn damage(recovery: &Recovery) -> BTreeMap<String, Spread> {
    let mut kinds: BTreeMap<_, _> =
        damage_to_file(recovery).map(|kind| (kind.into(), Spread::default())).collect();
    for archive in recovery.archives() {
        for member in archive.members() {
            for kind in damage_to_member(archive, member) {
                let spread = kinds.entry(kind).or_default();
                spread.members += 1;
                spread.back += u64::from(member.condition().is_sound());
            }
        }
    }
    kinds
}

fn damage_to_member(archive: &FoundArchive, member: &Member) -> BTreeSet<String> {
    let changes = member.repair().into_iter().flat_map(Repair::changes);
    let problem = member.problem().and_then(|problem| match problem {
        _ if member.condition() == Condition::Unverified => None,
        Problem::DataGone => Some("data gone"),
        Problem::BytesMissing(_) | Problem::CrcGone => Some("bytes missing"),
        Problem::Holes(_) => Some("holes"),
        _ if is_irreversible(problem) => Some("saved as text, beyond repair"),
        _ => Some("wrong bytes"),
    });
    let record = LostRecord::of(archive, member).map(LostRecord::kind_of_damage);
    let others = problem.into_iter().chain(record).map(String::from);
    changes.map(|change| change.damage().to_string()).chain(others).collect()
}

fn damage_to_file(recovery: &Recovery) -> impl Iterator<Item = &'static str> {
    let archives = recovery.archives();
    let kinds = [
        ("directory missing or damaged", archives.iter().any(|it| !it.has_directory())),
        ("members gone without trace", archives.iter().any(|it| !it.losses().is_empty())),
        ("file system damaged", recovery.image_damage().iter().any(|it| !spoils_files(it))),
        ("bad sectors or damaged image", recovery.image_damage().iter().any(spoils_files)),
        ("read errors", !recovery.read_errors().is_empty()),
        ("disk missing", !recovery.missing_disks().is_empty()),
    ];
    kinds.into_iter().filter_map(|(kind, is_there)| is_there.then_some(kind))
}

const CONDITIONS: [Condition; 5] = [
    Condition::Intact,
    Condition::Repaired,
    Condition::Partial,
    Condition::Lost,
    Condition::Unverified,
];

/// Counts of members by condition. It displays as `9 members: 7 intact, 2 repaired`.
#[derive(Debug, Default)]
pub struct Totals {
    archives: u64,
    /// The members in each of `CONDITIONS`.
    members: [u64; CONDITIONS.len()],
}

impl Totals {
    /// Counts in the archives and members of one file.
    pub fn add(&mut self, recovery: &Recovery) {
        self.archives += recovery.archives().len() as u64;
        for (count, condition) in self.members.iter_mut().zip(CONDITIONS) {
            *count += recovery.members().filter(|it| it.condition() == condition).count() as u64;
        }
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&counted(self.members.iter().sum(), "member"))?;
        if self.archives > 1 {
            write!(f, " in {}", counted(self.archives, "archive"))?;
        }
        let present = self.members.into_iter().zip(CONDITIONS).filter(|(count, _)| *count > 0);
        for (index, (count, condition)) in present.enumerate() {
            write!(f, "{} {} {condition}", if index == 0 { ':' } else { ',' }, grouped(count))?;
        }
        Ok(())
    }
}
