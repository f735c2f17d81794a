//! Accounts for the bytes and the members of each archive, and so tells what it has lost.
//!
//! A whole directory settles which members there were. Without one, the end record's count and the
//! bytes themselves are the witnesses. Every member and directory that was found *claims* its
//! bytes. The members of an archive lie in a row from its start to its directory (APPNOTE 4.3.6),
//! so unclaimed bytes beside a member are *stray*, and a sign of another member, unless they have
//! an explanation:
//!
//! | Unclaimed bytes | Are no sign if they are |
//! |---|---|
//! | Before the first member | A program, a spanning marker, padding, or other files on a disk |
//! | Between two members | Too few for a header, or not allowed for by the stated offsets |
//! | After the last member | What is left of the directory, padding, or other files on a disk |

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;

use rangemap::RangeSet;

use super::change::Damage;
use super::grouping::Group;
use crate::error::Result;
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, LocalRecord, ONE_DISK_MARKER, SPANNING_MARKER};
use crate::read::{LARGEST_STUB, starts_program};
use crate::recover::find::descriptor;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::image::Space;
use crate::recover::input::{Input, SECTOR, holes, is_in_sectors, may_be_disk, range_set};
use crate::recover::text_mode;
use crate::storage::extents::Extent;
use crate::storage::filler::{self, Cause};
use crate::text::figures::grouped;

/// The least that a member takes up: a local header with a name of one letter.
const SHORTEST_MEMBER: u64 = LocalRecord::FIXED_LENGTH as u64 + 1;
/// A signature's third byte tells the kind of record, so it is known even if the fourth is lost.
const TELLING: usize = 3;
/// Unclaimed bytes count as padding if so many of them are filler. It is the largest cluster.
const PADDING_SAMPLE: u64 = 64 << 10;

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
    /// A copy shows at least this many more members, which could not be taken from it. It has lost
    /// them too, or it may be another version of the archive.
    InCopy(u64),
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members = |count| if count == 1 { "member" } else { "members" };
        match *self {
            Self::Members(count) => {
                let (count, members) = (grouped(count), members(count));
                write!(f, "the end record counts {count} more {members}, gone without trace")
            }
            Self::Gap { offset, length } => {
                let [offset, length] = [offset, length].map(grouped);
                write!(
                    f,
                    "the {length} bytes at offset {offset} may be what is left of one or more unknown members"
                )
            }
            Self::InCopy(count) => {
                let (count, members) = (grouped(count), members(count));
                write!(f, "a copy shows at least {count} more {members}, which it could not give")
            }
        }
    }
}

/// What is known of the members that an archive had, beyond those that were found.
pub(super) struct Account {
    pub losses: Vec<Loss>,
    /// Whether a directory or an end record confirms that there were no others.
    pub is_confirmed: bool,
}

/// What the bytes show at either end of an archive whose directory is not whole.
#[derive(Clone, Copy, Default)]
pub(in crate::recover) struct Edges {
    /// Whether stray bytes come before its first member.
    pub lacks_first: bool,
    /// Whether stray bytes follow its last member, which is sound and so surely ends there.
    pub lacks_last: bool,
    /// Whether the directory follows its last member, so that no other can.
    pub is_closed: bool,
}

/// The bytes of one input that its members and directories claim.
pub(in crate::recover) struct Ledger<'a> {
    input: &'a dyn Input,
    claimed: RangeSet<u64>,
}

/// A member, and where the last of its bytes ends.
type Placed<'a> = (&'a FoundMember, u64);

