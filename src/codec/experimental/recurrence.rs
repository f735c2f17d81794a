//! `recurrence` (0xE001): a byte, then a bitmap of where it recurs among the bytes not yet claimed.
//!
//! From James A. Riechel, "A new compression and decompression algorithm for files and packets",
//! 30 November 2007.
//!
//! # Format
//!
//! The *queue* holds, in order, the positions of the output that no token has claimed yet. The
//! decoder reads tokens until it is empty.
//!
//! | Token | Meaning |
//! |---|---|
//! | A byte other than `00` | A literal, which claims the first position of the queue |
//! | `00 00` | The literal 0 |
//! | `00`, a length L from 1 to 255, and L bytes | A bitmap over the next 8L positions of the queue |
//!
//! A bitmap's first position is the top bit of its first byte. Each 1 claims its position for the
//! value of the literal just before. It is an error if a bitmap does not directly follow a literal,
//! or has a 1 past the end of the output. One that saves nothing, or ends in zero bytes, is valid.
//!
//! The encoder writes the first byte of the queue as a literal, and maps where that value stands
//! among the next 2,040. It cuts the bitmap after the byte that holds the last 1, and writes it only
//! if the ones outnumber the token's L + 2 bytes (Figure 2, line 22).
//!
//! Nine zero bytes become `00 00 00 01 ff`. `ABAB` becomes `41 42 41 42`, though
//! `41 00 01 40 42 00 01 80` decodes to it too (section 2).
//!
//! # Beside the paper
//!
//! - Its pseudo-code fills a bitmap's bytes from the low bit (Figure 1, line 10; Figure 3, line 25),
//!   and all its examples from the top bit. We follow the examples.
//! - Line 35 of Figure 3 tests for a claimed position where it needs an unclaimed one, and so would
//!   never record what a bitmap has claimed. We record it.
//! - It scans the whole window for every literal. We keep a count of each value in the window, which
//!   gives the same stream sooner.
//!
//! # Time
//!
//! Both sides keep their queue in one piece, and close the gaps that a bitmap leaves by moving the
//! entries before them towards the back. That costs eight moves for each byte of bitmap, and the
//! encoder's bitmaps claim more bytes than they take, so time is linear.

use std::io::{self, Write};

use memchr::memrchr;

use super::shared::chunks::{BufferedOutput, buffered, with_lookahead};
use super::shared::expander::{Expand, Pause, Sink, decoder};
use super::shared::runs::zero_bytes;
use super::shared::top_first::padded;
use crate::codec::decoder::{DecoderKind, InputState};
use crate::codec::encoder::EncoderKind;
use crate::codec::fault::{Fault, StreamFlaw};

const LONGEST_BITMAP: usize = 255;
const WINDOW: usize = 8 * LONGEST_BITMAP;
/// Followed by 0, the byte 0. Followed by any other length, a bitmap of that length.
const ESCAPE: u8 = 0;

/// Removes the entries that `bitmap` marks, passing each to `claim`, and moves the others to the
/// back in order. Returns how many were removed: the queue now starts there.
#[inline]
fn remove_marked<T: Copy>(queue: &mut [T], bitmap: &[u8], mut claim: impl FnMut(T)) -> usize {
    let mut back = queue.len();
    for (group, &marks) in bitmap.iter().enumerate().rev() {
        let start = 8 * group;
        let count = queue.len().saturating_sub(start).min(8);
        let mut marked = marks;
        while marked != 0 {
            claim(queue[start + 7 - marked.trailing_zeros() as usize]);
            marked &= marked - 1;
        }
        if marks == u8::MAX {
            continue;
        }
        // Every entry is copied, and a marked one is then overwritten: no branch to mispredict.
        let mut move_back = |count| {
            for index in (0..count).rev() {
                queue[back - 1] = queue[start + index];
                back -= usize::from(marks & (0x80 >> index) == 0);
            }
        };
        // Nearly all groups are whole, and a fixed count lets the compiler unroll the loop.
        if count == 8 { move_back(8) } else { move_back(count) }
    }
    back
}

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(|input, output, compression| {
    buffered(output, compression, |output| {
        with_lookahead(input, |queue, input_state| Ok(encode_chunk(queue, input_state, output)?))
    })
});

/// Codes heads while their whole window is at hand. Returns where the queue then starts.
fn encode_chunk(
    queue: &mut [u8],
    input_state: InputState,
    output: &mut BufferedOutput,
) -> io::Result<usize> {
    let reserve = if input_state == InputState::More { WINDOW } else { 0 };
    // How often each value occurs in `queue[head..counted]`.
    let mut counts = [0_u16; 256];
    let (mut head, mut counted) = (0, 0);
    while queue.len() - head > reserve {
        let end = queue.len().min(head + 1 + WINDOW);
        queue[counted..end].iter().for_each(|&value| counts[usize::from(value)] += 1);
        counted = end;
        let value = queue[head];
        head += 1;
        let count = &mut counts[usize::from(value)];
        *count -= 1;
        output.write_all(&[value])?;
        if value == ESCAPE {
            output.write_all(&[0])?;
        }
        if let Some(span) = paying_span(&queue[head..end], value, usize::from(*count)) {
            head += write_bitmap(&mut queue[head..head + span], value, output)?;
            *count = 0;
        }
    }
    Ok(head)
}

