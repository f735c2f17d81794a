//! `mespotine-bits` (0xE006): `mespotine` over the input's bits, with 7-bit lengths.
//!
//! From section 2.6 of Meo Mespotine's paper. `mespotine.rs` has the reference.
//!
//! # Format
//!
//! The stream fills each byte from the low bit up, and zeros pad the last. It opens with a list of
//! two bits: the first *marks* the value 0, and the second the value 1. After the list, an unmarked
//! bit is one bit of output. A marked bit starts a run, whose length is the sum of what the length
//! fields after it add. A field has 7 bits, and is written low bit first.
//!
//! | Length field | Adds | Then |
//! |---|---|---|
//! | 0 to 126 | Its value plus 1 | The run ends |
//! | 127 | 127 | Another field follows |
//!
//! Runs cross the boundaries of bytes. A marked run of n takes 1 + 7⌈n / 127⌉ bits, and the encoder
//! marks a value if that saves bits over the whole input. So a stream is at most one byte longer than
//! its input.
//!
//! Twenty zero bytes, the paper's run of 160 bits, become `f9 83 00`. The byte `aa` becomes `54 01`.
//!
//! # Beside the paper
//!
//! - When it weighs a value, it charges 1/128 of a bit for each further length field, and so can mark
//!   a value that loses. We charge all 7 bits.
//! - It puts a run's value in the low bit and its length in the seven above, as we do. The order in
//!   which the input's bits are read, and the padding, are ours.

use std::io;

use super::shared::chunks::each_chunk;
use super::shared::expander::{Expand, Pause, Sink, decoder};
use super::shared::low_first::{Halt, read_bits};
use super::shared::top_first::{Packer, WIDEST, padded};
use crate::codec::bit_reader::{BitReader, Carry};
use crate::codec::bit_writer::BitWriter;
use crate::codec::decoder::DecoderKind;
use crate::codec::encoder::{EncodeError, EncoderKind, Rewind};
use crate::codec::fault::Fault;

const FIELD_BITS: u32 = 7;
/// As a length field: this many, and another field follows.
const CONTINUED: u64 = 127;

/// Whether length fields follow a 0 (the low bit) and a 1 (the next), as the stream lists them.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Marks(u8);

impl Marks {
    const NONE: Self = Self(0);

    /// Makes one pass, and marks the bits whose runs save in all.
    fn choose(input: &mut dyn Rewind) -> Result<Self, EncodeError> {
        let mut saved = [0_i128; 2];
        each_run(input, |bit, length| {
            let fields = if length <= CONTINUED { 1 } else { length.div_ceil(CONTINUED) };
            let coded = 1 + u64::from(FIELD_BITS) * fields;
            saved[usize::from(bit)] += i128::from(length) - i128::from(coded);
            Ok(())
        })?;
        Ok(Self(u8::from(saved[0] > 0) | u8::from(saved[1] > 0) << 1))
    }

    fn has(self, bit: bool) -> bool {
        self.0 >> u8::from(bit) & 1 != 0
    }
}

/// `width` times the same bit.
fn repeated(bit: bool, width: u32) -> u64 {
    (u64::from(bit) << width) - u64::from(bit)
}

/// Up to eight bytes as a number, whose low bit is the top bit of the first.
fn in_reading_order(bytes: &[u8]) -> u64 {
    u64::from_be_bytes(padded(bytes)).reverse_bits()
}

