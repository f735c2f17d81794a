//! Reads the table an entry at a time, since it can be far longer than any slice, and then decodes
//! a unit with one look-up.

use std::sync::Arc;

use super::table::{Codeword, Table};
use crate::codec::bit_reader::{BitReader, Carry};
use crate::codec::decoder::DecoderKind;
use crate::codec::experimental::shared::expander::{Expand, Pause, Sink, decoder};
use crate::codec::experimental::shared::low_first::{Halt, read_bits};
use crate::codec::fault::{Fault, StreamFlaw};

pub(crate) const DECODER: DecoderKind = decoder::<Huffman>();

#[derive(Clone, Default)]
struct Huffman {
    carry: Carry,
    stage: Stage,
}

#[derive(Clone, Default)]
enum Stage {
    #[default]
    Start,
    Table {
        table: Table,
        entries: usize,
    },
    /// Copies of the decoder share the code.
    Units(Arc<Code>),
}

impl Expand for Huffman {
    fn expand(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<Pause, Fault> {
        read_bits(input, &mut self.carry, |reader| {
            loop {
                if let Some(pause) = sink.pause() {
                    return Ok(pause);
                }
                self.stage.advance(reader, sink)?;
            }
        })
    }
}

impl Stage {
    fn advance(&mut self, reader: &mut BitReader, sink: &mut Sink) -> Result<(), Halt> {
        match self {
            Self::Start => {
                let (table, entries) = Table::read_start(reader)?;
                *self = Self::Table { table, entries };
            }
            Self::Table { table, entries } if table.lengths.len() < *entries => {
                table.read_entry(reader)?;
            }
            Self::Table { table, .. } if !table.is_valid() => {
                return Err(StreamFlaw::CodeTable.into());
            }
            Self::Table { table, .. } => *self = Self::Units(Arc::new(Code::new(table))),
            Self::Units(code) if code.is_wide => code.expand::<2>(reader, sink)?,
            Self::Units(code) => code.expand::<1>(reader, sink)?,
        }
        Ok(())
    }
}

/// A unit above the width of its code, so that one load gives both. The width is zero where the
/// code is longer than the look-up, or is none.
#[derive(Clone, Copy, Default)]
struct Slot(u32);

impl Slot {
    fn of(word: &Codeword) -> Self {
        Self(u32::from(word.value) << 16 | u32::from(word.width))
    }

    fn width(self) -> u32 {
        self.0 % 64
    }

    fn unit<const BYTES: usize>(self) -> [u8; BYTES] {
        std::array::from_fn(|index| self.0.to_be_bytes()[2 - BYTES + index])
    }
}

struct Code {
    /// Whether a unit is two bytes.
    is_wide: bool,
    /// By the next bits of input. Its length is a power of two.
    slots: Vec<Slot>,
    words: Vec<Codeword>,
}

/// Three codes from the look-up, of at most 16 bits each, fit in what one refill gives.
const UNITS_PER_REFILL: usize = 3;
/// The units decoded between two visits to the sink.
const UNITS_PER_BATCH: usize = 128 * UNITS_PER_REFILL;

impl Code {
    fn new(table: &Table) -> Self {
        let is_wide = table.block_bits.get() == 16;
        let words = table.unit_codewords();
        let longest = words.iter().map(|word| word.width).max().unwrap_or(0);
        let slot_bits = longest.min(if is_wide { 16 } else { 12 });
        let mut slots = vec![Slot::default(); 1 << slot_bits];
        for word in words.iter().filter(|word| word.width <= slot_bits) {
            let first = word.code.reverse_bits() as usize;
            for slot in slots[first..].iter_mut().step_by(1 << word.width) {
                *slot = Slot::of(word);
            }
        }
        Self { is_wide, slots, words }
    }

    /// Decodes up to a batch of units that are `BYTES` long.
    fn expand<const BYTES: usize>(
        &self,
        reader: &mut BitReader,
        sink: &mut Sink,
    ) -> Result<(), Halt> {
        let mut units = [[0; BYTES]; UNITS_PER_BATCH];
        let wanted = sink.room().div_ceil(BYTES).min(UNITS_PER_BATCH);
        let mut count = self.decode_groups(reader, &mut units[..wanted]);
        let mut outcome = Ok(());
        if count < wanted {
            outcome = self.decode_one(reader).map(|slot| units[count] = slot.unit());
            count += usize::from(outcome.is_ok());
        }
        let bytes = units[..count].as_flattened();
        let (content, padding) = bytes.split_at(sink.missing().min(bytes.len() as u64) as usize);
        sink.extend(content)?;
        if padding.iter().any(|&byte| byte != 0) {
            Err(StreamFlaw::Padding.into())
        } else {
            outcome
        }
    }

    /// Decodes groups of units for as long as the look-up has all their codes. Returns how many.
    fn decode_groups<const BYTES: usize>(
        &self,
        reader: &mut BitReader,
        units: &mut [[u8; BYTES]],
    ) -> usize {
        // A local copy stays in registers.
        let (mut local, mut count) = (*reader, 0);
        'groups: for group in units.as_chunks_mut::<UNITS_PER_REFILL>().0 {
            local.refill();
            for unit in group {
                let slot = self.look_up(local.peek());
                if slot.width() == 0 || local.consume(slot.width()).is_err() {
                    break 'groups;
                }
                *unit = slot.unit();
                count += 1;
            }
        }
        *reader = local;
        count
    }

    #[inline]
    fn look_up(&self, bits: u64) -> Slot {
        self.slots[bits as usize & (self.slots.len() - 1)]
    }

    /// Decodes a unit whose code may be of any length.
    fn decode_one(&self, reader: &mut BitReader) -> Result<Slot, Halt> {
        reader.refill();
        let code = (reader.peek() as u32).reverse_bits();
        let word = self.words[..self.words.partition_point(|word| word.code <= code)].last();
        let word = word.filter(|word| (code ^ word.code).leading_zeros() >= word.width.into());
        let slot = Slot::of(word.ok_or(StreamFlaw::UnknownCode)?);
        reader.consume(slot.width())?;
        Ok(slot)
    }
}
