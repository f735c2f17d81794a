//! The experimental methods, and `analyze`.

mod analysis;
#[cfg(feature = "cli")]
mod analyze_command;
mod damage;
mod huffman;
mod papers;
mod plain;
#[cfg(feature = "cli")]
mod program;
mod properties;
mod vectors;

use std::io::Read;

use oldzip::codec::{BlockBits, Compression, Decompressor, Method, compress, decompress};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::trickle::Trickle;

fn methods() -> impl Iterator<Item = Method> {
    Method::known().filter(|method| method.is_experimental())
}

fn huffman_with(bits: u8) -> Compression {
    Compression::from(Method::HUFFMAN).block_bits(BlockBits::new(bits).unwrap())
}

/// Every method, and `huffman` with each block size.
fn compressions() -> impl Iterator<Item = Compression> {
    methods().map(Compression::from).chain([1, 2, 4, 8, 16].map(huffman_with))
}

/// `data`, without its top bits if the method needs that.
fn fitted(method: Method, data: &[u8]) -> Vec<u8> {
    let mask = if method == Method::CHUNK7 { 0x7f } else { 0xff };
    data.iter().map(|byte| byte & mask).collect()
}

fn encoded(compression: impl Into<Compression>, data: &[u8]) -> Vec<u8> {
    compress(compression, data).unwrap().into_bytes()
}

/// Checks the whole stream, and then `step` bytes at a time with other bytes after its end.
#[track_caller]
fn assert_decodes(method: Method, stream: &[u8], data: &[u8], step: usize) {
    let size = data.len() as u64;
    assert!(decompress(method, stream, size).unwrap() == data, "{method}");
    let followed = [stream, &[0xa5; 40]].concat();
    let mut decompressor = Decompressor::new(method, Trickle(&followed, step), size);
    let mut content = Vec::new();
    decompressor.read_to_end(&mut content).unwrap();
    assert!(content == data, "{method} in steps of {step}");
    assert_eq!(decompressor.consumed(), stream.len() as u64, "{method}");
}

/// Runs of few or many values, with lengths around the limits of every format.
fn inputs() -> impl Strategy<Value = Vec<u8>> {
    let lengths =
        prop_oneof![40 => Just(1), 12 => 2..4_usize, 3 => 4..34_usize, 1 => 253..260_usize];
    let masks = prop_oneof![Just(0x01), Just(0x83), Just(0x1f), Just(0xff_u8)];
    let values = prop_oneof![6 => any::<u8>(), 1 => Just(0), 1 => Just(0xff)];
    let runs = prop_oneof![0..12_usize, 0..600_usize]
        .prop_flat_map(move |count| vec((values.clone(), lengths.clone()), count));
    (masks, 1..300_usize, runs).prop_map(|(mask, longest, runs)| {
        let longest = if longest % 3 == 0 { 2 } else { longest.max(40) };
        let runs = runs.into_iter().map(|(value, length)| vec![value & mask; length.min(longest)]);
        runs.flatten().collect()
    })
}
