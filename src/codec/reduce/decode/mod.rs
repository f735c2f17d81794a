//! Decodes Reduce: follower sets turn bits into bytes, and those spell literals and matches.
//!
//! The two layers take turns over batches of bytes. The first then has no branch that depends on
//! the data, and notes where the escapes are, so that the second goes from match to match.

mod followers;

use std::sync::Arc;

use self::followers::FollowerSets;
use crate::codec::bit_reader::{BitReader, REFILL, rarely};
use crate::codec::decoder::DecoderKind;
use crate::codec::token::{Grammar, Stop, Token};
use crate::codec::window::{Syntax, WindowDecoder, Writer};
use crate::codec::{Method, StreamFormat};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Reduce>::boxed);

/// The byte that opens a match.
const ESCAPE: u8 = 144;
const SHORTEST_MATCH: usize = 3;
/// How many bytes, of nine bits at most, one refill covers.
const BYTES_PER_REFILL: usize = REFILL as usize / 9;
/// A power of two, above the number of bytes in a batch.
const BATCH: usize = 1024;
/// Literals are copied this many at a time.
const BLOCK: usize = 32;

#[derive(Clone, Default)]
pub(crate) struct Reduce {
    /// How many bits of the byte after an escape belong to the length.
    length_width: u32,
    /// The byte whose set the next one comes from.
    last: u8,
    /// Shared with checkpoints.
    sets: Arc<FollowerSets>,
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
        Arc::make_mut(&mut self.sets).read(input)
    }

    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        let mut batch = Batch::EMPTY;
        while output.has_room() {
            let mut ahead = *input;
            let filled = batch.fill(&self.sets, self.last, &mut ahead);
            let used = batch.expand(self.length_width, output);
            // Bytes beyond the last whole unit are read again, if they are wanted at all.
            if let Some(last) = used.checked_sub(1) {
                self.last = batch.bytes[last];
                input.skip(batch.ends[last].into())?;
            }
            if output.has_room() {
                if let Err(Stop::Failed(_)) = filled {
                    *input = ahead;
                }
                filled?;
            }
        }
        Ok(())
    }
}

impl Grammar for Reduce {
    /// Four bytes of nine bits.
    fn widest_token(&self) -> u64 {
        36
    }

    fn highest_context(&self) -> u8 {
        u8::MAX
    }

    #[inline]
    fn read_token(&self, last: &mut u8, input: &mut BitReader<'_>) -> Result<Token, Stop> {
        input.refill();
        parse_token(self.length_width, || {
            *last = self.sets.next(*last, input)?.0;
            Ok(*last)
        })
    }
}

/// Reads a token from the bytes that `next` gives.
#[inline(always)]
fn parse_token<E>(length_width: u32, mut next: impl FnMut() -> Result<u8, E>) -> Result<Token, E> {
    let first = next()?;
    let head = if first == ESCAPE { usize::from(next()?) } else { 0 };
    if head == 0 {
        return Ok(Token::Literal(first));
    }
    let longest = (1 << length_width) - 1;
    let extra = if head & longest == longest { next()?.into() } else { 0 };
    let distance = (head >> length_width << 8) + usize::from(next()?) + 1;
    Ok(Token::Match { distance, length: (head & longest) + extra + SHORTEST_MATCH })
}

/// Bytes on their way from the lower layer to the upper one.
struct Batch {
    count: usize,
    bytes: [u8; BATCH + BLOCK],
    /// For each byte, the bits that the batch has taken up to its end.
    ends: [u16; BATCH],
    /// The positions of the bytes that equal `ESCAPE`, and then `count`.
    escapes: [u16; BATCH],
}

impl Batch {
    const EMPTY: Self =
        Self { count: 0, bytes: [0; BATCH + BLOCK], ends: [0; BATCH], escapes: [0; BATCH] };

    /// Reads bytes until the batch is full or one cannot be read.
    #[inline(never)]
    fn fill(
        &mut self,
        sets: &FollowerSets,
        last: u8,
        input: &mut BitReader<'_>,
    ) -> Result<(), Stop> {
        let (mut reader, mut last) = (*input, last);
        let (mut count, mut escapes, mut end) = (0, 0, 0);
        let result = (0..(BATCH - 1) / BYTES_PER_REFILL).try_for_each(|_| {
            reader.refill();
            for _ in 0..BYTES_PER_REFILL {
                let width;
                (last, width) = sets.next(last, &mut reader)?;
                end += width;
                self.bytes[count % BATCH] = last;
                self.ends[count % BATCH] = end as u16;
                self.escapes[escapes % BATCH] = count as u16;
                escapes += usize::from(last == ESCAPE);
                count += 1;
            }
            Ok(())
        });
        self.escapes[escapes] = count as u16;
        (self.count, *input) = (count, reader);
        result
    }

    /// Writes whole units while `output` has room, and returns how many bytes they took.
    #[inline(never)]
    fn expand(&self, length_width: u32, output: &mut Writer<'_>) -> usize {
        let longest = (1 << length_width) - 1;
        let mut used = 0;
        output.locally(|output| {
            for escape in self.escapes.iter().map(|&at| usize::from(at) % BATCH) {
                // A byte inside a match can equal the escape.
                let Some(literals) = escape.checked_sub(used) else { continue };
                if !output.has_room_after(literals) {
                    used += output.fill_from(&self.bytes[used..escape]);
                    break;
                }
                output.extend::<BLOCK>(&self.bytes[used..], literals);
                used = escape;
                let [head, second, third] =
                    [1, 2, 3].map(|at| usize::from(self.bytes[escape + at]));
                let (size, extra, low) = match head {
                    0 => (2, 0, 0),
                    _ if head & longest == longest => (4, second, third),
                    _ => (3, 0, second),
                };
                if escape + size > self.count {
                    break;
                }
                used += size;
                if head == 0 {
                    rarely();
                    output.push(ESCAPE);
                } else {
                    let distance = (head >> length_width << 8) + low + 1;
                    output.copy(distance, (head & longest) + extra + SHORTEST_MATCH);
                }
            }
        });
        used
    }
}
