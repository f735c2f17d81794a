//! The Implode encoder: tokens under two or three prefix codes made for the input.

use std::io::{self, Write};

use crate::codec::bit_writer::BitWriter;
use crate::codec::code_lengths::code_lengths;
use crate::codec::encoder::{EncodeError, EncoderKind, Rewind};
use crate::codec::match_finder::{Rules, Survey, Token};
use crate::codec::{Compression, ImplodeVariant, StreamFormat};

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(encode);

const MAX_CODE_LENGTH: u8 = 16;
/// The length symbol that a byte of further length follows.
const LONG_LENGTH: usize = 63;
/// The most symbols that one byte of a tree's description covers.
const MAX_RUN: usize = 16;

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
    let survey =
        Survey::take(input, rules, |index, tokens, weight| counts[index].add(tokens, weight))?;
    let coders = counts.each_ref().map(Coder::new);
    let best = (0..N).min_by_key(|&index| coders[index].cost(&counts[index])).unwrap_or(0);

    let mut bits = BitWriter::new(output);
    coders[best].put_trees(&mut bits)?;
    survey.replay(best, |tokens| coders[best].put_tokens(tokens, &mut bits))?;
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

/// A symbol's bits in stream order.
#[derive(Clone, Copy)]
struct Code {
    bits: u16,
    length: u8,
}

/// A complete prefix code in which every symbol has a place, as the format demands.
struct Tree {
    codes: Vec<Code>,
}

impl Tree {
    fn new(counts: &[u64]) -> Self {
        // Symbols that were never seen still need a code, but should weigh next to nothing.
        let weights: Vec<u64> =
            counts.iter().map(|count| count.saturating_mul(1 << 12).max(1)).collect();
        Self::with_lengths(&code_lengths(&weights, MAX_CODE_LENGTH))
    }

    /// The canonical code, with every bit inverted and the top bit sent first.
    fn with_lengths(lengths: &[u8]) -> Self {
        let mut codes: Vec<Code> = lengths.iter().map(|&length| Code { bits: 0, length }).collect();
        let mut by_length: Vec<&mut Code> = codes.iter_mut().collect();
        by_length.sort_by_key(|code| code.length);
        let mut left_aligned = 0_u16;
        for code in by_length {
            let spare = MAX_CODE_LENGTH - code.length;
            code.bits = (!left_aligned).reverse_bits() & u16::MAX >> spare;
            left_aligned = left_aligned.wrapping_add(1 << spare);
        }
        Self { codes }
    }

    /// One byte for each run of equal lengths, after a byte that counts them.
    fn description(&self) -> Vec<u8> {
        let runs =
            self.codes.chunk_by(|a, b| a.length == b.length).flat_map(|run| run.chunks(MAX_RUN));
        let mut bytes: Vec<u8> =
            runs.map(|run| (run.len() as u8 - 1) << 4 | (run[0].length - 1)).collect();
        bytes.insert(0, (bytes.len() - 1) as u8);
        bytes
    }

    /// The bits that the description and the counted symbols take.
    fn cost(&self, counts: &[u64]) -> u64 {
        let symbols =
            self.codes.iter().zip(counts).map(|(code, count)| count * u64::from(code.length));
        8 * self.description().len() as u64 + symbols.sum::<u64>()
    }

    #[inline]
    fn code(&self, symbol: usize) -> (u64, u32) {
        let Code { bits, length } = self.codes[symbol];
        (bits.into(), length.into())
    }
}

struct Coder {
    layout: Layout,
    literals: Option<Tree>,
    lengths: Tree,
    distances: Tree,
}

impl Coder {
    fn new(counts: &Counts) -> Self {
        Self {
            layout: counts.layout,
            literals: counts.layout.0.has_literal_tree().then(|| Tree::new(&counts.literals)),
            lengths: Tree::new(&counts.lengths),
            distances: Tree::new(&counts.distances),
        }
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
