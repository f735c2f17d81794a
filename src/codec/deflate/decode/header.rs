//! The header of a Deflate block (RFC 1951 3.2.3 to 3.2.7).

use std::sync::Arc;

use super::codes::{Codes, DISTANCE_SYMBOLS, FIXED, LITERAL_SYMBOLS, assign_complete};
use crate::codec::bit_reader::{BitReader, low_bits};
use crate::codec::canonical::{Canonical, Polarity};
use crate::codec::fault::Fault;
use crate::codec::token::Stop;

/// The symbols of the code that describes the other two, in the order that their widths come in.
const WIDTH_SYMBOLS: [u8; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/// Symbols below this one are widths. It repeats the last width, and the two above it give zeros.
const REPEAT: u8 = 16;
const LONGEST_RUN: usize = 138;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockKind {
    /// So many bytes as they are.
    Stored(u16),
    Fixed,
    Dynamic,
}

/// What the latest header said.
#[derive(Clone)]
pub(crate) struct Block {
    pub kind: BlockKind,
    pub is_last: bool,
    /// Shared with checkpoints.
    dynamic: Arc<Codes>,
}

impl Default for Block {
    fn default() -> Self {
        Self { kind: BlockKind::Fixed, is_last: false, dynamic: Arc::default() }
    }
}

impl Block {
    /// The codes of a block that is not stored.
    #[inline]
    pub fn codes(&self) -> &Codes {
        if self.kind == BlockKind::Fixed { &FIXED } else { &self.dynamic }
    }

    /// Becomes the block whose header comes next.
    pub fn read_header(&mut self, input: &mut BitReader<'_>) -> Result<(), Stop> {
        let flags = input.read(3)?;
        self.is_last = flags & 1 == 1;
        self.kind = match flags >> 1 {
            0 => BlockKind::Stored(read_stored_length(input)?),
            1 => BlockKind::Fixed,
            2 => {
                input.locally(|input| self.read_codes(input))?;
                BlockKind::Dynamic
            }
            _ => return Err(Fault::ReservedBlockType.into()),
        };
        Ok(())
    }

    /// Reads the number of codes in each alphabet, and then all their widths as one list. The
    /// specification stops at 286 and 30 codes, but PKZIP 1.93a wrote up to 288 and 32.
    #[inline]
    fn read_codes(&mut self, input: &mut BitReader<'_>) -> Result<(), Stop> {
        let literals = usize::from(input.read(5)?) + 257;
        let total = literals + usize::from(input.read(5)?) + 1;
        let table = read_width_code(input)?;
        let mut widths = [0; LITERAL_SYMBOLS + DISTANCE_SYMBOLS + LONGEST_RUN];
        let mut count = 0;
        while count < total {
            input.refill();
            let (symbol, width) = table[low_bits(input.peek(), 7)];
            input.consume(width.into())?;
            match symbol {
                ..REPEAT => {
                    widths[count] = symbol;
                    count += 1;
                }
                REPEAT => {
                    let run = 3 + usize::from(input.read(2)?);
                    let last = widths[count.checked_sub(1).ok_or(Fault::BadRepeat)?];
                    // Writing the longest run costs less than a loop. What is too much is undone.
                    widths[count..][..6].fill(last);
                    count += run;
                    widths[count..][..3].fill(0);
                }
                17 => count += 3 + usize::from(input.read(3)?),
                18 => count += 11 + usize::from(input.read(7)?),
                _ => return Err(Fault::UnassignedCode.into()),
            }
        }
        if count > total {
            return Err(Fault::BadRepeat.into());
        }
        let (literals, distances) = widths[..total].split_at(literals);
        Ok(Arc::make_mut(&mut self.dynamic).assign(literals, distances)?)
    }
}

/// At the next whole byte come the length and its complement.
fn read_stored_length(input: &mut BitReader<'_>) -> Result<u16, Stop> {
    let fields = input.aligned().split_off(..4).ok_or(Stop::Starved)?;
    let [length, complement] = [0, 2].map(|at| u16::from_le_bytes([fields[at], fields[at + 1]]));
    if length == !complement { Ok(length) } else { Err(Fault::BadStoredLength.into()) }
}

/// Reads the code in which the widths are written, as a symbol and a width for each seven bits.
#[inline]
fn read_width_code(input: &mut BitReader<'_>) -> Result<[(u8, u8); 128], Stop> {
    let mut widths = [0; WIDTH_SYMBOLS.len()];
    for &symbol in &WIDTH_SYMBOLS[..usize::from(input.read(4)?) + 4] {
        widths[usize::from(symbol)] = input.read(3)?;
    }
    let mut code = Canonical::default();
    assign_complete(&mut code, &widths)?;
    let mut table = [(0, 0); 128];
    let entry = |symbol, width| (symbol as u8, width as u8);
    code.fill(&mut table, Polarity::Plain, (u8::MAX, 0), entry);
    Ok(table)
}
