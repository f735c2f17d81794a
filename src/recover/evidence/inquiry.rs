//! Reads a failed member's data, and marks the damage that its encoder's rules locate.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use rangemap::RangeSet;

use super::knowledge::{Evidence, Knowledge, grant};
use super::layout::{Basis, Frame, Layout};
use super::survey::Survey;
use crate::codec::resync::Segment;
use crate::codec::rules::Habits;
use crate::error::Result;
use crate::limits::Limit;
use crate::read::ReadOptions;
use crate::recover::found::{Found, FoundMember, Records, State};
use crate::recover::input::{Input, SECTOR, holes, range_set, transfer};
use crate::recover::report::change::Change;
use crate::recover::report::partial::PartialContent;

/// The most holes that are guessed from broken rules in one member. Each takes another reading of
/// all its data.
const MOST_GUESSES: usize = 3;
/// A rule that breaks within so many bytes of a sector's start is blamed on that sector. Noise
/// mostly shows that soon, and a flipped bit lies there only one time in eight.
const NEAR_SECTOR_START: u64 = 64;
/// No token takes more bytes than this (RFC 1951, 3.2.5).
const WIDEST_TOKEN: u64 = 6;
/// The share of the known bytes, in percent, that a mapfile or copies may cost. That much goes to
/// the single bytes that they rightly put in doubt. If they cost more, less heed is paid to them.
const MOST_COST_OF_AIDS: u64 = 10;

/// What a whole input tells of each failed member in it.
pub(in crate::recover) struct Background {
    /// Those of the encoders of its sound members.
    pub habits: Arc<Habits>,
    /// Whether it is a view that no CRC has confirmed, so that any byte of it may be wrong.
    is_guessed: bool,
    /// Whether a sound member shows that it went through a transfer in text mode.
    is_transferred: bool,
}

/// What has come of reading one layout.
pub(in crate::recover) struct Inquiry {
    pub layout: Layout,
    pub content: PartialContent,
    pub knowledge: Knowledge,
}

impl Background {
    pub fn of(found: &Found) -> Result<Self> {
        let changes = found.sound().flat_map(|member| &member.hypothesis.changes);
        Ok(Self {
            habits: Arc::new(learn_habits(found)?),
            is_guessed: transfer::is_unconfirmed(found),
            is_transferred: changes.into_iter().any(Change::is_from_text_mode),
        })
    }

    /// What can be said of a failed `member`. It is read with and without its copies, and with its
    /// stated holes as they are and narrowed, so that neither aid takes much of what is known.
    /// `is_base_sure` tells whether it is known where its archive starts.
    pub fn inquire(
        &self,
        input: &Arc<dyn Input>,
        member: &FoundMember,
        is_base_sure: bool,
        options: &ReadOptions,
    ) -> Result<Option<Inquiry>> {
        let (is_transferred, memory) = (self.is_transferred, options.limits.get(Limit::Memory));
        let survey = Survey { input, member, is_transferred, memory, overruled: RangeSet::new() };
        let is_placed = is_base_sure || member.records != Records::CentralOnly;
        let is_members_data = is_placed && !self.is_guessed;
        let reader = Reader { input, member, habits: &self.habits, is_members_data, options };

        let mut own = survey.own()?;
        let merged = survey.merged(own.as_ref());
        if let Some((own, merged)) = own.as_mut().zip(merged.as_ref()) {
            share_disputes(own, merged, holes::is_stored(member));
        }
        let mut best: Option<Inquiry> = None;
        for layout in [reader.narrowed(survey)?, own, merged].into_iter().flatten() {
            let Some(inquiry) = reader.read(layout)? else { continue };
            let before = best.as_ref().map_or(0, |best| best.knowledge.known_bytes());
            if inquiry.knowledge.known_bytes() >= before - before / 100 * MOST_COST_OF_AIDS {
                best = Some(inquiry);
            }
        }
        Ok(best)
    }
}

/// Reads the layouts of one failed member.
struct Reader<'a> {
    input: &'a Arc<dyn Input>,
    member: &'a FoundMember,
    habits: &'a Habits,
    /// As in [`Evidence::Reading`].
    is_members_data: bool,
    options: &'a ReadOptions,
}

