//! Finds runs of equal bytes, eight bytes at a time.

use std::io;

use super::chunks::each_chunk;
use crate::codec::encoder::{EncodeError, Rewind};

/// A stretch of the input that holds whole runs.
pub enum Piece<'a> {
    /// Runs of one byte each, which are most of ordinary data.
    Singles(&'a [u8]),
    Run {
        value: u8,
        length: u64,
    },
}

/// Makes one pass, and shows `visit` all of the input in order.
pub fn each_piece(
    input: &mut dyn Rewind,
    mut visit: impl FnMut(Piece) -> io::Result<()>,
) -> Result<(), EncodeError> {
    // The run that the next chunk may continue.
    let (mut value, mut length) = (0, 0);
    each_chunk(input, |mut rest| {
        loop {
            let more = leading(rest, value);
            length += more as u64;
            rest = &rest[more..];
            if rest.is_empty() {
                return Ok(());
            }
            if length > 0 {
                visit(Piece::Run { value, length })?;
            }
            let singles;
            (singles, rest) = rest.split_at(first_pair(rest).unwrap_or(rest.len() - 1));
            visit(Piece::Singles(singles))?;
            (value, length) = (rest[0], 0);
        }
    })?;
    if length > 0 {
        visit(Piece::Run { value, length })?;
    }
    Ok(())
}

/// How many bytes at the start equal `value`.
#[inline]
pub fn leading(bytes: &[u8], value: u8) -> usize {
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let different = u64::from_le_bytes(*word) ^ u64::from_le_bytes([value; 8]);
        if different != 0 {
            return 8 * index + different.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + tail.iter().take_while(|&&byte| byte == value).count()
}

/// Sets the top bit of each byte that is zero, and no other bit.
#[inline]
pub fn zero_bytes(word: u64) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    !(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS)
}

/// The offset of the first byte that equals the next.
#[inline]
fn first_pair(bytes: &[u8]) -> Option<usize> {
    let (words, followers) = (bytes.as_chunks::<8>().0, bytes.get(1..)?.as_chunks::<8>().0);
    for (index, (word, follower)) in words.iter().zip(followers).enumerate() {
        let equal = zero_bytes(u64::from_le_bytes(*word) ^ u64::from_le_bytes(*follower));
        if equal != 0 {
            return Some(8 * index + equal.trailing_zeros() as usize / 8);
        }
    }
    (8 * followers.len()..bytes.len() - 1).find(|&at| bytes[at] == bytes[at + 1])
}
