//! The content of a member that has holes: what is known of it, and where that belongs.
//!
//! Bytes are *known* if they are right and at their true offsets, provided that the holes are the
//! only damage. Content from between two holes is *unplaced*: it is right, but its offset is a
//! guess.

use std::io::{self, Write};
use std::iter;
use std::ops::Range;

use rangemap::RangeSet;

use crate::codec::Method;
use crate::codec::decoder::MemoryLimit;
use crate::codec::fault::Fault;
use crate::codec::resync::{self, Bounds, Segment, StreamPart};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limit;
use crate::read::ReadOptions;
use crate::recover::hypothesis::Hypothesis;
use crate::recover::input::holes::Holed;
use crate::storage::extents::{Extent, Extents};
use crate::storage::source::Source;

/// The memory that reading around holes takes for each byte of content: three bytes while it is
/// decoded (see [`Bounds`]), and one to lay it out.
const MEMORY_A_BYTE: u64 = 4;
/// ZipCrypto's check byte passes one wrong password in 256. If this many decrypted bytes also
/// decode without a fault, the password is taken to be right. The number is a judgement: a higher
/// one is surer, and gives nothing for more members whose first hole comes early.
const CONVINCING_LENGTH: u64 = 256;

/// Which bytes of a partial member can be relied on.
#[derive(Clone, Debug, Default)]
pub(super) struct Knowledge {
    /// The ranges that are certain, given the holes.
    pub known: Vec<Range<u64>>,
    /// Ranges that hold true content at a place that is only an estimate.
    pub unplaced: Vec<Range<u64>>,
    /// How many bytes the part after the last hole may be off its true place.
    pub slack: u64,
}

/// What is written to a `.partial` file, and what can be said of it.
pub(super) struct PartialContent {
    /// It ends with its last byte that is not unknown.
    content: Extents,
    pub knowledge: Knowledge,
}

impl PartialContent {
    /// `None` if nothing certain can be said, or the data is too large to be held in memory.
    pub fn new(
        hypothesis: &Hypothesis,
        holed: &Holed,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let entry = &hypothesis.entry;
        match (entry.method(), entry.cipher()) {
            (Method::STORE, None) if entry.size() == entry.compressed_size() => {
                Ok(Some(Self::stored(holed)))
            }
            (Method::STORE, _) => Ok(None),
            (_, None) => Self::compressed(hypothesis, holed, options),
            (_, Some(_)) => Self::encrypted(hypothesis, holed, options),
        }
    }

    /// Decodes the pieces between the holes.
    fn compressed(
        hypothesis: &Hypothesis,
        holed: &Holed,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let (entry, memory) = (&hypothesis.entry, options.limits.get(Limit::Memory));
        let (data, mut pieces, mut done): (&dyn Source, _, _) = (&holed.data, Vec::new(), 0);
        let lost: u64 = holed.data.unknown().map(|hole| hole.end - hole.start).sum();
        // Under PKZIP 1.01's bug the stream may mean either of two things, and no CRC tells which.
        if data.length() - lost > memory / MEMORY_A_BYTE
            || entry.packing.format.pkzip101_reading().is_some()
        {
            return Ok(None);
        }
        for hole in holed.data.unknown().chain(iter::once(data.length()..data.length())) {
            let length =
                Some(hole.end - hole.start).filter(|_| !holed.estimated.contains(&hole.start));
            let after = (!hole.is_empty()).then_some(StreamPart::Hole(length));
            pieces.push((data.bytes(done, (hole.start - done) as usize)?, after));
            done = hole.end;
        }
        let mut stream = Vec::new();
        for (bytes, hole) in &pieces {
            stream.extend(iter::once(StreamPart::Known(bytes)).chain(*hole));
        }
        let is_cancelled = &|| options.monitor.is_cancelled();
        let bounds = Bounds {
            max_output: memory / MEMORY_A_BYTE,
            memory: MemoryLimit(memory),
            is_cancelled,
        };
        let segments =
            resync::read_around_holes(entry.packing.format, entry.size(), &stream, bounds);
        options.monitor.check()?;
        Ok(Some(Self::of_segments(segments, entry.size())))
    }

