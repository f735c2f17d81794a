//! PKZIP's own Shannon-Fano trees, and how a tree is written (APPNOTE 5.3.7 and 5.3.8).
//!
//! The format allows any complete tree, but PKUNZIP decodes with tables of a fixed shape. Run in an
//! emulator, 1.10 and 2.04g needed distance codes of at most 8 bits, and long codes in the other
//! two trees that start with enough zeros; 1.01 failed even some trees that meet those rules.
//! PKZIP itself was seen to write only the three sets below, and every version reads them.

/// The code lengths of a stream's trees. Each hex digit is one symbol's length less one, which is
/// how the stream stores it.
#[derive(Clone, Copy)]
pub(super) struct TreeSet {
    pub literals: Option<&'static str>,
    pub lengths: &'static str,
    pub distances: &'static str,
}

const TEXT: TreeSet = TreeSet {
    literals: Some(
        "abbbbbbbb76bb6bbbbbbbbbbbbcbbbbb397b9b976678656765666676677ba68a\
         b565546775a856556a55568788a7a8b7b455545554a6454459444476779aabbb\
         ccccccccccccccccccccccccccccccccccccccccccccccccbbbbbbbbbbbbbbbb\
         bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbcbcccbcccbccccbcccbbbccccccccccc",
    ),
    lengths: "12223334455666677778888888999999999aaaaaaaaaabbbbbbbbbbbbbbcccc5",
    distances: "2233344555555555555555666666666666666666666666667777777777777777",
};

const BINARY: TreeSet = TreeSet {
    literals: None,
    lengths: "022344455666677788889999aaaaaaabbbbbbbbcccccddddddddddeeeeeeeff9",
    distances: "1334444555555555555555666666666666666666666666667777777777777777",
};

const SHORT_TEXT: TreeSet = TreeSet {
    literals: None,
    lengths: "21223334455666677778888888999999999aaaaaaaaaabbbbbbbbbbbbbbcccc5",
    distances: "2233444445555555555555666666666666666666666666667777777777777777",
};

impl TreeSet {
    /// The sets that a stream with or without a literal tree can choose from.
    pub fn choices(has_literal_tree: bool) -> &'static [Self] {
        if has_literal_tree { &[TEXT] } else { &[BINARY, SHORT_TEXT] }
    }
}

const MAX_CODE_LENGTH: u8 = 16;
/// The most symbols that one byte of a tree's description covers.
const MAX_RUN: usize = 16;

/// A symbol's bits in stream order.
#[derive(Clone, Copy)]
struct Code {
    bits: u16,
    length: u8,
}

/// A complete prefix code in which every symbol has a place, as the format demands.
pub(super) struct Tree {
    codes: Vec<Code>,
}

impl Tree {
    /// The codes for the lengths of a [`TreeSet`]: the canonical code as Deflate has it, but with
    /// every bit inverted.
    pub fn new(digits: &str) -> Self {
        let lengths = digits.chars().filter_map(|digit| digit.to_digit(16));
        let mut codes: Vec<Code> =
            lengths.map(|less_one| Code { bits: 0, length: less_one as u8 + 1 }).collect();
        let mut by_length: Vec<&mut Code> = codes.iter_mut().collect();
        by_length.sort_by_key(|code| code.length);
        let mut left_aligned = 0_u16;
        for code in by_length {
            let spare = MAX_CODE_LENGTH - code.length;
            // A code's top bit is sent first, and the bit writer starts at the bottom.
            code.bits = (!left_aligned).reverse_bits() & u16::MAX >> spare;
            left_aligned = left_aligned.wrapping_add(1 << spare);
        }
        Self { codes }
    }

    /// The tree as the stream holds it: one byte for each run of equal lengths, after a byte that
    /// counts them. Every number is stored less one.
    pub fn description(&self) -> Vec<u8> {
        let runs =
            self.codes.chunk_by(|a, b| a.length == b.length).flat_map(|run| run.chunks(MAX_RUN));
        let mut bytes: Vec<u8> =
            runs.map(|run| (run.len() as u8 - 1) << 4 | (run[0].length - 1)).collect();
        bytes.insert(0, (bytes.len() - 1) as u8);
        bytes
    }

    /// The bits that the description and the counted symbols take.
    pub fn cost(&self, counts: &[u64]) -> u64 {
        let symbols =
            self.codes.iter().zip(counts).map(|(code, count)| count * u64::from(code.length));
        8 * self.description().len() as u64 + symbols.sum::<u64>()
    }

    /// A symbol's bits and their number.
    #[inline]
    pub fn code(&self, symbol: usize) -> (u64, u32) {
        let Code { bits, length } = self.codes[symbol];
        (bits.into(), length.into())
    }
}