impl Reader<'_> {
    /// Reads `layout`, and again each time that a broken rule tells of another hole in it.
    fn read(&self, mut layout: Layout) -> Result<Option<Inquiry>> {
        let Self { input, member, habits, is_members_data, options } = *self;
        let mut guesses = 0..MOST_GUESSES;
        while let Some(content) = PartialContent::new(&member.hypothesis, &layout, habits, options)?
        {
            let segments = content.segments.as_deref().unwrap_or_default();
            let mut ends = segments.first().into_iter().chain(segments.last());
            let guess = ends.find_map(|(_, segment)| guess_hole(input, &layout, segment));
            let Some(((suspect, hole), _)) = guess.zip(guesses.next()) else {
                let evidence =
                    Evidence::Reading { layout: &layout, content: &content, is_members_data };
                let knowledge = grant(evidence);
                return Ok(Some(Inquiry { layout, content, knowledge }));
            };
            layout.mark(suspect, Basis::Suspect);
            layout.mark(hole, Basis::BrokenRule);
            layout.surplus = 0;
        }
        Ok(None)
    }

    /// A mapfile may mark more than is lost. This is the layout without those stated holes in which
    /// filler or a broken rule shows just where the damage is. `None` if there is no such hole.
    fn narrowed(&self, mut survey: Survey<'_>) -> Result<Option<Layout>> {
        let room = self.member.hypothesis.start..self.member.end.max(self.member.hypothesis.start);
        survey.overruled = range_set(self.input.known_holes(room.clone()));
        if survey.overruled.is_empty() || holes::is_stored(self.member) {
            return Ok(None);
        }
        let Some(unaided) = survey.own()?.map(|it| self.read(it)).transpose()?.flatten() else {
            return Ok(None);
        };
        let seen = range_set(unaided.layout.unused(self.input, room));
        let is_wider =
            |stated: &Range<u64>| seen.overlaps(stated) && seen.gaps(stated).next().is_some();
        survey.overruled = survey.overruled.into_iter().filter(is_wider).collect();
        let mut layout = if survey.overruled.is_empty() { None } else { survey.own()? };
        // What was marked as lost is known only where the rules vouch for it.
        layout.iter_mut().for_each(|layout| layout.frame = Frame::Loose);
        Ok(layout)
    }
}

/// Learns from the sound members that have the method of some failed one.
fn learn_habits(found: &Found) -> Result<Habits> {
    let failed =
        found.members.iter().filter(|it| matches!(it.state, State::Failed | State::Absent));
    let methods: HashSet<_> = failed.map(|member| member.hypothesis.entry.method()).collect();
    let mut habits = Habits::default();
    for hypothesis in found.sound().map(|member| &member.hypothesis) {
        let (entry, format) = (&hypothesis.entry, hypothesis.entry.packing.format);
        // Data from a copy may be another encoder's.
        let is_own = entry.cipher().is_none() && hypothesis.patches.is_empty();
        if is_own && methods.contains(&entry.method()) && habits.wants(format) {
            let (source, start) = hypothesis.data(found.input.source());
            let length = entry.compressed_size().min(Habits::SAMPLE as u64);
            habits.learn(format, &source.bytes(start, length as usize)?);
        }
    }
    Ok(habits)
}

/// Marks in the input's `own` layout where copies speak against it. In compressed data single bytes
/// are left out, since one in a table would put all the content in doubt.
fn share_disputes(own: &mut Layout, merged: &Layout, is_stored: bool) {
    for (range, basis) in merged.stretches() {
        let counts = basis == Basis::DisputedSector || (basis == Basis::DisputedBytes && is_stored);
        if counts && own.frame != Frame::Loose {
            own.mark(range, basis);
        }
    }
}

/// The suspect bytes before the first broken rule in `segment`, and the hole that would explain it:
/// bytes lost or added there if the data has a wrong length, or else a sector of noise. `None` if
/// it looks like neither, as with a flipped bit.
fn guess_hole(
    input: &Arc<dyn Input>,
    layout: &Layout,
    segment: &Segment,
) -> Option<(Range<u64>, Range<u64>)> {
    let verdict = segment.verdict.as_ref().filter(|verdict| verdict.safe.offset > 0)?;
    let [safe, broken] =
        [verdict.safe, verdict.broken?].map(|it| layout.position_after(it.bit / 8));
    // A token that starts just before a sector may end in it.
    let reached = broken + WIDEST_TOKEN;
    let into_sector = layout.file_offset(input, reached)? % SECTOR;
    let sector = reached.saturating_sub(into_sector);
    let end = match layout.surplus {
        0 if into_sector >= NEAR_SECTOR_START + WIDEST_TOKEN => return None,
        0 => sector + SECTOR,
        surplus => reached.saturating_add(u64::try_from(surplus).unwrap_or(0)) + 1,
    };
    Some((safe..sector, sector..end))
}
