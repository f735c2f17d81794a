//! The speed of each standard encoder, on everyday data and on data built to be slow.

#[allow(dead_code)]
#[path = "../tests/it/support/content.rs"]
mod content;

use divan::Bencher;
use divan::counter::BytesCount;
use oldzip::codec::{Method, compress};

const METHODS: [Method; 7] = [
    Method::SHRINK,
    Method::REDUCE1,
    Method::REDUCE2,
    Method::REDUCE3,
    Method::REDUCE4,
    Method::IMPLODE,
    Method::DEFLATE,
];
const LARGE: usize = 4 << 20;

fn main() {
    divan::Divan::default().sample_count(5).config_with_args().main();
}

fn measure(bencher: Bencher, method: Method, data: &[u8]) {
    bencher.counter(BytesCount::of_slice(data)).bench(|| compress(method, data).unwrap());
}

/// Implode parses an input of up to 256 KB twice in full, so the middle size is its slowest.
#[divan::bench(args = METHODS, consts = [2_000, 200_000, LARGE])]
fn text<const SIZE: usize>(bencher: Bencher, method: Method) {
    measure(bencher, method, &content::text(1, SIZE));
}

#[divan::bench(args = METHODS, consts = [200_000, LARGE])]
fn executable<const SIZE: usize>(bencher: Bencher, method: Method) {
    measure(bencher, method, &content::executable(1, SIZE));
}

#[divan::bench(args = METHODS, consts = [200_000, LARGE])]
fn random<const SIZE: usize>(bencher: Bencher, method: Method) {
    measure(bencher, method, &content::random(1, SIZE));
}

/// Long enough to fill Shrink's table with a single chain, and to go on clearing it.
#[divan::bench(args = METHODS)]
fn one_byte(bencher: Bencher, method: Method) {
    measure(bencher, method, &vec![b'x'; 48 << 20]);
}

#[divan::bench(args = METHODS)]
fn short_runs(bencher: Bencher, method: Method) {
    measure(bencher, method, &content::runs(1, LARGE, 40));
}

#[divan::bench(args = METHODS, consts = [7, 1000])]
fn periodic<const PERIOD: usize>(bencher: Bencher, method: Method) {
    measure(bencher, method, &content::random(1, PERIOD).repeat(LARGE / PERIOD));
}

/// Coin flips fill every hash chain with copies that are never long enough to end the search.
#[divan::bench(args = METHODS, consts = [200_000, LARGE])]
fn two_symbols<const SIZE: usize>(bencher: Bencher, method: Method) {
    let flips: Vec<u8> = content::random(1, SIZE).iter().map(|byte| byte & 1).collect();
    measure(bencher, method, &flips);
}
