//! The table of code lengths at the start of a stream, and the code that it stands for.

use crate::codec::bit_reader::{BitReader, low_bits};
use crate::codec::experimental::shared::low_first::Halt;
use crate::codec::fault::StreamFlaw;
use crate::codec::settings::BlockBits;

pub const LONGEST_CODE: u8 = 32;
const SIZE_FIELD_BITS: u32 = 3;
/// The largest number in a table, 65,536, has this many bits after its first.
const LONGEST_GAMMA: u32 = 16;

/// A value, and the number of bits that it is written in.
pub type Field = (u64, u32);

/// A value that occurs, and its code, which starts at the top of `code`.
#[derive(Clone, Copy, Default)]
pub struct Codeword {
    pub value: u16,
    pub width: u8,
    pub code: u32,
}

/// The blocks that occur, in ascending order, each with the length of its code.
#[derive(Clone)]
pub struct Table {
    pub block_bits: BlockBits,
    pub lengths: Vec<(u16, u8)>,
}

impl Table {
    /// The table as it is written.
    pub fn fields(&self) -> impl Iterator<Item = Field> {
        let bits = self.block_bits.get();
        let size = (bits.ilog2().into(), SIZE_FIELD_BITS);
        let count = (self.lengths.len() as u64 - 1, bits.into());
        let entries = self.lengths.iter().enumerate().flat_map(|(index, &(block, length))| {
            let (lowest, previous) = self.after(index);
            let change = i32::from(length) - i32::from(previous);
            let folded = 2 * change.unsigned_abs() + u32::from(change <= 0);
            [gamma(u32::from(block) - lowest + 1), gamma(folded)]
        });
        [size, count].into_iter().chain(entries)
    }

    /// What the entry after the first `count` is relative to: its lowest block, and a length.
    fn after(&self, count: usize) -> (u32, u8) {
        let last = self.lengths[..count].last();
        last.map_or((0, self.block_bits.get()), |&(block, length)| (u32::from(block) + 1, length))
    }

    /// Reads the first two fields, or nothing. Returns an empty table, and its number of entries.
    pub fn read_start(reader: &mut BitReader) -> Result<(Self, usize), Halt> {
        let mut ahead = *reader;
        let size = usize::from(ahead.read(SIZE_FIELD_BITS)?);
        let block_bits = *BlockBits::ALL.get(size).ok_or(StreamFlaw::BlockSize)?;
        let count = read_number(&mut ahead, block_bits.get().into())? as usize + 1;
        *reader = ahead;
        Ok((Self { block_bits, lengths: Vec::new() }, count))
    }

    /// Reads a whole entry, or nothing.
    pub fn read_entry(&mut self, reader: &mut BitReader) -> Result<(), Halt> {
        let mut ahead = *reader;
        let (lowest, previous) = self.after(self.lengths.len());
        let block = lowest + read_gamma(&mut ahead)? - 1;
        let folded = read_gamma(&mut ahead)? as i32;
        let length = i32::from(previous) + if folded % 2 == 0 { folded / 2 } else { -(folded / 2) };
        *reader = ahead;
        if block >> self.block_bits.get() != 0 || !(1..=LONGEST_CODE.into()).contains(&length) {
            return Err(StreamFlaw::CodeTable.into());
        }
        self.lengths.push((block as u16, length as u8));
        Ok(())
    }

    /// Whether the code is complete, or is the one bit of a lone block.
    pub fn is_valid(&self) -> bool {
        let shares = self.lengths.iter().map(|&(_, length)| 1_u64 << (LONGEST_CODE - length));
        matches!(self.lengths[..], [(_, 1)]) || shares.sum::<u64>() == 1 << LONGEST_CODE
    }

    /// The codewords of the units, in the order of their codes. The table must be valid, which
    /// keeps the code of a byte within 30 bits.
    pub fn unit_codewords(&self) -> Vec<Codeword> {
        let (blocks, bits) = (self.block_codewords(), self.block_bits.get());
        let mut units = blocks.clone();
        for _ in 1..8 / bits {
            let join = |first: Codeword, second: &Codeword| Codeword {
                value: first.value << bits | second.value,
                width: first.width + second.width,
                code: first.code | second.code >> first.width,
            };
            let longer = |&first| blocks.iter().map(move |second| join(first, second));
            units = units.iter().flat_map(longer).collect();
        }
        units
    }

    /// The canonical code: shorter codes come first, and equal ones go by their blocks.
    fn block_codewords(&self) -> Vec<Codeword> {
        let mut lengths = self.lengths.clone();
        lengths.sort_by_key(|&(_, length)| length);
        let mut next = 0_u32;
        let assign = |(value, width): (u16, u8)| {
            let code = next;
            next = next.wrapping_add(1 << (LONGEST_CODE - width));
            Codeword { value, width, code }
        };
        lengths.into_iter().map(assign).collect()
    }
}

/// Elias's gamma code: a zero for each bit of `number` after its first, a one, and those bits.
fn gamma(number: u32) -> Field {
    let extra = number.ilog2();
    ((u64::from(number ^ 1 << extra) << 1 | 1) << extra, 2 * extra + 1)
}

fn read_gamma(reader: &mut BitReader) -> Result<u32, Halt> {
    reader.refill();
    let extra = reader.peek().trailing_zeros();
    reader.consume(extra.min(LONGEST_GAMMA) + 1)?;
    if extra > LONGEST_GAMMA {
        return Err(StreamFlaw::CodeTable.into());
    }
    Ok(1 << extra | read_number(reader, extra)?)
}

fn read_number(reader: &mut BitReader, width: u32) -> Result<u32, Halt> {
    reader.refill();
    let number = low_bits(reader.peek(), width) as u32;
    reader.consume(width)?;
    Ok(number)
}
