//! Seeded content of our own for tests, fixtures and benchmarks. It depends on no crate, so that
//! the same seed gives the same bytes for good.

/// The SplitMix64 generator.
pub struct Rng(pub u64);

impl Rng {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    /// Like `below`, with small values far more likely, as with words in a language.
    fn skewed(&mut self, bound: usize) -> usize {
        let upper = self.below(bound) + 1;
        let upper = self.below(upper) + 1;
        self.below(upper)
    }
}

fn fill(size: usize, mut append: impl FnMut(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(size);
    while bytes.len() < size {
        append(&mut bytes);
    }
    bytes.truncate(size);
    bytes
}

pub fn random(seed: u64, size: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    fill(size, |bytes| bytes.extend(rng.next().to_le_bytes()))
}

const WORDS: &str = "the of a to and in is it for you that disk file with on be this as are or \
    not if can will from your program by an have at all each when one use which press key \
    drive data then no new first name line only may screen must set into any directory copy \
    more after before menu memory option type number two command system time floppy sector \
    archive modem board upload printer manual version shareware register batch track byte \
    label backup window colour keyboard message caller sysop transfer protocol format error \
    install display record table search replace cursor buffer serial port speed baud archive \
    library author licence letter address example default setting between without another";

/// ASCII prose with DOS line endings.
pub fn text(seed: u64, size: usize) -> Vec<u8> {
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let mut rng = Rng(seed);
    let mut column = 0;
    fill(size, |bytes| {
        for index in 0..4 + rng.below(14) {
            let word = words[rng.skewed(words.len())];
            if column + word.len() > 72 {
                bytes.extend(b"\r\n");
                column = 0;
            } else if column > 0 {
                bytes.push(b' ');
            }
            let start = bytes.len();
            bytes.extend(word.bytes());
            if index == 0 {
                bytes[start].make_ascii_uppercase();
            }
            column += word.len() + 1;
        }
        bytes.push(b'.');
    })
}

/// Bytes with the texture of a program: recurring instructions, noisy operands, zero padding.
pub fn executable(seed: u64, size: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    let idioms: Vec<Vec<u8>> = (0..400).map(|_| random(rng.next(), 1 + rng.below(9))).collect();
    fill(size, |bytes| match rng.below(100) {
        0 => bytes.resize(bytes.len() + rng.below(48), 0),
        1..30 => bytes.extend([rng.next() as u8, rng.skewed(32) as u8]),
        _ => bytes.extend(&idioms[rng.skewed(idioms.len())]),
    })
}

/// Runs of one 7-bit byte, each up to `longest` long.
pub fn runs(seed: u64, size: usize, longest: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    fill(size, |bytes| bytes.resize(bytes.len() + 1 + rng.below(longest), rng.below(128) as u8))
}
