//! The layout of `huffman`, and that its codes are the best there are.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use oldzip::codec::Method;
use proptest::prelude::*;

use super::plain::{bits_of, pack_top_first};
use super::{assert_decodes, encoded, huffman_with, inputs};
use crate::support::content::{self, Rng};
use crate::support::streams::{hex, seeded};

/// A stream's table, read as the format's description says.
struct Layout {
    block_bits: usize,
    lengths: BTreeMap<usize, usize>,
    table_bits: usize,
}

struct Fields(Vec<u8>, usize);

impl Fields {
    fn number(&mut self, width: usize) -> usize {
        self.1 += width;
        self.0[self.1 - width..self.1].iter().rfold(0, |number, &bit| 2 * number + usize::from(bit))
    }

    fn gamma(&mut self) -> usize {
        let zeros = (0..).take_while(|_| self.number(1) == 0).count();
        (1 << zeros) + self.number(zeros)
    }
}

impl Layout {
    fn of(stream: &[u8]) -> Self {
        let reversed: Vec<u8> = stream.iter().map(|byte| byte.reverse_bits()).collect();
        let mut fields = Fields(bits_of(&reversed), 0);
        let block_bits = 1 << fields.number(3);
        let (mut lengths, mut next, mut length) = (BTreeMap::new(), 0, block_bits);
        for _ in 0..=fields.number(block_bits) {
            next += fields.gamma();
            let change = fields.gamma();
            length =
                if change.is_multiple_of(2) { length + change / 2 } else { length - change / 2 };
            lengths.insert(next - 1, length);
        }
        Self { block_bits, lengths, table_bits: fields.1 }
    }

    fn counts(&self, data: &[u8]) -> BTreeMap<usize, usize> {
        let mut counts = BTreeMap::new();
        for bits in bits_of(data).chunks(self.block_bits) {
            let block = bits.iter().fold(0, |block, &bit| 2 * block + usize::from(bit));
            *counts.entry(block << (self.block_bits - bits.len())).or_default() += 1;
        }
        counts
    }

    fn bits_spent_on(&self, data: &[u8]) -> usize {
        self.counts(data).iter().map(|(block, count)| count * self.lengths[block]).sum()
    }
}

/// The cost of Huffman's own construction.
fn least_bits(counts: impl Iterator<Item = usize>) -> usize {
    let mut trees: BinaryHeap<_> = counts.map(Reverse).collect();
    let mut bits = if trees.len() == 1 { trees.peek().unwrap().0 } else { 0 };
    while let (Some(first), Some(second)) = (trees.pop(), trees.pop()) {
        bits += first.0 + second.0;
        trees.push(Reverse(first.0 + second.0));
    }
    bits
}

fn entropy(counts: &[usize]) -> f64 {
    let total = counts.iter().sum::<usize>() as f64;
    counts.iter().map(|&count| count as f64 / total).map(|share| -share * share.log2()).sum()
}

/// The stream's layout, once the stream has decoded and has the length that the layout implies.
fn checked_layout(bits: u8, data: &[u8]) -> Layout {
    let stream = encoded(huffman_with(bits), data);
    assert_decodes(Method::HUFFMAN, &stream, data, 7);
    let layout = Layout::of(&stream);
    assert_eq!(layout.block_bits, usize::from(bits));
    assert_eq!(stream.len(), (layout.table_bits + layout.bits_spent_on(data)).div_ceil(8));
    layout
}

#[test]
fn vectors() {
    for (bits, data, stream) in [
        (8, &b"AAAABBC"[..], "13 00 0a f8 1a 6a"),
        (2, &[0x88, 0x0b], "b1 a5 13 1a"),
        (16, b"ABA", "0c 00 00 00 06 04 f0 81 c2 00"),
        (8, b"AAA", "03 00 0a 78 00"),
    ] {
        assert_eq!(encoded(huffman_with(bits), data), hex(stream), "{data:02x?}");
        assert_decodes(Method::HUFFMAN, &hex(stream), data, 1);
    }
}

