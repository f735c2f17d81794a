//! What recovery made of one member: the public [`Member`], and the `Assessor` that works out its
//! condition once no more can be repaired.

use std::fmt;
use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use super::change::{Change, GaveUp, Part, Repair};
use super::hole::Hole;
use super::partial::PartialContent;
use super::patch::Patch;
use crate::codec::rules::Habits;
use crate::error::{Error, ErrorKind, LossyTransfer, Result};
use crate::format::entry::Entry;
use crate::limits::{Exceeded, Limit};
use crate::note::Note;
use crate::read::ReadOptions;
use crate::recover::evidence::{self, Background, Evidence, Inquiry, Knowledge, Layout};
use crate::recover::find::doubts::Doubts;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::hypothesis::{GREATEST_RATIO, Hypothesis};
use crate::recover::input::Input;
use crate::storage::source::Source;
use crate::text::Encoding;
use crate::text::figures::grouped;

/// How much of a member there is. It displays as one lower-case word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// Its content checked out as it lies.
    Intact,
    /// Its content checked out after a [`Repair`].
    Repaired,
    /// Some bytes decode, but no CRC vouches for them.
    Partial,
    /// Nothing of it decodes.
    Lost,
    /// It could not be checked, for want of a password or a decoder, or because of a limit.
    Unverified,
}

impl Condition {
    /// Whether the content checked out.
    pub fn is_sound(self) -> bool {
        matches!(self, Self::Intact | Self::Repaired)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Intact => "intact",
            Self::Repaired => "repaired",
            Self::Partial => "partial",
            Self::Lost => "lost",
            Self::Unverified => "unverified",
        })
    }
}

/// Why a member is not sound. It displays as a phrase.
#[derive(Debug)]
#[non_exhaustive]
pub enum Problem {
    /// Its data is not in the file, or not where its central record leads.
    DataGone,
    /// This many bytes of its compressed data are missing.
    BytesMissing(u64),
    /// The descriptor that held its CRC is gone.
    CrcGone,
    /// Reading it failed.
    Failed(Error),
    /// This many bytes of its compressed data lie in holes, such as bad sectors.
    Holes(u64),
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DataGone => f.write_str("only its central record is left"),
            Self::BytesMissing(1) => f.write_str("1 byte of its data is missing"),
            Self::BytesMissing(count) => {
                write!(f, "{} bytes of its data are missing", grouped(*count))
            }
            Self::CrcGone => f.write_str("the descriptor with its CRC and size is gone"),
            Self::Failed(error) => error.kind().fmt(f),
            Self::Holes(1) => f.write_str("1 byte of its data lies in a hole"),
            Self::Holes(count) => write!(f, "{} bytes of its data lie in holes", grouped(*count)),
        }
    }
}

/// A member that was found in a damaged file.
pub struct Member {
    entry: Entry,
    /// How to decode what there is of it.
    pub(in crate::recover) hypothesis: Hypothesis,
    /// Its data and its encoder's habits, if it is partial and its content is read around holes.
    holed: Option<(Layout, Arc<Habits>)>,
    knowledge: Knowledge,
    offset: u64,
    data_range: Option<Range<u64>>,
    holes: Vec<Range<u64>>,
    holes_by_kind: Vec<Hole>,
    is_deleted: bool,
    pub(in crate::recover) doubts: Doubts,
    records: Records,
    condition: Condition,
    recovered: u64,
    repair: Option<Repair>,
    problem: Option<Problem>,
    gave_up: Option<GaveUp>,
}

/// Gives each member its condition, and finds out what is left of those that are not sound.
pub(super) struct Assessor<'a> {
    pub input: &'a Arc<dyn Input>,
    pub options: &'a ReadOptions,
    /// A transfer that has thrown bytes of the input away, and so is every damaged member's
    /// problem.
    pub lossy_transfer: Option<LossyTransfer>,
    pub background: Background,
    /// What partial members may still add to the output.
    pub output_left: u64,
}

