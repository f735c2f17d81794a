//! The fast decoders agree with the references on any stream, good or bad, in chunks of any size.

use oldzip::codec::{Compression, Method, ShrinkWidth, StreamFormat, compress};
use proptest::prelude::*;

use super::check::{IMPLODE_VARIANTS, REDUCE_METHODS, agreed, decodes};
use super::generate;
use crate::support::content::{Rng, executable, random, runs, text};
use crate::support::streams::seeded;

fn compressions() -> Vec<Compression> {
    let shrink = [ShrinkWidth::Twelve, ShrinkWidth::Thirteen]
        .map(|width| Compression::from(Method::SHRINK).shrink_width(width));
    let implode = IMPLODE_VARIANTS
        .map(|(variant, _)| Compression::from(Method::IMPLODE).implode_variant(variant));
    [&shrink[..], &REDUCE_METHODS.map(Compression::from), &implode, &[Method::DEFLATE.into()]]
        .concat()
}

fn any_compression() -> impl Strategy<Value = Compression> {
    prop::sample::select(compressions())
}

fn content(rng: &mut Rng, size: usize) -> Vec<u8> {
    match rng.below(4) {
        0 => text(rng.next(), size),
        1 => executable(rng.next(), size),
        2 => runs(rng.next(), size, 1 << rng.below(11)),
        _ => random(rng.next(), size),
    }
}

fn damage(rng: &mut Rng, stream: &mut Vec<u8>) {
    let at = rng.below(stream.len());
    match rng.below(4) {
        0 => stream.truncate(at),
        1 => stream.insert(at, rng.next() as u8),
        2 => drop(stream.remove(at)),
        _ => stream[at] ^= 1 << rng.below(8),
    }
}

#[test]
fn on_streams_longer_than_every_buffer() {
    let content = [text(1, 90_000), runs(2, 60_000, 900), executable(3, 90_000)].concat();
    for compression in compressions() {
        let packed = compress(compression, &content).unwrap();
        decodes(packed.format(), packed.bytes(), &content);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn on_valid_and_then_damaged_streams(
        compression in any_compression(), seed: u64, size in 1..12_000_usize,
    ) {
        let rng = &mut Rng(seed);
        let content = content(rng, size);
        let packed = compress(compression, &content).unwrap();
        decodes(packed.format(), packed.bytes(), &content);
        for _ in 0..3 {
            let mut stream = packed.bytes().to_vec();
            damage(rng, &mut stream);
            agreed(packed.format(), &stream, size);
        }
    }

    #[test]
    fn on_shrink_with_clears_anywhere(seed: u64, rarity in 1..15_usize) {
        let rng = &mut Rng(seed);
        let (mut stream, size) = generate::shrink(rng, (60 << rarity).min(12_000), 1 << rarity);
        prop_assert_eq!(agreed(Method::SHRINK, &stream, size).consumed, Some(stream.len()));
        damage(rng, &mut stream);
        agreed(Method::SHRINK, &stream, size);
    }

    #[test]
    fn on_reduce_with_any_sets(seed: u64, factor in 0..4_usize, size in 0..150_000_usize) {
        agreed(REDUCE_METHODS[factor], &generate::reduce(&mut Rng(seed), 4000), size);
    }

    #[test]
    fn on_implode_with_any_trees(seed: u64, variant in 0..6_usize, size in 0..150_000_usize) {
        let (variant, settings) = IMPLODE_VARIANTS[variant];
        let stream = generate::implode(&mut Rng(seed), settings.has_literal_tree, 8000);
        agreed(StreamFormat::implode(variant), &stream, size);
    }

    #[test]
    fn on_deflate_with_any_codes(seed: u64, size in 0..150_000_usize) {
        agreed(Method::DEFLATE, &generate::deflate(&mut Rng(seed), 4000), size);
    }

    #[test]
    fn on_dcl_noise(seed: u64, size in 0..150_000_usize) {
        agreed(Method::DCL_IMPLODE, &generate::dcl(&mut Rng(seed), 12_000), size);
    }

    #[test]
    fn on_pure_noise(seed: u64, length in 0..600_usize, size in 0..2000_usize) {
        let implode = IMPLODE_VARIANTS.map(|(variant, _)| StreamFormat::implode(variant));
        let others = [Method::SHRINK, Method::REDUCE4, Method::DCL_IMPLODE, Method::DEFLATE];
        for format in implode.into_iter().chain(others.map(StreamFormat::from)) {
            agreed(format, &random(seed, length), size);
        }
    }
}
