//! The speed of scanning, on ordinary and on hostile bytes, and of the searches for repairs.

#[allow(dead_code)]
#[path = "../tests/it/support/content.rs"]
mod content;

use std::io::Cursor;
use std::sync::Arc;

use divan::Bencher;
use divan::counter::BytesCount;
use oldzip::Method;
use oldzip::recover::RecoverOptions;
use oldzip::write::{NewMember, WriteOptions, Writer};

const METHODS: [Method; 5] =
    [Method::STORE, Method::SHRINK, Method::REDUCE4, Method::IMPLODE, Method::DEFLATE];

fn main() {
    divan::Divan::default().sample_count(3).config_with_args().main();
}

fn archive(method: Method, size: usize) -> Vec<u8> {
    let options = WriteOptions::new().compression(method).force_method(true);
    let mut writer = Writer::new(Vec::new(), options);
    writer.add(&NewMember::file("A.EXE"), Cursor::new(content::executable(1, size))).unwrap();
    writer.finish().unwrap()
}

/// Scans `length` bytes of `unit`, with an archive behind them.
fn scan(bencher: Bencher, unit: &[u8], length: usize) {
    let image = [unit.repeat(length / unit.len()), archive(Method::IMPLODE, 1000)].concat();
    let image: Arc<[u8]> = image.into();
    let open = || RecoverOptions::new().open_bytes(Arc::clone(&image)).unwrap();
    bencher.counter(BytesCount::of_slice(&image)).bench(open);
}

#[divan::bench]
fn scan_random_bytes(bencher: Bencher) {
    scan(bencher, &content::random(1, 1 << 20), 256 << 20);
}

#[divan::bench(consts = [4 << 20, 16 << 20])]
fn scan_signatures<const LENGTH: usize>(bencher: Bencher) {
    scan(bencher, b"PK\x03\x04", LENGTH);
}

/// Each header claims the 1 MB after it.
#[divan::bench(consts = [4 << 20, 16 << 20])]
fn scan_plausible_headers<const LENGTH: usize>(bencher: Bencher) {
    scan(bencher, &archive(Method::STORE, 1_000_003)[..64], LENGTH);
}

/// The worst case for a member of this size: a search that tries every bit and finds nothing.
#[divan::bench(args = METHODS)]
fn two_flips_in_8_kb(bencher: Bencher, method: Method) {
    let mut bytes = archive(method, 8192);
    let near_end = bytes.len() - 100;
    bytes[near_end] ^= 1;
    bytes[near_end - 20] ^= 1;
    bencher.bench(|| RecoverOptions::new().open_bytes(bytes.clone()).unwrap());
}
