//! Ways to write down and feed a stream.

use std::io::{self, Read};

use proptest::test_runner::{Config, RngSeed};

/// Bytes from hex pairs separated by white space.
pub fn hex(pairs: &str) -> Vec<u8> {
    pairs.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

/// A reader that gives at most `.1` bytes a call.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// Settings for a property test that tries the same `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1989), failure_persistence: None, ..Config::default() }
}
