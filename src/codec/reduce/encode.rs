//! The Reduce encoder (APPNOTE 5.2).
//!
//! Reduce has two layers. Literals and copies first become intermediate bytes, in which the byte
//! DLE opens a copy. Each of those is then coded by the follower set of the byte before it: a list
//! of up to 32 likely bytes, any of which can be sent as a short index.

use std::cmp::Reverse;
use std::io::{self, Write};

use crate::codec::bit_writer::BitWriter;
use crate::codec::encoder::{EncodeError, EncoderKind, Rewind};
use crate::codec::match_finder::{FirstPass, Rules, Token};
use crate::codec::method::Method;
use crate::codec::settings::{Compression, StreamFormat};

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(encode);

/// The intermediate byte that opens a copy. A literal 144 is sent as DLE, 0.
const DLE: u8 = 144;
const MIN_LENGTH: u16 = 3;
const MAX_FOLLOWERS: usize = 32;

fn encode(
    input: &mut dyn Rewind,
    output: &mut dyn Write,
    compression: Compression,
) -> Result<StreamFormat, EncodeError> {
    let factor = Factor::of(compression.method);
    let mut counts = PairCounts::default();
    let mut bytes = Vec::new();
    let first_pass = FirstPass::take(input, [factor.rules()], |_, tokens, weight| {
        factor.to_intermediate(tokens, &mut bytes);
        counts.add(&bytes, weight);
    })?;

    let mut bits = BitWriter::new(output);
    let mut coder = FollowerCoder::start(&counts, &mut bits)?;
    first_pass.replay(0, |tokens| {
        factor.to_intermediate(tokens, &mut bytes);
        coder.put(&bytes, &mut bits)
    })?;
    bits.finish()?;
    Ok(compression.method.into())
}

/// How many bits of a copy's first byte go to its distance rather than its length: 1 to 4.
#[derive(Clone, Copy)]
struct Factor(u16);

impl Factor {
    fn of(method: Method) -> Self {
        Self(method.number() - Method::REDUCE1.number() + 1)
    }

    fn length_mask(self) -> u16 {
        0xff >> self.0
    }

    fn rules(self) -> Rules {
        Rules {
            window: 256 << self.0,
            // The shortest copy takes as many intermediate bytes as its literals, which follower
            // sets predict better. At a distance of up to 256 it cannot be written at all.
            min_length: usize::from(MIN_LENGTH) + 1,
            max_length: (MIN_LENGTH + self.length_mask() + 255).into(),
            min_distance: 1,
            // PKZIP never wrote an overlap, so nobody knows what PKUNZIP makes of one.
            allows_overlap: false,
        }
    }

    /// Replaces `bytes` with the intermediate bytes of `tokens`.
    fn to_intermediate(self, tokens: &[Token], bytes: &mut Vec<u8>) {
        bytes.clear();
        let mask = self.length_mask();
        for &token in tokens {
            match token {
                Token::Literal(DLE) => bytes.extend([DLE, 0]),
                Token::Literal(byte) => bytes.push(byte),
                Token::Copy { length, distance } => {
                    // The first byte has the distance's high bits above the length. A length that
                    // fills its bits goes on in a byte of its own, before the distance's low byte.
                    let length = length - MIN_LENGTH;
                    let [low, high] = (distance - 1).to_le_bytes();
                    let first = high << (8 - self.0) | length.min(mask) as u8;
                    match length.checked_sub(mask) {
                        Some(excess) => bytes.extend([DLE, first, excess as u8, low]),
                        None => bytes.extend([DLE, first, low]),
                    }
                }
            }
        }
    }
}

/// How often each intermediate byte follows each other. Rows are made as they are needed.
struct PairCounts {
    rows: [Option<Box<[u64; 256]>>; 256],
    last: u8,
}

impl Default for PairCounts {
    fn default() -> Self {
        Self { rows: [const { None }; 256], last: 0 }
    }
}

impl PairCounts {
    fn add(&mut self, bytes: &[u8], weight: u64) {
        for &byte in bytes {
            let row = self.rows[usize::from(self.last)].get_or_insert_with(|| Box::new([0; 256]));
            row[usize::from(byte)] += weight;
            self.last = byte;
        }
    }

    /// The follower set of `last` that takes the fewest bits, its own description included.
    fn cheapest_set(&self, last: u8) -> Vec<u8> {
        let Some(row) = &self.rows[usize::from(last)] else { return Vec::new() };
        let count = |byte: u8| row[usize::from(byte)];
        // A follower saves at most 7 bits each time, and takes 8 to list.
        let mut followers: Vec<u8> = (0..=255).filter(|&byte| count(byte) > 1).collect();
        followers.sort_by_key(|&byte| Reverse(count(byte)));

        let total: u64 = row.iter().sum();
        let (mut best_size, mut best_bits, mut hits) = (0, 8 * total, 0);
        for (size, &byte) in (1..=MAX_FOLLOWERS).zip(&followers) {
            hits += count(byte);
            let bits =
                8 * size as u64 + hits * u64::from(1 + index_width(size)) + (total - hits) * 9;
            if bits < best_bits {
                (best_size, best_bits) = (size, bits);
            }
        }
        followers.truncate(best_size);
        followers
    }
}

/// The bits of an index into a set. A set of one still takes a bit.
fn index_width(set_size: usize) -> u32 {
    set_size.max(2).next_power_of_two().ilog2()
}

struct FollowerCoder {
    /// For each last byte, each byte's index in its set plus one, or 0. Empty if the set is.
    ranks: [Vec<u8>; 256],
    index_widths: [u8; 256],
    last: u8,
}

impl FollowerCoder {
    /// Chooses the sets and writes them.
    fn start(counts: &PairCounts, bits: &mut BitWriter) -> io::Result<Self> {
        let mut coder =
            Self { ranks: [const { Vec::new() }; 256], index_widths: [0; 256], last: 0 };
        for last in (0..=255).rev() {
            let set = counts.cheapest_set(last);
            coder.index_widths[usize::from(last)] = index_width(set.len()) as u8;
            bits.put(set.len() as u64, 6)?;
            let ranks = &mut coder.ranks[usize::from(last)];
            for (&follower, rank) in set.iter().zip(1..) {
                bits.put(follower.into(), 8)?;
                ranks.resize(256, 0);
                ranks[usize::from(follower)] = rank;
            }
        }
        Ok(coder)
    }

    fn put(&mut self, bytes: &[u8], bits: &mut BitWriter) -> io::Result<()> {
        for &byte in bytes {
            let last = usize::from(std::mem::replace(&mut self.last, byte));
            let (value, width) = match self.ranks[last].get(usize::from(byte)) {
                // With no set, a byte is raw. With one, a 1 bit opens a raw byte and a 0 an index.
                None => (u64::from(byte), 8),
                Some(0) => (u64::from(byte) << 1 | 1, 9),
                Some(rank) => (u64::from(rank - 1) << 1, 1 + u32::from(self.index_widths[last])),
            };
            bits.put(value, width)?;
        }
        Ok(())
    }
}