/// How far a bitmap of `value` would reach, if it would save anything. The count alone rules out
/// rare values, and the search for the others starts at the far end, where it soon stops.
#[inline]
fn paying_span(window: &[u8], value: u8, count: usize) -> Option<usize> {
    if count <= 3 {
        return None;
    }
    let span = memrchr(value, window)? + 1;
    (span.div_ceil(8) + 2 < count).then_some(span)
}

/// Writes where `value` stands in `span` and removes it from there. Returns how often that was.
fn write_bitmap(span: &mut [u8], value: u8, output: &mut BufferedOutput) -> io::Result<usize> {
    /// Multiplies the low bit of each byte into the top byte, the first byte's highest.
    const GATHER: u64 = 0x8040_2010_0804_0201;
    let mut bitmap = [0; LONGEST_BITMAP];
    let bitmap = &mut bitmap[..span.len().div_ceil(8)];
    for (marks, group) in bitmap.iter_mut().zip(span.chunks(8)) {
        let equal = zero_bytes(u64::from_le_bytes(padded(group)) ^ u64::from_le_bytes([value; 8]));
        *marks = ((equal >> 7).wrapping_mul(GATHER) >> 56) as u8 & (u8::MAX << (8 - group.len()));
    }
    output.write_all(&[ESCAPE, bitmap.len() as u8])?;
    output.write_all(bitmap)?;
    Ok(remove_marked(span, bitmap, drop))
}

pub(crate) const DECODER: DecoderKind = decoder::<Recurrence>();

/// The output from its first undelivered byte to the last that a bitmap has reached.
///
/// A gap leaves the queue within `WINDOW` literals, each of which reaches at most `WINDOW + 1`
/// bytes further, so this stays under 4.2 MB whatever the stream holds.
#[derive(Default)]
struct Recurrence {
    /// The first `delivered` bytes are dead, and are dropped once they are the greater part.
    pending: Vec<u8>,
    delivered: usize,
    /// From `next_gap` on, the positions in `pending` that are still empty.
    gaps: Vec<u32>,
    next_gap: usize,
    /// The last literal, if a bitmap may still follow it.
    head: Option<u8>,
}

/// Copies only what is live.
impl Clone for Recurrence {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.pending.clear();
        self.pending.extend_from_slice(&source.pending[source.delivered..]);
        self.gaps.clear();
        let gaps = source.gaps[source.next_gap..].iter();
        self.gaps.extend(gaps.map(|gap| gap - source.delivered as u32));
        (self.delivered, self.next_gap, self.head) = (0, 0, source.head);
    }
}

impl Expand for Recurrence {
    fn expand(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<Pause, Fault> {
        let size = sink.missing().saturating_add(self.delivered as u64);
        let outcome = self.fill(input, self.delivered + sink.room(), size);
        let complete = self.complete();
        sink.extend(&self.pending[self.delivered..complete])?;
        self.delivered = complete;
        self.drop_delivered();
        outcome.map(|pause| sink.pause().filter(|&end| end == Pause::Done).unwrap_or(pause))
    }
}

impl Recurrence {
    /// How far `pending` has no gap.
    #[inline]
    fn complete(&self) -> usize {
        self.gaps.get(self.next_gap).map_or(self.pending.len(), |&gap| gap as usize)
    }

    /// Decodes until `pending` is complete up to `goal`. It must not grow past `size`.
    fn fill(&mut self, input: &mut &[u8], goal: usize, size: u64) -> Result<Pause, Fault> {
        while self.complete() < goal {
            match **input {
                [] | [ESCAPE] => return Ok(Pause::Starved),
                [ESCAPE, length @ 1..=u8::MAX, ..] => {
                    let Some(coded) = input.split_off(..2 + usize::from(length)) else {
                        return Ok(Pause::Starved);
                    };
                    self.place_bitmap(&coded[2..], size)?;
                }
                [value, ..] => {
                    *input = &input[1 + usize::from(value == ESCAPE)..];
                    self.place_literal(value);
                }
            }
        }
        Ok(Pause::Full)
    }

    #[inline]
    fn place_literal(&mut self, value: u8) {
        self.head = Some(value);
        if let Some(&gap) = self.gaps.get(self.next_gap) {
            self.pending[gap as usize] = value;
            self.next_gap += 1;
        } else {
            self.pending.push(value);
        }
    }

    fn place_bitmap(&mut self, bitmap: &[u8], size: u64) -> Result<(), Fault> {
        let value = self.head.take().ok_or(StreamFlaw::StrayBitmap)?;
        let Some(last) = bitmap.iter().rposition(|&marks| marks != 0) else { return Ok(()) };
        let span = 8 * (last + 1) - bitmap[last].trailing_zeros() as usize;
        if self.next_gap > WINDOW {
            self.gaps.drain(..std::mem::take(&mut self.next_gap));
        }
        let start = self.pending.len();
        let end = start + span.saturating_sub(self.gaps.len() - self.next_gap);
        if end as u64 > size {
            return Err(Fault::TooLong);
        }
        self.gaps.extend(start as u32..end as u32);
        self.pending.resize(end, 0);
        let (queue, pending) = (&mut self.gaps[self.next_gap..][..span], &mut self.pending[..]);
        self.next_gap +=
            remove_marked(queue, &bitmap[..=last], |gap| pending[gap as usize] = value);
        Ok(())
    }

    fn drop_delivered(&mut self) {
        if self.delivered > self.pending.len() / 2 + WINDOW {
            let dead = std::mem::take(&mut self.delivered);
            self.pending.drain(..dead);
            self.gaps[self.next_gap..].iter_mut().for_each(|gap| *gap -= dead as u32);
        }
    }
}