impl<'a> Ledger<'a> {
    pub fn new(input: &'a dyn Input, groups: &[Group<'_>]) -> Result<Self> {
        let mut claims = Vec::new();
        for group in groups {
            for member in &group.members {
                claims.extend(claims_of(input, member)?);
            }
            claims.extend(group.directory.map(|it| it.at..it.until + it.comment.len() as u64));
        }
        Ok(Self { input, claimed: range_set(claims) })
    }

    /// Hears every witness to the members of `group`.
    pub(super) fn account(&self, group: &Group<'_>) -> Result<Account> {
        let informant = group.directory.and_then(|it| it.informant.as_ref());
        if group.has_whole_directory() || informant.is_some_and(|it| it.is_whole) {
            return Ok(Account { losses: Vec::new(), is_confirmed: true });
        }
        let missing = group.stated_count().map(|it| it.saturating_sub(distinct_members(group)));
        if let Some(missing @ 1..) = missing {
            return Ok(Account { losses: vec![Loss::Members(missing)], is_confirmed: false });
        }
        // Even a count that fits leaves the gaps to be looked at, since a sector of another archive
        // can bring in a member for one that is gone.
        let placed = self.placed(group)?;
        let mut strays = self.strays_between(&placed)?;
        if missing.is_none() {
            strays.extend(self.stray_before(group, &placed)?);
            strays.extend(self.stray_after(group, &placed)?);
        }
        strays.sort_by_key(|stray| stray.start);
        strays.dedup();
        let mut losses = Vec::from_iter(strays.into_iter().map(|stray| Loss::Gap {
            offset: self.input.reported_offset(stray.start),
            length: stray.end - stray.start,
        }));
        if let Some(count @ 1..) = group.directory.map(|it| it.withheld)
            && losses.is_empty()
            && missing.is_none()
        {
            losses.push(Loss::InCopy(count));
        }
        Ok(Account { is_confirmed: missing.is_some() && losses.is_empty(), losses })
    }

    pub fn edges(&self, group: &Group<'_>) -> Result<Edges> {
        if group.has_whole_directory() {
            return Ok(Edges { is_closed: true, ..Edges::default() });
        }
        let placed = self.placed(group)?;
        let Some(&(last, end)) = placed.last() else { return Ok(Edges::default()) };
        Ok(Edges {
            lacks_first: self.stray_before(group, &placed)?.is_some(),
            lacks_last: last.state == State::Sound && self.stray_after(group, &placed)?.is_some(),
            is_closed: self.opens(end, CentralRecord::SIGNATURE)?,
        })
    }

    fn placed<'g>(&self, group: &'g Group<'_>) -> Result<Vec<Placed<'g>>> {
        let mut placed = Vec::new();
        for member in &group.members {
            let claims = claims_of(self.input, member)?;
            placed.push((member, claims.last().map_or(member.at, |last| last.end)));
        }
        Ok(placed)
    }

    /// The unclaimed bytes from `start` on, as far as they are in the same file of a disk.
    fn unclaimed_from(&self, start: u64, member: &FoundMember) -> Range<u64> {
        let next = self.claimed.overlapping(start..u64::MAX).next();
        let end = match (next, self.input.place(member.at).space) {
            (next, Space::File { end }) => next.map_or(end, |next| next.start.min(end)),
            (next, _) => next.map_or(self.input.length(), |next| next.start),
        };
        start..end.max(start)
    }

    fn opens(&self, position: u64, signature: &[u8; 4]) -> Result<bool> {
        Ok(self.input.source().bytes(position, TELLING)? == signature[..TELLING])
    }

    /// The stray bytes after each member but the last. On a disk with no table, a member's tail may
    /// lie anywhere, so they need not lead up to the next one.
    fn strays_between(&self, placed: &[Placed<'_>]) -> Result<Vec<Range<u64>>> {
        let mut strays = Vec::new();
        for (&(member, end), &(next, _)) in placed.iter().zip(placed.iter().skip(1)) {
            let unclaimed = self.unclaimed_from(end, member);
            let has_room = stated_room(member, next).is_none_or(|room| room >= SHORTEST_MEMBER);
            let is_long = unclaimed.end - end >= SHORTEST_MEMBER;
            let is_header = !unclaimed.is_empty() && self.opens(end, LocalRecord::SIGNATURE)?;
            if has_room && (is_long || is_header) && !self.opens(end, CentralRecord::SIGNATURE)? {
                strays.push(unclaimed);
            }
        }
        Ok(strays)
    }

    /// The stray bytes before the first member: the rest of one whose header is gone.
    fn stray_before(&self, group: &Group<'_>, placed: &[Placed<'_>]) -> Result<Option<Range<u64>>> {
        let (Some(&(first, _)), Some(&(_, end))) = (placed.first(), placed.last()) else {
            return Ok(None);
        };
        let (source, place) = (self.input.source(), first.hypothesis.entry.place);
        let has_first_record = group.directory.is_some_and(|it| it.at == end && it.at < it.until);
        let is_listed_first = first.records != Records::LocalOnly
            && (has_first_record || (place.offset < SHORTEST_MEMBER && place.disk.0 == 0));
        let marker = first.at.saturating_sub(SPANNING_MARKER.len() as u64);
        let is_marked =
            source.has(marker, SPANNING_MARKER)? || source.has(marker, ONE_DISK_MARKER)?;
        // A file on a disk starts with a sector.
        let sector = first.at - first.at % SECTOR;
        if is_listed_first || is_marked || (sector == first.at && self.may_have_other_files()) {
            return Ok(None);
        }
        let previous = self.claimed.overlapping(0..first.at).next_back();
        let unclaimed = previous.map_or(0, |it| it.end.min(first.at))..first.at;
        let start = if may_be_disk(source) { sector.max(unclaimed.start) } else { unclaimed.start };
        let stray = start..first.at;
        let is_explained = stray.is_empty()
            || self.is_program(unclaimed)?
            || (self.is_padding(stray.clone())? && !self.input.has_loss(start..start + 1));
        Ok((!is_explained).then_some(stray))
    }

    /// Whether the input may be a disk, or a part of one.
    fn may_have_other_files(&self) -> bool {
        is_in_sectors(self.input.source())
    }

    /// Whether a program starts in `range`, where a self-extractor that goes on behind it could.
    fn is_program(&self, range: Range<u64>) -> Result<bool> {
        let space = self.input.place(range.end).space;
        let earliest = range.start.max(range.end.saturating_sub(LARGEST_STUB as u64));
        let sectors = (earliest.next_multiple_of(SECTOR)..range.end).step_by(SECTOR as usize);
        for start in sectors.filter(|_| self.may_have_other_files()).chain([range.start]) {
            if self.input.place(start).space == space
                && starts_program(&self.input.source().bytes(start, 4)?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `range` ends in filler, as far back as padding can reach.
    fn is_padding(&self, range: Range<u64>) -> Result<bool> {
        let run =
            filler::final_run(self.input.source(), range.clone(), Cause::ALL, PADDING_SAMPLE)?;
        Ok(run == PADDING_SAMPLE.min(range.end - range.start))
    }

    /// The stray bytes after the last member: a header, or more than its directory can have taken.
    fn stray_after(&self, group: &Group<'_>, placed: &[Placed<'_>]) -> Result<Option<Range<u64>>> {
        let (Some(&(last, end)), source) = (placed.last(), self.input.source()) else {
            return Ok(None);
        };
        let unclaimed = self.unclaimed_from(end, last);
        if unclaimed.is_empty() || self.opens(end, CentralRecord::SIGNATURE)? {
            return Ok(None);
        } else if self.opens(end, LocalRecord::SIGNATURE)? {
            return Ok(Some(unclaimed));
        }
        let is_alone = !self.may_have_other_files()
            || self.input.file_offset(placed[0].0.at) == 0
            || matches!(self.input.place(last.at).space, Space::File { .. });
        let holes = self.input.known_holes(end..end + TELLING as u64);
        let hole_end = holes.iter().map(|hole| hole.end.min(unclaimed.end)).max().unwrap_or(end);
        if !is_alone {
            // Other files may follow, so only a hole that starts here is surely the archive's. If
            // nothing follows that, it may be the unread rest of the disk.
            let is_followed = hole_end > end && hole_end + SECTOR <= source.length();
            return Ok(is_followed.then_some(end..hole_end));
        }
        // Filler that has also taken the end of the member is a hole, and no padding.
        let padding = match holes::spans(self.input, end)? && !last.hypothesis.patches.is_empty() {
            true => 0,
            false if self.is_padding(unclaimed.clone())? => unclaimed.end - end,
            false => filler::final_run(source, unclaimed.clone(), Cause::ALL, PADDING_SAMPLE)?,
        };
        let stray = end..hole_end.max(unclaimed.end - padding);
        Ok((stray.end - end > room_for_lost_records(group)).then_some(stray))
    }
}

/// The ranges of the input that `member` takes up, with its last bytes in the last of them.
fn claims_of(input: &dyn Input, member: &FoundMember) -> Result<Vec<Range<u64>>> {
    let (hypothesis, entry) = (&member.hypothesis, member.hypothesis.stated_entry());
    if !hypothesis.has_sizes {
        return Ok(Vec::from_iter(Some(member.at..member.end)));
    }
    let header = (LocalRecord::FIXED_LENGTH + entry.raw_name().len()) as u64;
    let least_end = member.at.saturating_add(header).saturating_add(entry.compressed_size());
    let mut claims = fragments_of(member);
    let last = claims.pop().unwrap_or(
        member.at..match member.state {
            State::Absent | State::Overlapping => least_end,
            State::Sound if member.was_absent => least_end,
            State::Sound if entry.compressed_size() == 0 => least_end.max(member.end),
            State::Sound => member.end,
            // Damaged data may have grown, as by added CRs.
            State::Failed | State::OverLimit => {
                let growth = text_mode::most_drift(entry.compressed_size());
                let most = hypothesis.end().saturating_add(growth + SHORTEST_MEMBER);
                if member.end < most { member.end } else { hypothesis.end() }
            }
        },
    );
    let trailer = match entry.header.flags.has(Flags::DESCRIPTOR) {
        true => descriptor_length(input, last.end)?,
        false => 0,
    };
    claims.push(last.start..last.end.saturating_add(trailer));
    Ok(claims)
}

/// The header and each piece of data of a member that was joined from fragments, and else nothing.
fn fragments_of(member: &FoundMember) -> Vec<Range<u64>> {
    let hypothesis = &member.hypothesis;
    let is_joined = hypothesis.changes.iter().any(|it| it.damage == Damage::Fragmented);
    let Some(data) = hypothesis.mended.as_ref().filter(|_| is_joined) else { return Vec::new() };
    let pieces = data.within(0..u64::MAX).filter_map(|(_, extent)| match extent {
        Extent::Range(_, range) => Some(range),
        _ => None,
    });
    let header = member.at..hypothesis.start.clamp(member.at, member.at.saturating_add(SECTOR));
    [header].into_iter().chain(pieces).collect()
}

/// The length of the descriptor at `start` that a record follows, or else the most that it can be.
fn descriptor_length(input: &dyn Input, start: u64) -> Result<u64> {
    for length in descriptor::LENGTHS {
        if input.source().bytes(start.saturating_add(length), 2)? == b"PK" {
            return Ok(length);
        }
    }
    Ok(descriptor::LONGEST as u64)
}

/// The bytes that the directory leaves between two members, if it lists both on one disk.
fn stated_room(member: &FoundMember, next: &FoundMember) -> Option<u64> {
    let [entry, following] = [member, next].map(|it| it.hypothesis.stated_entry());
    let are_listed = member.records != Records::LocalOnly && next.records != Records::LocalOnly;
    let header = LocalRecord::FIXED_LENGTH + entry.raw_name().len() + entry.local_extra().0.len();
    let length = entry.compressed_size().saturating_add(header as u64);
    let distance = following.place.offset.saturating_sub(entry.place.offset);
    (are_listed && entry.place.disk == following.place.disk)
        .then(|| distance.saturating_sub(length))
}

/// The most that the missing part of the directory is taken to have filled. A central record
/// repeats a local header, and twice that leaves room for comments. A sector more is allowed for
/// the end record and the archive's comment.
fn room_for_lost_records(group: &Group<'_>) -> u64 {
    let header = |member: &FoundMember| {
        let entry = member.hypothesis.stated_entry();
        (LocalRecord::FIXED_LENGTH + entry.raw_name().len() + entry.raw_extra().len()) as u64
    };
    2 * group.members.iter().map(header).sum::<u64>() + SECTOR
}

/// How many members `group` has. A central record that damage has kept from pairing with its local
/// header is no member of its own, and neither is one that repeats another.
fn distinct_members(group: &Group<'_>) -> u64 {
    let key = |it: &FoundMember| (it.hypothesis.entry.sums, it.hypothesis.entry.modified());
    let unlisted = group.members.iter().filter(|it| it.records == Records::LocalOnly);
    let unlisted: HashSet<_> = unlisted.map(key).collect();
    let is_double = |member: &&FoundMember| {
        member.state == State::Overlapping
            || (member.records == Records::CentralOnly
                && (member.was_absent || member.state == State::Absent)
                && unlisted.contains(&key(member)))
    };
    (group.members.len() - group.members.iter().filter(is_double).count()) as u64
}
