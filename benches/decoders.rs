//! The speed of each decoder, on ordinary content and on streams built to be slow.

#[allow(dead_code, reason = "shared with the tests")]
#[path = "../tests/it/support/content.rs"]
mod content;
#[allow(dead_code, reason = "shared with the tests")]
#[path = "../tests/it/decoders/packing.rs"]
mod packing;

use std::io::BufRead;
use std::iter::repeat_n;

use divan::counter::BytesCount;
use divan::{Bencher, black_box};
use oldzip::codec::{Decompressor, Method, StreamFormat, compress};
use packing::Shrink::{self, Clear, Code};
use packing::{Packer, chain, chain_size};

const METHODS: [Method; 4] = [Method::SHRINK, Method::REDUCE4, Method::IMPLODE, Method::DEFLATE];
const SIZE: usize = 1 << 20;

fn main() {
    divan::main();
}

/// Decodes without keeping the output, as testing an archive does.
fn decode(format: StreamFormat, stream: &[u8], size: usize) {
    let mut decompressor = Decompressor::new(format, stream, size as u64);
    while let length @ 1.. = black_box(decompressor.fill_buf().unwrap()).len() {
        decompressor.consume(length);
    }
}

/// Counts bytes of output.
fn members(bencher: Bencher<'_, '_>, method: Method, content: &[u8], member_size: usize) {
    let pack = |member: &[u8]| (compress(method, member).unwrap(), member.len());
    let members: Vec<_> = content.chunks(member_size).map(pack).collect();
    bencher.counter(BytesCount::of_slice(content)).bench(|| {
        for (packed, size) in &members {
            decode(packed.format(), packed.bytes(), *size);
        }
    });
}

#[divan::bench(args = METHODS)]
fn text(bencher: Bencher<'_, '_>, method: Method) {
    members(bencher, method, &content::text(1, SIZE), SIZE);
}

#[divan::bench(args = METHODS)]
fn executable(bencher: Bencher<'_, '_>, method: Method) {
    members(bencher, method, &content::executable(2, SIZE), SIZE);
}

#[divan::bench(args = METHODS)]
fn members_of_500_bytes(bencher: Bencher<'_, '_>, method: Method) {
    members(bencher, method, &content::text(3, SIZE / 4), 500);
}

/// There is no DCL encoder, so this is raw literals mixed with short matches. Counts output.
#[divan::bench]
fn dcl(bencher: Bencher<'_, '_>) {
    let (mut rng, mut packer, mut size) = (content::Rng(4), Packer::default(), 0);
    packer.put(0, 8).put(6, 8);
    while size < SIZE {
        if size < 64 || rng.below(2) == 0 {
            packer.put(0, 1).put(rng.below(256), 8);
            size += 1;
        } else {
            packer.put(1, 1).put(0b11, 2).put(0b11, 2).put(rng.below(64), 6);
            size += 3;
        }
    }
    let stream = &packer.put(1, 1).put(0, 7).put(255, 8).bytes;
    let format = Method::DCL_IMPLODE.into();
    bencher.counter(BytesCount::new(size)).bench(|| decode(format, stream, size));
}

/// Each runs at two lengths, and shows the same rate for both if its time is linear. The rate
/// counts input and output together, since either may be the larger.
#[divan::bench_group(sample_count = 10)]
mod slow_shrink {
    use super::*;

    const ROUNDS: [usize; 2] = [100_000, 400_000];
    const BYTE: Shrink = Code(0);
    const SLOTS: usize = 8192 - 257;

    fn run(bencher: Bencher<'_, '_>, steps: impl Iterator<Item = Shrink>, size: usize) {
        let stream = packing::shrink(steps);
        let bencher = bencher.counter(BytesCount::new(stream.len() + size));
        bencher.bench(|| decode(Method::SHRINK.into(), &stream, size));
    }

    #[divan::bench(args = ROUNDS)]
    fn only_clears(bencher: Bencher<'_, '_>, rounds: usize) {
        run(bencher, repeat_n(Clear, rounds).chain([BYTE]), 1);
    }

    /// First every slot but one is lost to a self-reference, which no clear frees.
    #[divan::bench(args = ROUNDS)]
    fn clear_and_code_on_a_full_table(bencher: Bencher<'_, '_>, rounds: usize) {
        let lose_slots = (257..8192).flat_map(|slot| [BYTE, Code(slot), Clear]);
        let steps =
            lose_slots.take(3 * (SLOTS - 1)).chain(repeat_n([BYTE, Clear], rounds).flatten());
        run(bencher, steps, 3 * (SLOTS - 1) + rounds - 1);
    }

    /// Strings defined once at the start, and used long after that output has gone.
    #[divan::bench(args = ROUNDS)]
    fn full_table_never_cleared(bencher: Bencher<'_, '_>, rounds: usize) {
        let old_strings = (0..rounds).map(|round| Code(257 + round * 61 % SLOTS));
        run(bencher, repeat_n(BYTE, SLOTS + 1).chain(old_strings), SLOTS + 1 + 2 * rounds);
    }

    #[divan::bench(args = [2_000, 8_000])]
    fn longest_chain(bencher: Bencher<'_, '_>, rounds: usize) {
        let steps = chain(8191).chain(repeat_n(Code(8191), rounds));
        run(bencher, steps, chain_size(8191) + rounds * (SLOTS + 1));
    }
}
