//! Reduce's upper layer: bytes that spell literals and matches.

use std::convert::Infallible;
use std::ops::Range;

use super::lanes::{MOST_BYTES, PADDED};
use crate::codec::bit_reader::rarely;
use crate::codec::token::Token;
use crate::codec::window::Writer;

/// The byte that opens a match.
const DLE: u8 = 144;
const SHORTEST_MATCH: usize = 3;
/// Literals are copied this many at a time.
const BLOCK: usize = 32;
/// Indexes are taken modulo this, which spares their bounds checks.
const SPAN: usize = MOST_BYTES.next_power_of_two();

/// Room for the places of the DLEs in one lane.
pub(super) type Places = [u16; SPAN + 8];

/// Reads a token from the bytes that `next` gives.
#[inline(always)]
pub(super) fn parse_token<E>(
    length_width: u32,
    mut next: impl FnMut() -> Result<u8, E>,
) -> Result<Token, E> {
    let first = next()?;
    let head = if first == DLE { usize::from(next()?) } else { 0 };
    if head == 0 {
        return Ok(Token::Literal(first));
    }
    let longest = (1 << length_width) - 1;
    let extra = if head & longest == longest { next()?.into() } else { 0 };
    let distance = (head >> length_width << 8) + usize::from(next()?) + 1;
    Ok(Token::Match { distance, length: (head & longest) + extra + SHORTEST_MATCH })
}

/// Writes the whole tokens in `range` while `output` has room, and returns where they end. It goes
/// from DLE to DLE, so that no branch is taken for a literal.
pub(super) fn expand(
    bytes: &[u8; PADDED],
    range: Range<usize>,
    length_width: u32,
    places: &mut Places,
    output: &mut Writer<'_>,
) -> usize {
    let places = find_dles(bytes, range.clone(), places);
    let mut used = range.start;
    output.locally(|output| {
        for dle in places.iter().map(|&at| usize::from(at) % SPAN) {
            // A byte inside a match can equal DLE.
            let Some(literals) = dle.checked_sub(used) else { continue };
            // The last few bytes may hold only part of a match.
            if !output.has_room_after(literals) || dle + 4 > range.end {
                used += output.fill_from(&bytes[used..dle.min(range.end)]);
                break;
            }
            output.extend::<BLOCK>(&bytes[used..], literals);
            used = dle + 1;
            let mut first = Some(DLE);
            let Ok(token) = parse_token::<Infallible>(length_width, || {
                Ok(first.take().unwrap_or_else(|| {
                    used += 1;
                    bytes[used - 1]
                }))
            });
            if let Token::Literal(_) = token {
                rarely();
            }
            output.write(token);
        }
    });
    used
}

/// For each set of eight flags, the places of those that are set, and their number.
static SET_FLAGS: [([u16; 8], u8); 256] = {
    let mut table = [([0; 8], 0); 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (flags, place) = (index / 8, index % 8);
        let (places, count) = &mut table[flags];
        places[*count as usize] = place as u16;
        *count += (flags >> place & 1) as u8;
        index += 1;
    }
    table
};

/// The places of the DLEs in `range`, and then one at or after its end. It takes eight bytes at a
/// time, with no branch on what they hold.
#[inline]
fn find_dles<'a>(bytes: &[u8; PADDED], range: Range<usize>, places: &'a mut Places) -> &'a [u16] {
    const ONES: u64 = u64::MAX / 255;
    /// Multiplying by this gathers the highest bit of each byte in the top byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let mut count = 0;
    let mut at = [range.start as u16; 8];
    for eight in bytes[range.start..range.end + 7].as_chunks().0 {
        let others = u64::from_le_bytes(*eight) ^ (ONES * u64::from(DLE));
        let is_dle = !(((others & (ONES * 0x7f)) + ONES * 0x7f) | others) & (ONES * 0x80);
        let (offsets, found) = &SET_FLAGS[(is_dle.wrapping_mul(GATHER) >> 56) as usize];
        let found_places: [u16; 8] = std::array::from_fn(|index| at[index] + offsets[index]);
        places[count % SPAN..][..8].copy_from_slice(&found_places);
        count += usize::from(*found);
        at = at.map(|at| at + 8);
    }
    places[count] = range.end as u16;
    &places[..=count]
}
