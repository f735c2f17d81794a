//! Decodes Reduce: follower sets turn bits into bytes, and those spell literals and matches.

use std::hint::select_unpredictable;
use std::sync::Arc;

use crate::codec::bit_reader::{BitReader, low_bits};
use crate::codec::decoder::DecoderKind;
use crate::codec::fault::Fault;
use crate::codec::window::{Stop, Syntax, WindowDecoder, Writer};
use crate::codec::{Method, StreamFormat};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Reduce>::boxed);

/// The byte that opens a match.
const ESCAPE: u8 = 144;
const LARGEST_SET: usize = 32;
const SHORTEST_MATCH: usize = 3;
/// What an index past the end of its set finds.
const NO_FOLLOWER: u16 = 0x100;

#[derive(Clone, Default)]
struct Reduce {
    /// How many bits of the byte after an escape belong to the length.
    length_width: u32,
    /// The byte whose set the next one comes from.
    last: u8,
    /// Shared with checkpoints.
    sets: Arc<FollowerSets>,
}

#[derive(Clone)]
struct FollowerSets {
    /// The bits that a flag and an index take together, or 0 for an empty set.
    widths: [u8; 256],
    /// Each set repeats to fill its row, so that a look-up need not wait for the set's width.
    followers: [[u16; LARGEST_SET]; 256],
}

impl Default for FollowerSets {
    fn default() -> Self {
        Self { widths: [0; 256], followers: [[NO_FOLLOWER; LARGEST_SET]; 256] }
    }
}

impl FollowerSets {
    fn read_set(&mut self, byte: usize, input: &mut BitReader<'_>) -> Result<(), Stop> {
        let count = input.read(6)?;
        if usize::from(count) > LARGEST_SET {
            return Err(Fault::FollowerSetTooLarge(count).into());
        }
        if count == 0 {
            self.widths[byte] = 0;
            return Ok(());
        }
        let period = usize::from(count).next_power_of_two().max(2);
        self.widths[byte] = 1 + period.ilog2() as u8;
        let mut set = [NO_FOLLOWER; LARGEST_SET];
        for follower in &mut set[..count.into()] {
            *follower = input.read(8)?.into();
        }
        self.followers[byte] = std::array::from_fn(|index| set[index & (period - 1)]);
        Ok(())
    }

    /// Reads the byte after `last`. Which of its three forms comes next is close to random, so
    /// all are worked out and one is picked without a branch.
    #[inline(always)]
    fn next(&self, last: u8, input: &mut BitReader<'_>) -> Result<u8, Stop> {
        let bits = input.peek();
        let width = u32::from(self.widths[usize::from(last)]);
        let follower = self.followers[usize::from(last)][(bits >> 1) as usize % LARGEST_SET];
        let flagged = bits & 1 == 1;
        let byte = select_unpredictable(flagged, u16::from((bits >> 1) as u8), follower);
        let byte = select_unpredictable(width == 0, u16::from(bits as u8), byte);
        let taken = select_unpredictable(flagged, 9, width);
        input.consume(select_unpredictable(width == 0, 8, taken))?;
        u8::try_from(byte).map_err(|_| Fault::NoSuchFollower.into())
    }
}

impl Syntax for Reduce {
    const HISTORY: usize = 4096;

    fn reset(&mut self, format: StreamFormat) {
        self.length_width = match format.method() {
            Method::REDUCE1 => 7,
            Method::REDUCE2 => 6,
            Method::REDUCE3 => 5,
            _ => 4,
        };
        self.last = 0;
    }

    fn read_header(&mut self, input: &mut BitReader<'_>) -> Result<(), Stop> {
        let sets = Arc::make_mut(&mut self.sets);
        (0..256).rev().try_for_each(|byte| sets.read_set(byte, input))
    }

    #[inline(always)]
    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        let sets = &*self.sets;
        while output.has_room() {
            input.refill();
            let start = *input;
            match read_unit(sets, self.last, self.length_width, input, output) {
                Ok(last) => self.last = last,
                Err(Stop::Starved) => {
                    *input = start;
                    return Err(Stop::Starved);
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn read_unit(
    sets: &FollowerSets,
    last: u8,
    length_width: u32,
    input: &mut BitReader<'_>,
    output: &mut Writer<'_>,
) -> Result<u8, Stop> {
    let byte = sets.next(last, input)?;
    if byte != ESCAPE {
        output.push(byte);
        return Ok(byte);
    }
    let head = sets.next(ESCAPE, input)?;
    if head == 0 {
        output.push(ESCAPE);
        return Ok(head);
    }
    let mut length = low_bits(head.into(), length_width);
    let mut last = sets.next(head, input)?;
    if length == low_bits(u64::MAX, length_width) {
        length += usize::from(last);
        last = sets.next(last, input)?;
    }
    let distance = (usize::from(head) >> length_width << 8) + usize::from(last) + 1;
    output.copy(distance, length + SHORTEST_MATCH);
    Ok(last)
}
