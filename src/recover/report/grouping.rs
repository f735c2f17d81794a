//! Sorts the members of a file into archives, and works out what each is known to have lost.
//!
//! A member that a directory lists belongs to that directory's archive. The others are joined into
//! *runs* of neighbours. A run goes to the directory that *spans* it, one whose archive starts
//! before it and ends after it, or else is an archive of its own.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use crate::error::Result;
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::recover::find::descriptor;
use crate::recover::find::directory::Directory;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::input::{Input, SECTOR, holes};

/// Without a directory, members further apart than this are taken for different archives'. It is a
/// judgement: a wider gap keeps more of a badly holed archive together, and joins more strangers.
const WIDEST_GAP: u64 = 1 << 20;
/// How many of the directories after a member are asked whether they span it. Those of archives
/// stored within its own come first. The bound keeps a file with many directories from taking
/// quadratic time.
const DEEPEST_NESTING: usize = 16;

/// A sign of members that have left no name. It displays as a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// The end record counts this many more members than were found.
    Members(u64),
    /// These bytes lie where a member should, and no directory says what it was.
    #[non_exhaustive]
    Gap {
        /// Where they start in the file.
        offset: u64,
        /// How many they are.
        length: u64,
    },
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Members(1) => {
                f.write_str("the end record counts 1 more member, gone without trace")
            }
            Self::Members(count) => {
                write!(f, "the end record counts {count} more members, gone without trace")
            }
            Self::Gap { offset, length } => {
                write!(
                    f,
                    "the {length} bytes at offset {offset} are what is left of one or more unknown members"
                )
            }
        }
    }
}

/// The members of one archive, in the order of the file.
pub(in crate::recover) struct Group<'a> {
    pub directory: Option<&'a Directory>,
    pub members: Vec<FoundMember>,
    /// Whether no other archive comes before it.
    pub opens_input: bool,
}

/// The archives that `members` make up. Both lists are in the order of the file.
pub(in crate::recover) fn group(
    members: Vec<FoundMember>,
    directories: &[Directory],
) -> Vec<Group<'_>> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for mut run in runs(members, directories) {
        let listed = run.iter().find_map(|member| member.directory);
        let number = listed.or_else(|| spanning(directories, run.last()?.at));
        // What a whole directory leaves out, and does not check out, is an old member's remnant.
        if listed.is_none() && number.is_some_and(|number| directories[number].is_whole()) {
            run.retain(|member| member.state == State::Sound);
        }
        let mut new = || {
            let directory = number.map(|it| &directories[it]);
            groups.push(Group { directory, members: Vec::new(), opens_input: groups.is_empty() });
            groups.len() - 1
        };
        let place = match number {
            Some(number) => *places.entry(number).or_insert_with(new),
            None => new(),
        };
        groups[place].members.append(&mut run);
    }
    groups.retain(|group| !group.members.is_empty());
    groups
}

/// Splits the members wherever another archive may start.
fn runs(members: Vec<FoundMember>, directories: &[Directory]) -> Vec<Vec<FoundMember>> {
    let mut runs: Vec<Vec<FoundMember>> = Vec::new();
    for member in members {
        match runs.last_mut() {
            Some(run) if run.last().is_some_and(|last| continues(last, &member, directories)) => {
                run.push(member);
            }
            _ => runs.push(vec![member]),
        }
    }
    runs
}

/// Whether two members that no directory lists are neighbours in one archive. They are if `next`
/// follows `last` directly. After a gap they are too, unless it is very wide or `next` lies where
/// an archive would start: at a sector's start, as a file on a disk does, or at a directory's base.
fn continues(last: &FoundMember, next: &FoundMember, directories: &[Directory]) -> bool {
    let following = directories[directories.partition_point(|it| it.at <= last.at)..].iter();
    let is_closed = following.take_while(|it| it.at < next.at).any(|it| !it.is_nested);
    if last.directory.is_some() || next.directory.is_some() || is_closed {
        return false;
    }
    let stated_end = last.hypothesis.damaged_end();
    let stated_end = if last.hypothesis.has_sizes { stated_end } else { last.end };
    // A header at a sector's start, within a damaged member, is rather a file written over that.
    let is_adjacent = next.at.abs_diff(stated_end.min(last.end)) <= descriptor::LONGEST as u64
        && (next.at >= stated_end || last.state == State::Sound || !next.at.is_multiple_of(SECTOR));
    let starts_archive = next.at.is_multiple_of(SECTOR)
        || spanning(directories, next.at).is_some_and(|it| directories[it].base == next.at.into());
    is_adjacent || (!starts_archive && next.at.saturating_sub(stated_end) <= WIDEST_GAP)
}

/// The nearest directory whose archive reaches back to `at`.
fn spanning(directories: &[Directory], at: u64) -> Option<usize> {
    let first = directories.partition_point(|directory| directory.at <= at);
    (first..directories.len()).take(DEEPEST_NESTING).find(|index| spans(&directories[*index], at))
}

/// Whether `directory`, which lies after `at`, is the true one of an archive that starts by then.
fn spans(directory: &Directory, at: u64) -> bool {
    !directory.is_nested
        && directory.base <= at.into()
        && (directory.end.is_some() || directory.is_credible())
}