    /// Decodes up to the first hole, as each byte of a cipher's stream depends on those before it.
    /// With no CRC to confirm the password, that takes a decoder of ours which runs out of data
    /// without a fault.
    fn encrypted(
        hypothesis: &Hypothesis,
        holed: &Holed,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let length = holed.data.unknown().next().map_or(0, |hole| hole.start);
        let mut start = hypothesis.with_data(holed.data.clone(), []);
        start.entry.sums.compressed_size = length;
        let (mut bytes, most) = (Vec::new(), options.limits.get(Limit::Memory));
        let result = start.decode(&holed.data, options, &mut |chunk| {
            bytes.extend_from_slice(chunk);
            (bytes.len() as u64 <= most).then_some(()).ok_or(io::ErrorKind::OutOfMemory.into())
        });
        options.monitor.check()?;
        let is_ours = hypothesis.entry.method().decoder().resumable().is_some();
        if !is_ours || length < CONVINCING_LENGTH || !result.is_err_and(|it| has_run_out(&it)) {
            return Ok(None);
        }
        let known = Vec::from_iter(Some(0..bytes.len() as u64).filter(|all| !all.is_empty()));
        let knowledge = Knowledge { known, ..Knowledge::default() };
        Ok(Some(Self { content: Extent::literal(bytes).into(), knowledge }))
    }

    /// Lays `segments` out. Those of no known place are spread evenly over the gap that they lie in.
    fn of_segments(segments: Vec<Segment>, size: u64) -> Self {
        let (mut content, mut knowledge) = (Extents::default(), Knowledge::default());
        let mut segments = segments.as_slice();
        while !segments.is_empty() {
            let count = segments.iter().take_while(|segment| segment.offset.is_none()).count();
            let (unplaced, placed) = (&segments[..count], segments.get(count));
            let gap_end = placed.and_then(|segment| segment.offset).unwrap_or(size);
            let filled: u64 = unplaced.iter().map(|segment| segment.bytes.len() as u64).sum();
            let free = gap_end.saturating_sub(content.length()).checked_sub(filled);
            // Without a tail, the gap follows only from the stated size, which may be huge. So no
            // space is wider than the content that it sets apart.
            let spacing = free.map(|free| (free / (count as u64 + 1)).min(filled));
            for (segment, spacing) in unplaced.iter().zip(spacing.into_iter().cycle()) {
                content.push(Extent::Unknown(spacing));
                let start = content.length();
                content.push(Extent::literal(&segment.bytes[..]));
                knowledge.unplaced.push(start..content.length());
            }
            if let Some(segment) = placed.filter(|_| gap_end >= content.length()) {
                content.extend([
                    Extent::Unknown(gap_end - content.length()),
                    Extent::literal(&segment.bytes[..]),
                ]);
                let known = segment
                    .known
                    .iter()
                    .map(|it| gap_end + it.start as u64..gap_end + it.end as u64);
                knowledge.known.extend(known);
                knowledge.slack = knowledge.slack.max(segment.slack.into());
            }
            segments = segments.get(count + 1..).unwrap_or_default();
        }
        Self { content, knowledge }
    }

    /// Stored data is its own content, so all that lies between the holes is right.
    fn stored(Holed { data, estimated }: &Holed) -> Self {
        let (holes, whole) = (RangeSet::from_iter(data.unknown()), 0..data.length());
        let (unplaced, known) = holes.gaps(&whole).partition(|it| estimated.contains(&it.start));
        let knowledge = Knowledge { known, unplaced, slack: 0 };
        let end = knowledge.known.iter().chain(&knowledge.unplaced).map(|range| range.end).max();
        let content = data.within(0..end.unwrap_or(0)).map(|(_, extent)| extent).collect();
        Self { content, knowledge }
    }

    pub fn length(&self) -> u64 {
        self.content.length()
    }

    /// Writes it with zeros for the unknown bytes.
    pub fn write_to(&self, output: &mut dyn Write, options: &ReadOptions) -> Result<()> {
        let (source, mut buffer): (&dyn Source, _) = (&self.content, vec![0; 64 << 10]);
        for (start, extent) in self.content.within(0..u64::MAX) {
            let end = start + extent.length();
            for at in (start..end).step_by(buffer.len()) {
                options.monitor.check()?;
                let count = (end - at).min(buffer.len() as u64) as usize;
                let chunk = &mut buffer[..count];
                if matches!(extent, Extent::Unknown(_)) {
                    chunk.fill(0);
                } else if source.fill(at, chunk)?.len() < count {
                    return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
                }
                output.write_all(chunk).map_err(Error::output)?;
            }
        }
        Ok(())
    }
}

/// Whether an encrypted stream failed only because its data ended.
fn has_run_out(error: &Error) -> bool {
    let ErrorKind::WrongPasswordOrDamage(cause) = error.kind() else { return false };
    matches!(**cause, ErrorKind::Decode(stop) if stop.fault == Fault::Truncated)
}
