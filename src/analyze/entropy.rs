//! Shannon entropy, H = Σ p log₂(1/p), from the input's own frequencies.
//!
//! In theory, entropy belongs to a source with known probabilities, and bounds the *average* length
//! of a code. Here the probabilities are the shares counted in one input, so the figure bounds only
//! a code that is fixed for that whole input and sees no more than the model does. A small input
//! flatters [`Model::PreviousByte`], since most pairs of bytes occur in it once or never.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read, Seek};

/// What a coder is taken to know about each symbol before it sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// How often a bit is 1.
    Bit,
    /// How often each byte value occurs.
    Byte,
    /// How often each byte value follows each other. The first byte counts as following a zero.
    PreviousByte,
}

impl Model {
    /// Every model, from the one that knows least to the one that knows most.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Bit, Self::Byte, Self::PreviousByte].into_iter()
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bit => "bit",
            Self::Byte => "byte",
            Self::PreviousByte => "previous-byte",
        })
    }
}

/// The least that a coder can spend on an input under each [`Model`], if the frequencies are free.
/// A method that finds repeats or runs knows more than any of them, and can do better.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entropy {
    size: u64,
    by_bit: f64,
    by_byte: f64,
    by_previous_byte: f64,
}

impl Entropy {
    pub(super) fn of(input: &mut (impl Read + Seek)) -> io::Result<Self> {
        let followers = count_followers(input)?;
        let bytes: [u64; 256] =
            std::array::from_fn(|value| followers.iter().map(|row| row[value]).sum());
        let size = bytes.iter().sum();
        let counted = (0..=u8::MAX).zip(bytes);
        let ones: u64 = counted.map(|(value, count)| count * u64::from(value.count_ones())).sum();
        Ok(Self {
            size,
            by_bit: information(&[ones, 8 * size - ones]),
            by_byte: information(&bytes),
            by_previous_byte: followers.iter().map(|row| information(row)).sum(),
        })
    }

    /// The input's length in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The entropy, from 0 to 8 bits for each byte of input. That of an empty input is 0.
    pub fn bits_per_byte(&self, model: Model) -> f64 {
        self.bits(model) / self.size.max(1) as f64
    }

    /// The bytes that the whole input takes at that rate, rounded up.
    pub fn implied_size(&self, model: Model) -> u64 {
        ((self.bits(model) / 8.0).ceil() as u64).min(self.size)
    }

    fn bits(&self, model: Model) -> f64 {
        match model {
            Model::Bit => self.by_bit,
            Model::Byte => self.by_byte,
            Model::PreviousByte => self.by_previous_byte,
        }
    }
}

/// For each byte value, how often each value follows it.
fn count_followers(input: &mut (impl Read + Seek)) -> io::Result<Vec<[u64; 256]>> {
    input.rewind()?;
    let mut reader = BufReader::with_capacity(64 * 1024, input);
    let (mut followers, mut previous) = (vec![[0; 256]; 256], 0);
    while let chunk @ [_, ..] = reader.fill_buf()? {
        for byte in chunk.iter().map(|&byte| usize::from(byte)) {
            followers[previous][byte] += 1;
            previous = byte;
        }
        let length = chunk.len();
        reader.consume(length);
    }
    Ok(followers)
}

/// The bits in all, for symbols that occur so often.
fn information(counts: &[u64]) -> f64 {
    let total = counts.iter().sum::<u64>() as f64;
    let occurring = counts.iter().filter(|&&count| count > 0).map(|&count| count as f64);
    // A plain `sum` of nothing would be a negative zero.
    occurring.fold(0.0, |bits, count| bits + count * (total / count).log2())
}
