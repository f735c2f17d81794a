//! Streams for tests: written down in hex, or made by seeded property tests.

use proptest::test_runner::{Config, RngSeed};

/// Bytes from hex pairs separated by white space.
pub fn hex(pairs: &str) -> Vec<u8> {
    pairs.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

/// Settings for a property test that tries the same `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1989), failure_persistence: None, ..Config::default() }
}
