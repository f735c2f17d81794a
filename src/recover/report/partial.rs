//! What is written of a member that has holes: the parts that decode, each where it belongs.

use std::io::{self, Write};
use std::ops::Range;

use crate::cipher::witnesses::stops_at_noise;
use crate::codec::Method;
use crate::codec::decoder::MemoryLimit;
use crate::codec::fault::Fault;
use crate::codec::resync::{self, Anchor, Bounds, Segment, Subject};
use crate::codec::rules::Habits;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limit;
use crate::read::ReadOptions;
use crate::recover::evidence::Layout;
use crate::recover::hypothesis::Hypothesis;
use crate::storage::extents::{Extent, Extents};
use crate::storage::source::Source;

/// The memory that reading around holes takes for each byte of content: three bytes while it is
/// decoded (see [`Bounds`]), and one to lay it out.
const MEMORY_A_BYTE: u64 = 4;
/// ZipCrypto's check byte passes one wrong password in 256. If this many decrypted bytes also
/// decode without a fault, the password is taken to be right. The number is a judgement: a higher
/// one is surer, and gives nothing for more members whose first hole comes early.
const CONVINCING_LENGTH: u64 = 256;

/// What is written to a `.partial` file.
pub(in crate::recover) struct PartialContent {
    /// It ends with its last byte that is not unknown.
    content: Extents,
    /// What was decoded, each part with the offset at which it is written and without its bytes.
    /// `None` for stored data, which is its own content.
    pub segments: Option<Vec<(Range<u64>, Segment)>>,
}

impl PartialContent {
    /// `None` if nothing can be said of it, or the data is too large to be held in memory.
    pub fn new(
        hypothesis: &Hypothesis,
        layout: &Layout,
        habits: &Habits,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let entry = &hypothesis.entry;
        let segments = match (entry.method(), entry.cipher()) {
            (Method::STORE, None) if entry.size() == entry.compressed_size() => {
                return Ok(Some(Self::stored(layout, entry.size())));
            }
            (Method::STORE, _) => None,
            (_, None) => compressed(hypothesis, layout, habits, options)?,
            (_, Some(_)) => encrypted(hypothesis, layout, options)?,
        };
        options.monitor.check()?;
        Ok(segments.map(|segments| Self::of_segments(segments, entry.size())))
    }

    /// Lays `segments` out. Those of no known place are spread evenly over the gap that they lie in.
    fn of_segments(segments: Vec<Segment>, size: u64) -> Self {
        let (mut content, mut laid) = (Extents::default(), Vec::new());
        let tail_start = segments.iter().skip(1).find_map(|segment| segment.offset);
        let gap_end = tail_start.unwrap_or(size);
        let unplaced = || segments.iter().filter(|segment| segment.offset.is_none());
        let filled: u64 = unplaced().map(|segment| segment.bytes.len() as u64).sum();
        let spaces = unplaced().count() as u64 + 1;
        let mut spacing = None;
        for mut segment in segments {
            let mut bytes = std::mem::take(&mut segment.bytes);
            let start = match segment.offset {
                Some(offset) => offset,
                None => {
                    // Without a tail, the gap follows only from the stated size, which may be huge.
                    // So no space is wider than the content that it sets apart.
                    let free = gap_end.saturating_sub(content.length()).checked_sub(filled);
                    let even = free.map(|free| (free / spaces).min(filled));
                    let Some(space) = *spacing.get_or_insert(even) else { continue };
                    content.length() + space
                }
            };
            // What the head decodes to behind damage gives way to the tail.
            if segment.anchor == Anchor::Start {
                bytes.truncate(usize::try_from(gap_end).unwrap_or(usize::MAX));
            }
            let space = Extent::Unknown(start.saturating_sub(content.length()));
            content.extend([space, Extent::literal(bytes)]);
            laid.push((start..content.length(), segment));
        }
        Self { content, segments: Some(laid) }
    }

    fn stored(layout: &Layout, size: u64) -> Self {
        let present = layout.stretches().filter(|(_, basis)| !basis.is_hole());
        let end = present.last().map_or(0, |(range, _)| range.end.min(size));
        let content = layout.data.within(0..end).map(|(_, extent)| extent).collect();
        Self { content, segments: None }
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

/// Decodes the pieces between the holes.
fn compressed(
    hypothesis: &Hypothesis,
    layout: &Layout,
    habits: &Habits,
    options: &ReadOptions,
) -> Result<Option<Vec<Segment>>> {
    let (entry, memory) = (&hypothesis.entry, options.limits.get(Limit::Memory));
    let lost: u64 = layout.data.unknown().map(|hole| hole.end - hole.start).sum();
    // Under PKZIP 1.01's bug the stream may mean either of two things, and no CRC tells which.
    if layout.data.length() - lost > memory / MEMORY_A_BYTE
        || entry.packing.format.pkzip101_reading().is_some()
    {
        return Ok(None);
    }
    let is_cancelled = &|| options.monitor.is_cancelled();
    let bounds =
        Bounds { max_output: memory / MEMORY_A_BYTE, memory: MemoryLimit(memory), is_cancelled };
    let (format, hazard) = (entry.packing.format, layout.hazard());
    let subject = Subject { format, size: entry.size(), habits, hazard };
    layout.read_stream(
        |basis| basis.is_hole(),
        |it| Some(resync::read_around_holes(subject, it, bounds)),
    )
}

/// Decodes up to the first hole or doubt, as each byte of a cipher's stream depends on those before
/// it. With no CRC to confirm the password, that takes a decoder of ours which runs out of data
/// without a fault.
fn encrypted(
    hypothesis: &Hypothesis,
    layout: &Layout,
    options: &ReadOptions,
) -> Result<Option<Vec<Segment>>> {
    let stop = layout.stretches().find(|(_, basis)| basis.is_hole() || basis.is_doubted());
    let length = stop.map_or(0, |(range, _)| range.start);
    let method = hypothesis.entry.method();
    if length < CONVINCING_LENGTH
        || !stops_at_noise(method)
        || method.decoder().resumable().is_none()
    {
        return Ok(None);
    }
    let mut start = hypothesis.with_data(layout.data.clone(), []);
    start.entry.sums.compressed_size = length;
    let (mut bytes, most) = (Vec::new(), options.limits.get(Limit::Memory) / MEMORY_A_BYTE);
    let result = start.decode(&layout.data, options, &mut |chunk| {
        bytes.extend_from_slice(chunk);
        (bytes.len() as u64 <= most).then_some(()).ok_or(io::ErrorKind::OutOfMemory.into())
    });
    Ok(result
        .is_err_and(|it| has_run_out(&it))
        .then(|| vec![Segment::unchecked_head(&bytes, layout.hazard())]))
}

/// Whether an encrypted stream failed only because its data ended.
fn has_run_out(error: &Error) -> bool {
    let ErrorKind::WrongPasswordOrDamage(cause) = error.kind() else { return false };
    matches!(**cause, ErrorKind::Decode(stop) if stop.fault == Fault::Truncated)
}
