//! What is compressed comes back, from a stream with no byte to spare.

use std::io::Read;

use oldzip::Method;
use oldzip::codec::{Compression, Decompressor, ShrinkWidth, compress};
use proptest::prelude::*;

use super::every_compression;
use crate::support::content;
use crate::support::streams::seeded;

#[track_caller]
fn round_trip(compression: Compression, data: &[u8]) -> usize {
    let packed = compress(compression, data).unwrap();
    let mut decompressor = Decompressor::new(packed.format(), packed.bytes(), data.len() as u64);
    let mut unpacked = Vec::new();
    decompressor.read_to_end(&mut unpacked).unwrap();
    assert!(unpacked == data, "{compression:?} changed {} bytes", data.len());
    if !data.is_empty() {
        assert_eq!(decompressor.consumed(), packed.bytes().len() as u64, "{compression:?}");
    }
    packed.bytes().len()
}

fn round_trip_all(data: &[u8]) {
    for compression in every_compression() {
        round_trip(compression, data);
    }
}

/// Stretches of unlike data, including periodic ones full of Reduce's marker byte.
fn patchwork() -> impl Strategy<Value = Vec<u8>> {
    let patch = (0..6, any::<u64>(), 0..3_000_usize).prop_map(|(kind, seed, size)| match kind {
        0 => content::text(seed, size),
        1 => content::executable(seed, size),
        2 => content::random(seed, size),
        3 => content::runs(seed, size, 500),
        4 => content::random(seed, size).iter().map(|byte| byte & 144).collect(),
        _ => content::random(seed, 1 + seed as usize % 40).repeat(size / 20),
    });
    prop::collection::vec(patch, 0..10).prop_map(|patches| patches.concat())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn mixed_content(data in patchwork()) {
        round_trip_all(&data);
    }
}

#[test]
fn every_short_string_of_zeros_and_markers() {
    for length in 0..=6 {
        for bits in 0..1_u8 << length {
            round_trip_all(&(0..length).map(|bit| (bits >> bit & 1) * 144).collect::<Vec<u8>>());
        }
    }
}

#[test]
fn copies_around_the_longest_length_and_the_widest_window() {
    for window in [512, 1024, 2048, 4096, 8192] {
        for period in window - 1..=window + 1 {
            let data = content::random(7, period).repeat(2);
            round_trip_all(&data[..period + 400]);
        }
    }
}

#[test]
fn input_that_ends_around_a_block_boundary() {
    const BLOCK: usize = 256 * 1024;
    // The survey's sample of the second block never sees the bytes at its end.
    let data = [content::text(1, 2 * BLOCK - 9_000), content::executable(2, 9_001)].concat();
    for size in [BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK + 1] {
        for method in [Method::REDUCE4, Method::IMPLODE, Method::DEFLATE] {
            round_trip(method.into(), &data[..size]);
        }
    }
}

#[test]
fn shrink_keeps_its_table_through_a_run_that_fills_it() {
    let run = vec![b'x'; 9 << 20];
    let text = content::text(1, 100_000);
    let narrow = Compression::from(Method::SHRINK).shrink_width(ShrinkWidth::Twelve);
    assert!(round_trip(narrow, &run) < 10_000);
    round_trip(narrow, &[run, text].concat());
}

#[test]
fn shrink_clears_many_times_on_any_kind_of_data() {
    let periodic = content::random(3, 300).repeat(1_000);
    let kinds = [content::text(1, 300_000), content::random(2, 100_000), periodic];
    for width in [ShrinkWidth::Twelve, ShrinkWidth::Thirteen] {
        round_trip(Compression::from(Method::SHRINK).shrink_width(width), &kinds.concat());
    }
}