impl Assessor<'_> {
    /// The report on `found`. `is_base_sure` tells whether it is known where its archive starts. If
    /// not, a member with only a central record has an estimated place, and so no known bytes.
    pub fn assess(&mut self, found: FoundMember, is_base_sure: bool) -> Result<Member> {
        let (entry, start) = (found.hypothesis.stated_entry(), &found.hypothesis.start);
        let end =
            if found.hypothesis.has_sizes { found.hypothesis.damaged_end() } else { u64::MAX };
        let data = *start..end.min(found.end).max(*start);
        let has_data = matches!(found.state, State::Sound | State::Failed | State::OverLimit)
            && !found.was_absent;
        let mut member = Member {
            entry: entry.clone(),
            hypothesis: found.hypothesis.clone(),
            holed: None,
            knowledge: Knowledge::default(),
            offset: self.input.reported_offset(found.at),
            data_range: has_data.then(|| self.input.reported_range(data)),
            holes: Vec::new(),
            holes_by_kind: Vec::new(),
            is_deleted: self.input.place(found.at).is_deleted,
            doubts: found.doubts,
            records: found.records,
            condition: Condition::Lost,
            recovered: 0,
            repair: None,
            problem: None,
            gave_up: found.gave_up,
        };
        member.entry.index = found.hypothesis.entry.index;
        match found.state {
            State::Sound => self.approve(&mut member, &found),
            State::Overlapping => member.problem = Some(Problem::Failed(ErrorKind::Overlap.into())),
            State::OverLimit => self.refuse(&mut member),
            State::Absent if found.hypothesis.mended.is_none() => {
                member.problem = Some(Problem::DataGone);
                self.read_around_holes(&mut member, &found, is_base_sure)?;
            }
            State::Failed | State::Absent => {
                self.decode_as_it_lies(&mut member, &found)?;
                if matches!(member.condition, Condition::Partial | Condition::Lost) {
                    self.read_around_holes(&mut member, &found, is_base_sure)?;
                }
            }
        }
        if !member.condition.is_sound() {
            self.output_left = self.output_left.saturating_sub(member.recovered);
            if let Some(transfer) = self.lossy_transfer {
                member.problem = Some(Problem::Failed(ErrorKind::Irreversible(transfer).into()));
                member.gave_up = None;
            }
        }
        Ok(member)
    }

    /// Marks `member` as sound: repaired if a strategy or the input's view has changed any of it,
    /// and otherwise intact.
    fn approve(&self, member: &mut Member, found: &FoundMember) {
        let Hypothesis { start, changes, .. } = &found.hypothesis;
        let undone = [(found.at..*start, Part::LocalHeader), (*start..found.end, Part::Data)]
            .into_iter()
            .filter_map(|(range, part)| self.input.undone(range, part));
        let decoded = self.input.decoded_from().into_iter();
        let decoded = decoded.map(|text| Change::new(text, Part::LocalHeader, found.at));
        let mut changes = Vec::from_iter(decoded.chain(undone).chain(changes.iter().copied()));
        for change in &mut changes {
            change.offset = self.input.reported_offset(change.offset);
        }
        member.repair =
            (!changes.is_empty()).then_some(Repair { changes, candidates: found.tried });
        member.condition =
            member.repair.as_ref().map_or(Condition::Intact, |_| Condition::Repaired);
        (member.recovered, member.gave_up) = (member.entry.size(), None);
        member.knowledge = evidence::grant(Evidence::Crc { size: member.recovered });
    }

    /// Marks `member` as unverified, since its content would pass the output limit.
    fn refuse(&self, member: &mut Member) {
        let over = Exceeded(Limit::Output, self.options.limits.get(Limit::Output));
        member.condition = Condition::Unverified;
        member.problem = Some(Problem::Failed(over.into()));
    }

    /// Finds how much of `member` decodes, and why no more does. Its data is taken to end at the
    /// next thing in the input, since that is another member's.
    fn decode_as_it_lies(&self, member: &mut Member, found: &FoundMember) -> Result<()> {
        let hypothesis = &mut member.hypothesis;
        let in_input = found.end.saturating_sub(hypothesis.start);
        let room = hypothesis.mended.as_ref().map_or(in_input, |data| data.length());
        let sums = &mut hypothesis.entry.sums;
        if !hypothesis.has_sizes {
            (sums.compressed_size, sums.size) =
                (room, room.saturating_mul(GREATEST_RATIO).min(self.output_left));
        }
        let missing = sums.compressed_size.saturating_sub(room);
        sums.compressed_size -= missing;
        if sums.size > self.output_left {
            self.refuse(member);
            return Ok(());
        }
        let trial = hypothesis.attempt(self.input.source(), self.options)?;
        member.recovered = trial.produced;
        member.condition = if trial.produced > 0 { Condition::Partial } else { Condition::Lost };
        member.problem = Some(match trial.result {
            Err(error) if obstacle(error.kind()).is_some() => {
                member.condition = Condition::Unverified;
                Problem::Failed(error)
            }
            _ if !hypothesis.has_sizes => Problem::CrcGone,
            Err(error) if missing == 0 => Problem::Failed(error),
            Ok(_) if trial.produced > 0 => {
                // It is the stated length of the data that was wrong.
                self.approve(member, found);
                return Ok(());
            }
            _ => Problem::BytesMissing(missing),
        });
        Ok(())
    }

    /// Weighs the evidence for what decodes. Where there are holes, it reads on past them.
    fn read_around_holes(
        &self,
        member: &mut Member,
        found: &FoundMember,
        is_base_sure: bool,
    ) -> Result<()> {
        let hypothesis = &found.hypothesis;
        let can_be_placed = hypothesis.has_sizes && hypothesis.entry.size() <= self.output_left;
        if !can_be_placed || self.lossy_transfer.is_some() {
            return Ok(());
        }
        let (input, options) = (self.input, self.options);
        let inquiry = self.background.inquire(input, found, is_base_sure, options)?;
        let Some(Inquiry { layout, content, knowledge }) = inquiry else { return Ok(()) };
        member.knowledge = knowledge;
        if layout.is_as_it_lies() && hypothesis.mended.is_none() {
            member.knowledge.truncate(member.recovered);
            return Ok(());
        }
        let lost = layout.lost_bytes();
        if lost > 0 && !matches!(member.problem, Some(Problem::BytesMissing(_))) {
            member.problem = Some(Problem::Holes(lost));
        }
        if found.state == State::Failed {
            let room = hypothesis.start..hypothesis.end().min(found.end);
            member.holes_by_kind = layout.holes(input, room.clone())?;
            let holes = layout.unused(input, room);
            member.holes = holes.into_iter().map(|hole| input.reported_range(hole)).collect();
        }
        member.recovered = content.length();
        member.condition = if member.recovered > 0 { Condition::Partial } else { Condition::Lost };
        member.hypothesis = hypothesis.clone();
        member.hypothesis.patches.retain(|_| layout.is_merged);
        member.holed = Some((layout, Arc::clone(&self.background.habits)));
        Ok(())
    }
}