/// Makes one pass, and shows `visit` the bit and length of every run.
fn each_run(
    input: &mut dyn Rewind,
    mut visit: impl FnMut(bool, u64) -> io::Result<()>,
) -> Result<(), EncodeError> {
    // The current run, and the position of the next word, in bits.
    let (mut bit, mut start, mut position) = (false, 0, 0);
    each_chunk(input, |chunk| {
        for bytes in chunk.chunks(8) {
            let (word, width) = (in_reading_order(bytes), 8 * bytes.len() as u64);
            let mut changes = (word ^ (word << 1 | u64::from(bit))) & (u64::MAX >> (64 - width));
            while changes != 0 {
                let end = position + u64::from(changes.trailing_zeros());
                if end > start {
                    visit(bit, end - start)?;
                }
                (bit, start) = (!bit, end);
                changes &= changes - 1;
            }
            position += width;
        }
        Ok(())
    })?;
    if position > start {
        visit(bit, position - start)?;
    }
    Ok(())
}

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(|input, output, compression| {
    let marks = Marks::choose(input)?;
    input.restart()?;
    let mut writer = BitWriter::new(output);
    writer.put(marks.0.into(), 2)?;
    if marks == Marks::NONE {
        let mut copy = |bytes: &[u8]| writer.put(in_reading_order(bytes), 8 * bytes.len() as u32);
        each_chunk(input, |chunk| Ok(chunk.chunks(4).try_for_each(&mut copy)?))?;
    } else {
        each_run(input, |bit, length| write_run(bit, length, marks, &mut writer))?;
    }
    writer.finish()?;
    Ok(compression.method().into())
});

#[inline]
fn write_run(bit: bool, mut length: u64, marks: Marks, writer: &mut BitWriter) -> io::Result<()> {
    if marks.has(bit) {
        writer.put(bit.into(), 1)?;
        while length > CONTINUED {
            writer.put(CONTINUED, FIELD_BITS)?;
            length -= CONTINUED;
        }
        return writer.put(length - 1, FIELD_BITS);
    }
    while length > 0 {
        let width = length.min(BitWriter::MAX_BITS.into()) as u32;
        writer.put(repeated(bit, width), width)?;
        length -= u64::from(width);
    }
    Ok(())
}

pub(crate) const DECODER: DecoderKind = decoder::<MespotineBits>();

#[derive(Clone, Default)]
struct MespotineBits {
    carry: Carry,
    runs: Runs,
}

#[derive(Clone, Default)]
struct Runs {
    marks: Option<Marks>,
    /// The bit whose length field comes next.
    running: Option<bool>,
    packer: Packer,
}

impl Expand for MespotineBits {
    fn expand(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<Pause, Fault> {
        read_bits(input, &mut self.carry, |reader| self.runs.expand(reader, sink))
    }
}

impl Runs {
    fn expand(&mut self, reader: &mut BitReader, sink: &mut Sink) -> Result<Pause, Halt> {
        let marks = match self.marks {
            Some(marks) => marks,
            None => *self.marks.insert(Marks(reader.read(2)?)),
        };
        loop {
            match (self.packer.pause(sink)?, self.running) {
                (Some(Pause::Done), Some(_)) => return Err(Fault::TooLong.into()),
                (Some(pause), _) => return Ok(pause),
                (None, Some(bit)) => self.expand_field(bit, reader, sink)?,
                (None, None) => self.copy_unmarked(marks, reader, sink)?,
            }
        }
    }

    #[inline]
    fn expand_field(
        &mut self,
        bit: bool,
        reader: &mut BitReader,
        sink: &mut Sink,
    ) -> Result<(), Halt> {
        let field = u64::from(reader.read(FIELD_BITS)?);
        self.running = (field == CONTINUED).then_some(bit);
        let mut length = CONTINUED.min(field + 1) as u32;
        while length > 0 {
            let width = length.min(WIDEST);
            self.packer.emit(repeated(bit, width), width, sink)?;
            length -= width;
        }
        Ok(())
    }

    /// Copies the bits that stand for themselves, or starts a run if there are none.
    #[inline]
    fn copy_unmarked(
        &mut self,
        marks: Marks,
        reader: &mut BitReader,
        sink: &mut Sink,
    ) -> Result<(), Halt> {
        reader.refill();
        let bits = reader.peek();
        let all_if = |bit| if marks.has(bit) { u64::MAX } else { 0 };
        let marked = !bits & all_if(false) | bits & all_if(true);
        if marked & 1 != 0 {
            self.running = Some(reader.read(1)? != 0);
            return Ok(());
        }
        let mut width = self.packer.missing(sink).min(WIDEST.into()) as u32;
        width = width.min(marked.trailing_zeros());
        if reader.consume(width).is_err() {
            width = 1;
            reader.consume(width)?;
        }
        Ok(self.packer.emit(bits.reverse_bits() >> (u64::BITS - width), width, sink)?)
    }
}
