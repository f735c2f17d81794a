//! The tables of an Implode stream, and the hot loop for all but its rare tokens.
//!
//! The time goes into the chain from one look-up to the next, and into mispredicted flags. So one
//! table covers both codes of most matches, and literals are taken without a branch.

use std::hint::select_unpredictable;

use crate::codec::bit_reader::{BitReader, low_bits, rarely};
use crate::codec::prefix_code::PrefixCode;
use crate::codec::window::Writer;

/// The bits that index the table of matches. A larger one loses as much to cache misses as it gains.
const MATCH_BITS: u32 = 12;
/// The longest match in that table, and the longest in this loop.
const SHORT: usize = 15;
const LONGEST: usize = 32;
/// A flag of 1 and a byte.
const RAW_LITERAL_WIDTH: usize = 9;
/// The most raw literals that one refill covers along with a match.
const RUN: usize = 4;

/// A match but for the raw bits of its distance. From the lowest bit up: its whole width in six
/// bits, the high six bits of its distance, and its length in four. A length of 0 is yet to be
/// read, and then the width ends before its code.
#[derive(Clone, Copy)]
struct ImplodeCode(u32);

impl ImplodeCode {
    /// Takes no bits and writes nothing, but does not lack its length.
    const NO_MATCH: Self = Self(1 << 16 | 8 << 6);

    /// Like `NO_MATCH`, but takes a flag and a code of this `width`.
    #[inline]
    fn literal(width: u32) -> Self {
        Self(Self::NO_MATCH.0 + 1 + width)
    }

    #[inline]
    fn width(self) -> u32 {
        self.0 % 64
    }

    #[inline]
    fn pack(width: u32, high: usize, length: usize) -> u16 {
        width as u16 | (high << 6 | length << 12) as u16
    }

    #[inline]
    fn lacks_length(self) -> bool {
        self.0 < 1 << 12
    }

    #[inline]
    fn length(self) -> usize {
        (self.0 >> 12) as usize % 16
    }

    /// `bits` start with the match's flag.
    #[inline]
    fn distance<const LOW: u32>(self, bits: u64) -> usize {
        ((self.0 as usize & 63 << 6) << (LOW - 6)) + low_bits(bits >> 1, LOW) + 1
    }
}

/// The trees of a stream, and what its variant makes of them.
#[derive(Clone)]
pub(super) struct Codes {
    pub literals: PrefixCode<4096>,
    pub lengths: PrefixCode<1024>,
    pub distances: PrefixCode<256>,
    /// The raw bits of a distance.
    pub low_width: u32,
    pub minimum_match: usize,
    /// By the bits after the raw ones. 0 where even the distance's code is too long.
    matches: [u16; 1 << MATCH_BITS],
}

impl Default for Codes {
    fn default() -> Self {
        let (literals, lengths, distances) = Default::default();
        Self { literals, lengths, distances, low_width: 0, minimum_match: 0, matches: [0; _] }
    }
}

impl Codes {
    /// Builds the table of matches from the other fields.
    pub fn combine(&mut self) {
        for (bits, slot) in (0..).zip(&mut self.matches) {
            *slot = self.distances.look_up(bits).map_or(0, |(high, first)| {
                let (length, second) = (self.lengths.look_up(bits >> first))
                    .map(|(symbol, second)| (symbol + self.minimum_match, second))
                    .filter(|&(length, second)| length <= SHORT && first + second <= MATCH_BITS)
                    .unwrap_or((0, 0));
                ImplodeCode::pack(1 + self.low_width + first + second, high, length)
            });
        }
    }

    /// Reads tokens up to the first that is not common, for literals that are `CODED` or raw and
    /// distances with `LOW` raw bits.
    pub fn read_common<const CODED: bool, const LOW: u32>(
        &self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) {
        output.with_reader(input, |input, output| {
            while output.has_room_after(RUN) && input.refill_fully() {
                if CODED {
                    self.take_coded::<LOW>(input, output)?;
                    output.has_room().then_some(())?;
                    self.take_coded::<LOW>(input, output)?;
                } else {
                    take_raw_literals::<LOW>(input, output);
                    let bits = input.peek();
                    let entry = select_unpredictable(
                        bits & 1 == 1,
                        ImplodeCode::NO_MATCH,
                        self.match_at::<LOW>(bits),
                    );
                    self.take_match::<LOW>(entry, input, output)?;
                }
            }
            Some(())
        });
    }

    /// Takes a coded literal or a match. It does the work of both, and the flag selects what counts.
    #[inline(always)]
    fn take_coded<const LOW: u32>(
        &self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Option<()> {
        let bits = input.peek();
        let (is_literal, (byte, width)) = (bits & 1 == 1, self.literals.quick_entry(bits >> 1));
        let literal = ImplodeCode::literal(width);
        let entry = select_unpredictable(is_literal, literal, self.match_at::<LOW>(bits));
        // Only the flag of a literal whose code is too long for its table is so narrow.
        if entry.width() == 1 {
            return None;
        }
        self.take_match::<LOW>(entry, input, output)?;
        output.place(0, [byte as u8]);
        output.advance(is_literal.into());
        Some(())
    }

    #[inline]
    fn match_at<const LOW: u32>(&self, bits: u64) -> ImplodeCode {
        ImplodeCode(self.matches[low_bits(bits >> (1 + LOW), MATCH_BITS)].into())
    }

    /// Writes the match of `entry`. One that is not common is left unread, with `None`.
    #[inline(always)]
    fn take_match<const LOW: u32>(
        &self,
        entry: ImplodeCode,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Option<()> {
        let bits = input.peek();
        let distance = entry.distance::<LOW>(bits);
        if entry.lacks_length() {
            rarely();
            let (symbol, width) = self.lengths.look_up(bits >> entry.width())?;
            let length = symbol + self.minimum_match;
            (entry.0 != 0 && length <= LONGEST).then_some(())?;
            let mut after = *input;
            after.consume(entry.width() + width).ok()?;
            output.try_copy::<LONGEST>(distance, length)?;
            *input = after;
        } else {
            output.try_copy::<{ SHORT + 1 }>(distance, entry.length())?;
            input.consume_field(entry.0);
        }
        Some(())
    }
}

/// Takes the raw literals that come next, up to `RUN` and perhaps none. It counts their flags, and
/// writes `RUN` bytes whatever the count.
#[inline]
fn take_raw_literals<const LOW: u32>(input: &mut BitReader<'_>, output: &mut Writer<'_>) {
    // With seven raw bits, `RUN` literals and a match could take one bit too many.
    let run = if LOW == 6 { RUN } else { RUN - 1 };
    let bits = input.peek();
    let flags = (0..run).fold(0, |flags, index| flags | 1 << (index * RAW_LITERAL_WIDTH));
    let width = (!bits & flags | 1 << (run * RAW_LITERAL_WIDTH)).trailing_zeros();
    for index in 0..run {
        output.place(index, [(bits >> (index * RAW_LITERAL_WIDTH + 1)) as u8]);
    }
    // For so few literals, dividing by eight gives the same as dividing by nine.
    output.advance(width as usize / 8);
    input.consume_covered(width);
}
