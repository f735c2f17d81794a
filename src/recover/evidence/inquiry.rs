//! Reads a failed member's data, and marks the damage that its encoder's rules locate.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::knowledge::{Evidence, Knowledge, grant};
use super::layout::{Basis, Frame, Layout};
use super::survey::Survey;
use crate::codec::resync::Segment;
use crate::codec::rules::Habits;
use crate::error::Result;
use crate::limits::Limit;
use crate::read::ReadOptions;
use crate::recover::found::{Found, FoundMember, Records, State};
use crate::recover::input::{Input, SECTOR, holes, transfer};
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
/// The share of the known bytes, in percent, that merging with copies may cost. That is what their
/// disputes over single bytes take. If it costs more, the input is read alone.
const MOST_COST_OF_COPIES: u64 = 10;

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

    /// What can be said of a failed `member`, with its copies or without, whichever is more.
    /// `is_base_sure` tells whether it is known where its archive starts.
    pub fn inquire(
        &self,
        input: &Arc<dyn Input>,
        member: &FoundMember,
        is_base_sure: bool,
        options: &ReadOptions,
    ) -> Result<Option<Inquiry>> {
        let (is_transferred, memory) = (self.is_transferred, options.limits.get(Limit::Memory));
        let survey = Survey { input, member, is_transferred, memory };
        let mut own = survey.own()?;
        let merged = survey.merged(own.as_ref());
        if let Some((own, merged)) = own.as_mut().zip(merged.as_ref()) {
            share_disputes(own, merged, holes::is_stored(member));
        }
        let is_placed = is_base_sure || member.records != Records::CentralOnly;
        let is_members_data = is_placed && !self.is_guessed;
        let mut best: Option<Inquiry> = None;
        for layout in own.into_iter().chain(merged) {
            let Some((layout, content)) = self.read(input, member, layout, options)? else {
                continue;
            };
            let knowledge =
                grant(Evidence::Reading { layout: &layout, content: &content, is_members_data });
            let alone = best.as_ref().map_or(0, |best| best.knowledge.known_bytes());
            if knowledge.known_bytes() >= alone - alone / 100 * MOST_COST_OF_COPIES {
                best = Some(Inquiry { layout, content, knowledge });
            }
        }
        Ok(best)
    }

    /// Reads `layout`, and again each time that a broken rule tells of another hole in it.
    fn read(
        &self,
        input: &Arc<dyn Input>,
        member: &FoundMember,
        mut layout: Layout,
        options: &ReadOptions,
    ) -> Result<Option<(Layout, PartialContent)>> {
        let read = |layout: &Layout| {
            PartialContent::new(&member.hypothesis, layout, &self.habits, options)
        };
        let Some(mut content) = read(&layout)? else { return Ok(None) };
        for _ in 0..MOST_GUESSES {
            let segments = content.segments.as_deref().unwrap_or_default();
            let mut ends = segments.first().into_iter().chain(segments.last());
            let guess = ends.find_map(|(_, segment)| guess_hole(input, &layout, segment));
            let Some((suspect, hole)) = guess else { break };
            layout.mark(suspect, Basis::Suspect);
            layout.mark(hole, Basis::BrokenRule);
            layout.surplus = 0;
            drop(content);
            let Some(again) = read(&layout)? else { return Ok(None) };
            content = again;
        }
        Ok(Some((layout, content)))
    }
}

/// Learns from the sound members that have the method of some failed one.
fn learn_habits(found: &Found) -> Result<Habits> {
    let failed = found.members.iter().filter(|it| matches!(it.state, State::Failed | State::Absent));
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
    let [safe, broken] = [verdict.safe, verdict.broken?].map(|it| layout.position_after(it.bit / 8));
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
