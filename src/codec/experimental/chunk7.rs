//! `chunk7` (0xE007): bytes below 0x80, whose spare top bit is spent on runs or squeezed out.
//!
//! From Isaac Shiells Thomas, "Data Compression Algorithm Design", undated. It gives the method no
//! name; ours comes from its "7-byte-chunk", the seven runs that decide the kind of a block.
//!
//! # Format
//!
//! The stream is a series of blocks, told apart by the top bit of their first byte.
//!
//! **Top bit 0: a run block** (section 3.1). It holds seven runs, or fewer at the end of the output.
//! Bits 6 down to 0 of its first byte belong to the runs in order. They are set for runs longer than
//! 1, and must be clear for runs past the end. Each run is then a byte with its value in the low
//! seven bits and, if its bit was set, a byte with its length less 2. The encoder sets the top bit of
//! a value when another run follows in the block, and the decoder ignores it.
//!
//! **Top bit 1: a packed block** (section 3.2). The next two bits give its size. Values of 7 bits
//! follow at once, highest bit first, filling each byte from the top.
//!
//! | Size bits | Values | Bytes |
//! |---|--:|--:|
//! | `00` | 7 | 7, with four zeros of padding |
//! | `01` | 11 | 10 |
//! | `10` | 19 | 17 |
//! | `11` | 27 | 24 |
//!
//! The encoder looks at the next seven runs, cutting any at 257. If there are seven and all are
//! shorter than 3, it writes the largest packed block that stays clear of the next three equal bytes
//! and within the input. Otherwise it writes them as a run block.
//!
//! `03 74 04 1a 1a 35 64 00` becomes the packed block `80 fa 04 34 69 ae 40` and the run block
//! `00 00`.
//!
//! # Beside the paper
//!
//! - Its two largest packed blocks hold 18 values in 16 bytes and 25 in 22 (section 3.2.1.1). With
//!   the header those need 129 and 178 bits, and do not fit. Ours are the smallest that save the same
//!   two and three bytes.
//! - Its text sets the top bit of a value, to tell where the data ends (section 3.1.2), and its
//!   example leaves that bit clear (equation 8). Our decoder knows the size, and so reads both.
//! - It promises no growth (section 1.2), but its argument (section 3.1.4) leaves out a last run
//!   block with no run of 3. That is one byte longer than its content, as with its own equation 3. So
//!   a stream is at most one byte longer than its input.
//! - It does not say what becomes of a run over 257, or of those bytes of the seven runs that a
//!   packed block has no room for. We go on from the first byte that is not yet written.
//! - The copy that this was checked against lacks the drawing of a packed block's header, and gives
//!   no output for its two examples of packed blocks.

use std::io::{self, Write};

use super::shared::chunks::{BufferedOutput, buffered, with_lookahead};
use super::shared::expander::{Expand, Pause, Sink, decoder};
use super::shared::runs::leading;
use super::shared::top_first::padded;
use crate::codec::decoder::{DecoderKind, InputState};
use crate::codec::encoder::{EncodeError, EncoderKind};
use crate::codec::fault::{Fault, StreamFlaw};
use crate::codec::method::Method;

const RUNS_IN_BLOCK: usize = 7;
const LONGEST_RUN: usize = 257;
/// In a block's first byte: it is a packed one. In a run's value: another run follows.
const TOP_BIT: u8 = 0x80;

/// For each 2-bit code, the values in a packed block and its length in bytes.
const PACKED_SIZES: [(usize, usize); 4] = [(7, 7), (11, 10), (19, 17), (27, 24)];
const MOST_PACKED: usize = 27;

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(|input, output, compression| {
    buffered(output, compression, |output| {
        let mut offset = 0;
        with_lookahead(input, |chunk, input_state| {
            check_seven_bit(chunk, offset)?;
            let reserve =
                if input_state == InputState::More { RUNS_IN_BLOCK * LONGEST_RUN } else { 0 };
            let mut used = 0;
            while chunk.len() - used > reserve {
                used += write_block(&chunk[used..], output)?;
            }
            offset += used as u64;
            Ok(used)
        })
    })
});

fn check_seven_bit(chunk: &[u8], start: u64) -> Result<(), EncodeError> {
    // `is_ascii` is many times quicker than the search.
    match (!chunk.is_ascii()).then(|| chunk.iter().position(|byte| !byte.is_ascii())).flatten() {
        None => Ok(()),
        Some(at) => Err(EncodeError::Unencodable {
            method: Method::CHUNK7,
            byte: chunk[at],
            offset: start + at as u64,
        }),
    }
}

/// Writes the block that `ahead` starts with, and returns how many bytes it holds.
fn write_block(ahead: &[u8], output: &mut BufferedOutput) -> io::Result<usize> {
    let packable = before_triple(ahead);
    // Fourteen bytes without a triple are at least seven runs.
    if packable < 2 * RUNS_IN_BLOCK {
        let block = RunBlock::gather(ahead);
        if block.runs < RUNS_IN_BLOCK || block.covered > packable {
            output.write_all(&block.bytes[..block.length])?;
            return Ok(block.covered);
        }
    }
    let code = PACKED_SIZES[1..].iter().filter(|(values, _)| *values <= packable).count();
    let (values, length) = PACKED_SIZES[code];
    let mut block = pack(code as u32, &padded(ahead));
    if code == 0 {
        block[length - 1] &= 0xf0;
    }
    output.write_all(&block[..length])?;
    Ok(values)
}