impl Group<'_> {
    /// The signs of members that are gone: the end record's count if there is one, and otherwise
    /// the gaps that could have held a member. There are none if a copy has given the whole
    /// directory.
    pub fn losses(&self, input: &dyn Input) -> Result<Vec<Loss>> {
        if self.directory.and_then(|it| it.informant.as_ref()).is_some_and(|it| it.is_whole) {
            return Ok(Vec::new());
        }
        let found = self.members.len() as u64;
        if let Some((directory, end)) = self.directory.and_then(|it| Some((it, it.end?))) {
            let missing = end.entries.saturating_sub(found);
            return Ok(Vec::from_iter(
                (missing > 0 && !directory.is_whole()).then_some(Loss::Members(missing)),
            ));
        }
        let mut losses = Vec::from_iter(self.gap_before(input)?);
        for (index, member) in self.members.iter().enumerate() {
            let next = self.members.get(index + 1);
            // What is unaccounted for between two listed members was never one.
            let is_between_listed = member.records != Records::LocalOnly
                && next.is_some_and(|next| next.records != Records::LocalOnly);
            if !member.hypothesis.has_sizes || is_between_listed {
                continue;
            }
            losses.extend(self.gap_after(member, next, input)?);
        }
        Ok(losses)
    }

    /// The bytes before the first member, if the file starts with a hole that may have taken a
    /// record. They are no loss if that member starts a sector, as the first of an archive on a
    /// disk does.
    fn gap_before(&self, input: &dyn Input) -> Result<Option<Loss>> {
        let first = self.members.first().map_or(0, |first| first.at);
        let is_loss = self.opens_input
            && self.directory.is_none()
            && first > LocalRecord::FIXED_LENGTH as u64
            && !first.is_multiple_of(SECTOR)
            && holes::spans(input, 1)?
            // Filler right up to the member may be mere padding.
            && (!holes::spans(input, first - 1)? || input.has_loss(0..1));
        Ok(is_loss.then(|| gap(input, 0..first)))
    }

    /// The bytes between `member` and the `next`, if another could have been there. After the last
    /// member, they are a header that is cut off or a hole.
    fn gap_after(
        &self,
        member: &FoundMember,
        next: Option<&FoundMember>,
        input: &dyn Input,
    ) -> Result<Option<Loss>> {
        let source = input.source();
        let is_sound = member.state == State::Sound;
        let end = if is_sound { member.end } else { member.hypothesis.end().max(member.at) };
        let trailer = match member.hypothesis.entry.header.flags.has(Flags::DESCRIPTOR) {
            true => descriptor::LONGEST as u64,
            false => 0,
        };
        // Damaged data may have grown, as by added CRs. An eighth is a judgement: with more, a
        // small lost member goes unreported, and with less, growth is reported as one.
        let growth = if is_sound { 0 } else { member.hypothesis.entry.compressed_size() / 8 };
        let slack = trailer + growth;
        let until = match next {
            Some(next) => next.at,
            None if source.has(end, LocalRecord::SIGNATURE)? && source.length() - end < SECTOR => {
                return Ok(Some(gap(input, end..source.length())));
            }
            None if self.directory.is_none() => match self.hole_over_members(end, slack, input)? {
                Some(hole_end) => hole_end,
                None => return Ok(None),
            },
            None => return Ok(None),
        };
        let length = until.saturating_sub(end);
        let could_hold_member = length.saturating_sub(slack) > LocalRecord::FIXED_LENGTH as u64;
        Ok(could_hold_member.then(|| gap(input, end..until)))
    }

    /// The end of a hole just after the last member, which ends at `end` or up to `slack` later.
    /// `None` unless the hole took more than a directory: a local header leads into it, or a sector
    /// or more of the file follows it, or it is longer than the directory of these members can have
    /// been.
    fn hole_over_members(&self, end: u64, slack: u64, input: &dyn Input) -> Result<Option<u64>> {
        let source = input.source();
        let mut is_member_next = false;
        for trailer in [0].into_iter().chain(descriptor::LENGTHS).filter(|it| *it <= slack) {
            is_member_next |= source.has(end.saturating_add(trailer), LocalRecord::SIGNATURE)?;
        }
        let reach =
            if is_member_next { SECTOR } else { slack + LocalRecord::SIGNATURE.len() as u64 };
        let next = end..end.saturating_add(reach);
        // Without a signature, filler may be no more than the padding of a cluster.
        let holes = if is_member_next {
            holes::with_fillers(input, next)?
        } else {
            input.known_holes(next)
        };
        let Some(hole) = holes.iter().find(|hole| !hole.is_empty() && hole.end > end) else {
            return Ok(None);
        };
        // A central record repeats a header, and twice that leaves room for comments.
        let header = |it: &FoundMember| it.hypothesis.start.saturating_sub(it.at);
        let directory = 2 * self.members.iter().map(header).sum::<u64>() + SECTOR;
        let is_followed = hole.end.saturating_add(SECTOR) <= source.length();
        let is_too_long = input.file_offset(self.members[0].at) == 0 && hole.end - end > directory;
        Ok((is_member_next || is_followed || is_too_long).then_some(hole.end))
    }
}

fn gap(input: &dyn Input, range: Range<u64>) -> Loss {
    Loss::Gap { offset: input.file_offset(range.start), length: range.end - range.start }
}
