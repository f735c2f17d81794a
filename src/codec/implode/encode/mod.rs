//! The Implode encoder (APPNOTE 5.3).
//!
//! The real PKUNZIP reads less than the format allows. So the [`trees`] are PKZIP's own, and no
//! copy has distance 1. The first pass only finds which window and trees make the stream smallest.

mod trees;

use std::io::{self, Write};

use self::trees::{Tree, TreeSet};
use crate::codec::bit_writer::BitWriter;
use crate::codec::encoder::{EncodeError, EncoderKind, Rewind};
use crate::codec::match_finder::{FirstPass, Rules, Token};
use crate::codec::settings::{Compression, ImplodeVariant, StreamFormat};

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(encode);

/// The length symbol that a byte of further length follows.
const LONG_LENGTH: usize = 63;

fn encode(
    input: &mut dyn Rewind,
    output: &mut dyn Write,
    compression: Compression,
) -> Result<StreamFormat, EncodeError> {
    let variant = match compression.implode_variant {
        Some(variant) => encode_smallest(input, output, [variant]),
        None => encode_smallest(input, output, [ImplodeVariant::Raw4k, ImplodeVariant::Coded8k]),
    }?;
    Ok(StreamFormat::implode(variant))
}

fn encode_smallest<const N: usize>(
    input: &mut dyn Rewind,
    output: &mut dyn Write,
    variants: [ImplodeVariant; N],
) -> io::Result<ImplodeVariant> {
    let mut counts = variants.map(|variant| Counts::new(Layout(variant)));
    let rules = variants.map(|variant| Layout(variant).rules());
    let first_pass =
        FirstPass::take(input, rules, |index, tokens, weight| counts[index].add(tokens, weight))?;
    let coders = counts.each_ref().map(Coder::cheapest);
    let best = (0..N).min_by_key(|&index| coders[index].cost(&counts[index])).unwrap_or(0);

    let mut bits = BitWriter::new(output);
    coders[best].put_trees(&mut bits)?;
    first_pass.replay(best, |tokens| coders[best].put_tokens(tokens, &mut bits))?;
    bits.finish()?;
    Ok(variants[best])
}

/// How a variant splits a copy into symbols and raw bits.
#[derive(Clone, Copy)]
struct Layout(ImplodeVariant);

impl Layout {
    fn raw_distance_bits(self) -> u32 {
        if self.0.has_8k_window() { 7 } else { 6 }
    }

    fn rules(self) -> Rules {
        Rules {
            window: 64 << self.raw_distance_bits(),
            min_length: self.0.minimum_match(),
            max_length: self.0.minimum_match() + LONG_LENGTH + 255,
            // PKUNZIP 1.x decodes a copy at distance 1 wrongly.
            min_distance: 2,
            allows_overlap: true,
        }
    }

    /// The symbol and the raw low bits.
    fn split_distance(self, distance: u16) -> (usize, u64) {
        let (offset, bits) = (distance - 1, self.raw_distance_bits());
        (usize::from(offset >> bits), u64::from(offset & ((1 << bits) - 1)))
    }

    /// The symbol, and the further length that follows `LONG_LENGTH`.
    fn split_length(self, length: u16) -> (usize, u64) {
        let excess = usize::from(length) - self.0.minimum_match();
        (excess.min(LONG_LENGTH), excess.saturating_sub(LONG_LENGTH) as u64)
    }
}

/// How often each symbol of each tree occurs.
struct Counts {
    layout: Layout,
    literals: [u64; 256],
    lengths: [u64; 64],
    distances: [u64; 64],
}

impl Counts {
    fn new(layout: Layout) -> Self {
        Self { layout, literals: [0; 256], lengths: [0; 64], distances: [0; 64] }
    }

    fn add(&mut self, tokens: &[Token], weight: u64) {
        for &token in tokens {
            match token {
                Token::Literal(byte) => self.literals[usize::from(byte)] += weight,
                Token::Copy { length, distance } => {
                    self.lengths[self.layout.split_length(length).0] += weight;
                    self.distances[self.layout.split_distance(distance).0] += weight;
                }
            }
        }
    }
}

