//! A fast CRC for WebAssembly, which has no carry-less multiplication.
//!
//! A CRC is the remainder of a division by a polynomial, so adding a multiple of that polynomial
//! to the content does not change it. One such multiple has only five terms:
//! x^300 + x^155 + x^117 + x^89 + 1. With it, a bit can be cleared and added instead to the bits
//! 145, 183, 211 and 300 places on. Squaring the multiple only doubles its exponents, so the same
//! holds for words of 32 bits. *Folding* clears all but the last 300 words in that way, by XORs
//! that compile to vector instructions, and leaves only those for the tables of `crc32fast`. The
//! method is known as Chorba.

use super::Crc32;

const WORD: usize = 4;
/// How many bytes further on a cleared byte is added.
const DISTANCES: [usize; 4] = [NEAREST, 183 * WORD, 211 * WORD, FARTHEST];
const NEAREST: usize = 145 * WORD;
const FARTHEST: usize = 300 * WORD;
/// Folding works on a copy, so it takes at most this much at a time.
const LONGEST: usize = 128 * 1024;
/// From here on, folding spares the tables more bytes than it leaves them.
const SHORTEST: usize = 2 * FARTHEST;

/// The CRC of the content that has `crc`, with `bytes` added at its end.
pub(super) fn extend(crc: Crc32, bytes: &[u8]) -> Crc32 {
    bytes.chunks(LONGEST).fold(crc, |crc, chunk| {
        if chunk.len() < SHORTEST { crc.extend(chunk) } else { fold(crc, chunk) }
    })
}

fn fold(crc: Crc32, bytes: &[u8]) -> Crc32 {
    // With zeros in front, every byte has others at all distances before it.
    let mut work = [&[0; FARTHEST], bytes].concat();
    // The remainder so far is the inverse of the CRC, and counts as added to the first bytes.
    add(&mut work[FARTHEST..], &(!crc.0).to_le_bytes());
    let (cleared, left) = work.split_at_mut(bytes.len());

    // No byte of a block is near enough to add to another in it.
    for start in (FARTHEST..cleared.len()).step_by(NEAREST) {
        let (earlier, rest) = cleared.split_at_mut(start);
        let length = rest.len().min(NEAREST);
        let [a, b, c, d] = DISTANCES.map(|distance| &earlier[start - distance..][..length]);
        for (at, byte) in rest[..length].iter_mut().enumerate() {
            *byte ^= a[at] ^ b[at] ^ c[at] ^ d[at];
        }
    }
    for distance in DISTANCES {
        add(left, &cleared[cleared.len() - distance..]);
    }
    // The cleared bytes now count as zeros, which leave a remainder of zero.
    Crc32(!0).extend(left)
}

/// Adds `addend` to the start of `sum`, as polynomials are added here: by XOR.
fn add(sum: &mut [u8], addend: &[u8]) {
    sum.iter_mut().zip(addend).for_each(|(sum, addend)| *sum ^= addend);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_gives_the_same_crc_at_any_length_and_after_any_content() {
        let noise: Vec<u8> =
            (0..3 * LONGEST).map(|at| crc32fast::hash(&at.to_le_bytes()) as u8).collect();
        let long = [LONGEST, LONGEST + 1, LONGEST + SHORTEST, 2 * LONGEST + 50_001];
        for length in (SHORTEST - 1..=SHORTEST + NEAREST).chain([0]).chain(long) {
            for start in [0, 5] {
                let whole = &noise[..start + length];
                let (before, bytes) = whole.split_at(start);
                let expected = Crc32(crc32fast::hash(whole));
                assert_eq!(extend(Crc32::of(before), bytes), expected, "{start} + {length}");
            }
        }
    }
}