impl Member {
    pub(super) fn set_encoding(&mut self, encoding: Option<Encoding>) {
        self.entry.set_encoding(encoding);
        self.hypothesis.entry.set_encoding(encoding);
    }

    /// Makes it a member that no password opens, of which nothing decodes.
    pub(super) fn lock(&mut self) {
        self.condition = Condition::Unverified;
        self.problem = Some(Problem::Failed(ErrorKind::WrongPassword.into()));
        (self.recovered, self.knowledge) = (0, Knowledge::default());
        (self.holed, self.gave_up) = (None, None);
        (self.holes, self.holes_by_kind) = (Vec::new(), Vec::new());
    }

    /// Writes its content, or what there is of it if it is partial.
    pub(super) fn write_to(
        &self,
        input: &dyn Source,
        options: &ReadOptions,
        output: &mut dyn Write,
    ) -> Result<()> {
        let is_partial = self.condition == Condition::Partial;
        if !is_partial && !self.condition.is_sound() {
            let cause = match &self.problem {
                Some(Problem::Failed(error)) => obstacle(error.kind()),
                _ => None,
            };
            return Err(cause.unwrap_or(ErrorKind::NotRecovered).into());
        }
        if let Some((layout, habits)) = &self.holed {
            let content = PartialContent::new(&self.hypothesis, layout, habits, options)?;
            return content.ok_or(ErrorKind::NotRecovered)?.write_to(output, options);
        }
        match self.hypothesis.decode(input, options, &mut |chunk| output.write_all(chunk)) {
            Err(error) if !(is_partial && error.kind().is_bad_content()) => Err(error),
            _ => Ok(()),
        }
    }

    /// The CRC that its records state, unless that was in a descriptor that is gone.
    #[cfg(any(unix, windows))]
    pub(crate) fn stated_crc(&self) -> Option<crate::Crc32> {
        self.entry.crc32().filter(|_| self.hypothesis.has_sizes)
    }