/// The bytes before the first three equal ones or the end, counted as far as a block could hold.
fn before_triple(ahead: &[u8]) -> usize {
    let starts_triple = |bytes: &[u8]| (bytes[0] == bytes[1]) & (bytes[1] == bytes[2]);
    // With no early exit this becomes a few vector instructions, and settles most text.
    if let Some(near) = ahead.first_chunk::<34>()
        && !near.windows(3).fold(false, |found, bytes| found | starts_triple(bytes))
    {
        return MOST_PACKED;
    }
    let triple = ahead.windows(3).take(MOST_PACKED).position(starts_triple);
    triple.unwrap_or(ahead.len().min(MOST_PACKED))
}

/// The next seven runs, or all that remain, in their coded form.
struct RunBlock {
    bytes: [u8; 1 + 2 * RUNS_IN_BLOCK],
    length: usize,
    runs: usize,
    covered: usize,
}

impl RunBlock {
    fn gather(ahead: &[u8]) -> Self {
        let mut block = Self { bytes: [0; _], length: 1, runs: 0, covered: 0 };
        while block.runs < RUNS_IN_BLOCK && block.covered < ahead.len() {
            let rest = &ahead[block.covered..];
            let run = leading(&rest[..rest.len().min(LONGEST_RUN)], rest[0]);
            let is_last = block.runs + 1 == RUNS_IN_BLOCK || run == rest.len();
            block.bytes[0] |= u8::from(run > 1) << (6 - block.runs);
            block.bytes[block.length] = if is_last { rest[0] } else { rest[0] | TOP_BIT };
            block.bytes[block.length + 1] = run.saturating_sub(2) as u8;
            block.length += 1 + usize::from(run > 1);
            block.runs += 1;
            block.covered += run;
        }
        block
    }
}

/// The largest packed block, of which the others are prefixes. Its three header bits and three
/// values fill three bytes, and after them every eight values fill seven.
fn pack(code: u32, values: &[u8; MOST_PACKED]) -> [u8; 25] {
    let mut block = [0; 25];
    let head = values[..3].iter().fold(0b100 | code, |head, &value| head << 7 | u32::from(value));
    block[..4].copy_from_slice(&(head << 8).to_be_bytes());
    for (index, eight) in values[3..].as_chunks::<8>().0.iter().enumerate() {
        let mut word = u64::from_be_bytes(*eight);
        for (low_halves, gap) in HALVES {
            word = word & low_halves | (word & !low_halves) >> gap;
        }
        block[3 + 7 * index..][..8].copy_from_slice(&(word << 8).to_be_bytes());
    }
    block
}

/// The steps from eight 7-bit values in a byte each to 56 bits in a row: the low field of each
/// pair of fields, and the gap above it to close.
const HALVES: [(u64, u32); 3] =
    [(0x007f_007f_007f_007f, 1), (0x0000_3fff_0000_3fff, 2), (0x0000_0000_0fff_ffff, 4)];

fn unpack(block: &[u8; 25]) -> [u8; MOST_PACKED] {
    let mut values = [0; MOST_PACKED];
    let head = u32::from_be_bytes(padded(block));
    values[..3].copy_from_slice(&[22, 15, 8].map(|shift| (head >> shift) as u8 & !TOP_BIT));
    for (index, eight) in values[3..].as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let mut word = u64::from_be_bytes(padded(&block[3 + 7 * index..])) >> 8;
        for (low_halves, gap) in HALVES.into_iter().rev() {
            word = word & low_halves | (word & !low_halves) << gap;
        }
        *eight = word.to_be_bytes();
    }
    values
}

pub(crate) const DECODER: DecoderKind = decoder::<Chunk7>();

#[derive(Clone, Default)]
struct Chunk7 {
    /// The runs that the current block may still hold.
    runs_left: usize,
    /// Their header bits, the next run's at the top.
    long_runs: u8,
}

impl Expand for Chunk7 {
    fn expand(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<Pause, Fault> {
        loop {
            match sink.pause() {
                Some(Pause::Done) if self.long_runs != 0 => return Err(Fault::TooLong),
                Some(pause) => return Ok(pause),
                None => {}
            }
            let Some(&first) = input.first() else { return Ok(Pause::Starved) };
            let is_whole = if self.runs_left > 0 {
                self.expand_run(input, sink)?
            } else if first & TOP_BIT != 0 {
                expand_packed(usize::from(first >> 5 & 3), input, sink)?
            } else {
                *self = Self { runs_left: RUNS_IN_BLOCK, long_runs: first << 1 };
                *input = &input[1..];
                true
            };
            if !is_whole {
                return Ok(Pause::Starved);
            }
        }
    }
}

impl Chunk7 {
    /// Returns whether the input held all of the run.
    fn expand_run(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<bool, Fault> {
        let is_long = self.long_runs & TOP_BIT != 0;
        let Some(run) = input.split_off(..1 + usize::from(is_long)) else { return Ok(false) };
        *self = Self { runs_left: self.runs_left - 1, long_runs: self.long_runs << 1 };
        sink.run(run[0] & !TOP_BIT, run.get(1).map_or(1, |&extra| usize::from(extra) + 2))?;
        Ok(true)
    }
}

/// Returns whether the input held all of the block.
fn expand_packed(code: usize, input: &mut &[u8], sink: &mut Sink) -> Result<bool, Fault> {
    let (values, length) = PACKED_SIZES[code];
    let unpacked = unpack(&padded(input));
    let Some(block) = input.split_off(..length) else { return Ok(false) };
    if code == 0 && block[length - 1] & 0x0f != 0 {
        return Err(StreamFlaw::Padding.into());
    }
    sink.prefix(&unpacked, values)?;
    Ok(true)
}