/// The five-word language of the notes "Compression".
#[test]
fn five_symbols_average_2_3_bits() {
    let counts = [5, 5, 4, 3, 3];
    let data: Vec<u8> = (b'a'..).zip(counts).flat_map(|(byte, count)| vec![byte; count]).collect();
    assert!((entropy(&counts) - 2.28548).abs() < 5e-6);
    assert_eq!(checked_layout(8, &data).bits_spent_on(&data), 46);
}

/// The example of block coding in the notes "Compression".
#[test]
fn a_coin_that_shows_one_in_four() {
    // Every pair of flips in its expected share: 9, 3, 3 and 1 of 16.
    let flips = [[0, 0].repeat(9), [0, 1].repeat(3), [1, 0].repeat(3), vec![1, 1]].concat();
    let data = pack_top_first(&flips);
    assert!((entropy(&[3, 1]) - 0.811278).abs() < 5e-7);
    assert_eq!(checked_layout(1, &data).bits_spent_on(&data), 32);

    let pairs = checked_layout(2, &data);
    assert_eq!(pairs.bits_spent_on(&data) as f64 / 32.0, 0.84375);
    assert_eq!(pairs.lengths, [(0b00, 1), (0b01, 3), (0b10, 2), (0b11, 3)].into());
    let twelve_flips = [0b10, 0b00, 0b10, 0b00, 0b00, 0b10];
    assert_eq!(twelve_flips.iter().map(|pair| pairs.lengths[pair]).sum::<usize>(), 9);
}

#[test]
fn a_table_longer_than_a_decoder_may_wait_for() {
    let layout = checked_layout(16, &content::random(1, 200_001));
    assert!(layout.table_bits / 8 > 16 * 1024);
}

#[test]
fn codes_longer_than_the_look_up() {
    let (mut data, mut counts) = (Vec::new(), (1, 1));
    for value in 0..22 {
        data.extend([0x11 * (value % 16), value].repeat(counts.0));
        counts = (counts.1, counts.0 + counts.1);
    }
    for (bits, longest) in [(4, 7), (8, 13), (16, 21)] {
        assert!(checked_layout(bits, &data).lengths.values().any(|&length| length >= longest));
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn codes_are_optimal_and_the_default_is_the_smallest(data in inputs()) {
        prop_assume!(!data.is_empty());
        for bits in [1, 2, 4, 8, 16] {
            let layout = checked_layout(bits, &data);
            let least = least_bits(layout.counts(&data).into_values());
            prop_assert_eq!(layout.bits_spent_on(&data), least);
        }
        let sizes = [1, 2, 4, 8, 16].map(|bits| encoded(huffman_with(bits), &data).len());
        prop_assert_eq!(Some(encoded(Method::HUFFMAN, &data).len()), sizes.into_iter().min());
    }

    #[test]
    fn independent_bits_cost_within_one_kth_of_their_entropy(seed: u64, percent in 1..100_usize) {
        let mut rng = Rng(seed);
        let flips: Vec<u8> = (0..32_000).map(|_| (rng.below(100) < percent).into()).collect();
        let ones = flips.iter().filter(|&&flip| flip == 1).count();
        let data = pack_top_first(&flips);
        for bits in [1, 2, 4, 8, 16] {
            let layout = checked_layout(bits, &data);
            let spent = layout.bits_spent_on(&data) as f64 / flips.len() as f64;
            let share = 1.0 / f64::from(bits);
            prop_assert!(spent <= entropy(&[ones, flips.len() - ones]) + share);
            // A sample has fewer kinds of block than its source, so the floor is its own entropy.
            let counts: Vec<usize> = layout.counts(&data).into_values().collect();
            prop_assert!(spent >= entropy(&counts) * share - 1e-9);
        }
    }
}