    /// Its description. The size and CRC are zero if they were in a descriptor that is gone.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// Where in the file its local header is, or should be.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Where in the file its data starts and ends, if it was found.
    pub fn data_range(&self) -> Option<Range<u64>> {
        self.data_range.clone()
    }

    /// Where in the file the holes in its data are, if it was read around any. A missing disk takes
    /// no room in the file, and so is not among them.
    pub fn holes(&self) -> &[Range<u64>] {
        &self.holes
    }

    /// The same [`holes`](Self::holes), divided by whether they are stated or guessed, and from what.
    pub fn holes_by_kind(&self) -> &[Hole] {
        &self.holes_by_kind
    }

    /// Whether it comes from a deleted file on a disk image, or from a sound disk's free space.
    pub fn is_deleted(&self) -> bool {
        self.is_deleted
    }

    /// Which of its descriptions were found.
    pub fn records(&self) -> Records {
        self.records
    }

    /// How much of it there is.
    pub fn condition(&self) -> Condition {
        self.condition
    }

    /// The bytes that [`Recovery::copy`](crate::recover::Recovery::copy) writes: its whole content if
    /// it is sound, and otherwise up to the last byte that decodes.
    pub fn recovered_size(&self) -> u64 {
        self.recovered
    }

    /// How many bytes its stream decodes to before the first hole. Those of them that are in no
    /// range may be wrong, but none is a zero that stands for a lost byte.
    #[doc(hidden)]
    pub fn size_before_hole(&self) -> u64 {
        if self.holed.is_some() { self.knowledge.head_size() } else { self.recovered }
    }

    /// The ranges of its content that are at their true offsets, and that nothing seen speaks
    /// against, in ascending order. That is all of a sound member. In a partial one no CRC confirms
    /// them, so damage that leaves no trace can still make some wrong.
    pub fn known(&self) -> &[Range<u64>] {
        self.knowledge.known()
    }

    /// The ranges that decode but are not [`known`](Self::known), as their place is in doubt or there
    /// is too little evidence for them, in ascending order.
    pub fn likely(&self) -> &[Range<u64>] {
        self.knowledge.likely()
    }

    /// The ranges that hold content from between two holes. It is in its true order, but its place
    /// is only an estimate.
    pub fn unplaced(&self) -> &[Range<u64>] {
        self.knowledge.unplaced()
    }

    /// By how many bytes, up to 3, the content after the last hole may be off its true place.
    /// Reduce and Implode streams do not mark their exact end, from which it is counted back.
    /// Such content is only [`likely`](Self::likely).
    pub fn slack(&self) -> u64 {
        self.knowledge.slack()
    }

    /// What was changed, if it is [`Condition::Repaired`].
    pub fn repair(&self) -> Option<&Repair> {
        self.repair.as_ref()
    }

    /// The stretches of its data that come from copies, in ascending order.
    pub fn patches(&self) -> &[Patch] {
        &self.hypothesis.patches
    }

    /// What is wrong, unless it is sound.
    pub fn problem(&self) -> Option<&Problem> {
        self.problem.as_ref()
    }

    /// Why the search for a repair was left unfinished, if it was.
    pub fn gave_up(&self) -> Option<GaveUp> {
        self.gave_up
    }

    /// The oddities met in checking it. [`Entry::notes`] has the others.
    pub fn notes(&self) -> &[Note] {
        if self.condition.is_sound() { &self.hypothesis.notes } else { &[] }
    }
}

/// A copy of `kind`, if it says nothing of the data itself: a missing password or decoder, or a
/// limit.
fn obstacle(kind: &ErrorKind) -> Option<ErrorKind> {
    Some(match *kind {
        ErrorKind::PasswordNeeded => ErrorKind::PasswordNeeded,
        ErrorKind::WrongPassword => ErrorKind::WrongPassword,
        ErrorKind::UnsupportedCipher(cipher) => ErrorKind::UnsupportedCipher(cipher),
        ErrorKind::UnsupportedMethod(method) => ErrorKind::UnsupportedMethod(method),
        ErrorKind::LimitExceeded { limit, value } => ErrorKind::LimitExceeded { limit, value },
        _ => return None,
    })
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Member")
            .field("name", &self.entry.name())
            .field("condition", &self.condition)
            .field("repair", &self.repair)
            .field("problem", &self.problem)
            .field("gave_up", &self.gave_up)
            .finish_non_exhaustive()
    }
}