/// Writes tokens under one set of trees.
struct Coder {
    layout: Layout,
    literals: Option<Tree>,
    lengths: Tree,
    distances: Tree,
}

impl Coder {
    fn new(layout: Layout, set: TreeSet) -> Self {
        Self {
            layout,
            literals: set.literals.map(Tree::new),
            lengths: Tree::new(set.lengths),
            distances: Tree::new(set.distances),
        }
    }

    fn cheapest(counts: &Counts) -> Self {
        let sets = TreeSet::choices(counts.layout.0.has_literal_tree());
        let coders = sets.iter().map(|set| Self::new(counts.layout, *set));
        coders.min_by_key(|coder| coder.cost(counts)).expect("every variant has a set of trees")
    }

    /// The size of the whole stream in bits.
    fn cost(&self, counts: &Counts) -> u64 {
        let literals: u64 = counts.literals.iter().sum();
        let copies: u64 = counts.lengths.iter().sum();
        literals
            + self.literals.as_ref().map_or(8 * literals, |tree| tree.cost(&counts.literals))
            + copies * u64::from(1 + self.layout.raw_distance_bits())
            + self.distances.cost(&counts.distances)
            + self.lengths.cost(&counts.lengths)
            + 8 * counts.lengths[LONG_LENGTH]
    }

    fn put_trees(&self, bits: &mut BitWriter) -> io::Result<()> {
        let trees = self.literals.iter().chain([&self.lengths, &self.distances]);
        trees.flat_map(Tree::description).try_for_each(|byte| bits.put(byte.into(), 8))
    }

    fn put_tokens(&self, tokens: &[Token], bits: &mut BitWriter) -> io::Result<()> {
        tokens.iter().try_for_each(|&token| {
            let (value, width) = match token {
                Token::Literal(byte) => self.literal(byte),
                Token::Copy { length, distance } => self.copy(length, distance),
            };
            bits.put(value, width)
        })
    }

    #[inline]
    fn literal(&self, byte: u8) -> (u64, u32) {
        let code = self.literals.as_ref().map_or((byte.into(), 8), |tree| tree.code(byte.into()));
        join([(1, 1), code])
    }

    #[inline]
    fn copy(&self, length: u16, distance: u16) -> (u64, u32) {
        let (distance_symbol, low_bits) = self.layout.split_distance(distance);
        let (length_symbol, further) = self.layout.split_length(length);
        join([
            (0, 1),
            (low_bits, self.layout.raw_distance_bits()),
            self.distances.code(distance_symbol),
            self.lengths.code(length_symbol),
            (further, if length_symbol == LONG_LENGTH { 8 } else { 0 }),
        ])
    }
}

/// Several fields, each a value and its width, as one.
#[inline]
fn join<const N: usize>(fields: [(u64, u32); N]) -> (u64, u32) {
    fields
        .into_iter()
        .fold((0, 0), |(all, used), (value, width)| (all | value << used, used + width))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn runs_are_copied_but_never_at_distance_1() {
        // Runs of every length, up to some that take several copies, over more than one block.
        let runs: Vec<u8> = (1..800).flat_map(|length| vec![(length % 7) as u8; length]).collect();
        for variant in [ImplodeVariant::Raw4k, ImplodeVariant::Coded8k] {
            let (mut input, mut count) = (Cursor::new(&runs), 0);
            let first_pass = FirstPass::take(&mut input, [Layout(variant).rules()], |_, _, _| {});
            let check = |tokens: &[Token]| {
                count += tokens.len();
                assert!(!tokens.iter().any(|it| matches!(it, Token::Copy { distance: 1, .. })));
                Ok(())
            };
            first_pass.unwrap().replay(0, check).unwrap();
            assert!(count < runs.len() / 50, "{count}");
        }
    }
}
