//! Size, speed and memory of the experimental methods.
//!
//! `cargo bench --bench experimental -- sizes [FOLDER]` prints how small each method makes generated
//! files, and the members of any archives in the folder.
//!
//! `speed` runs every method on text, random bytes and long runs. `scale` streams 10 MB and 100 MB
//! through each and back: equal speeds show linear time, and an equal `max alloc` bounded memory.

#[allow(dead_code)]
#[path = "../tests/it/support/content.rs"]
mod content;
#[path = "experimental/sizes.rs"]
mod sizes;

use std::io::{self, Cursor};
use std::path::Path;
use std::{env, fmt};

use divan::counter::BytesCount;
use divan::{AllocProfiler, Bencher};
use oldzip::analyze::Analyzer;
use oldzip::codec::{BlockBits, Compression, Decompressor, Method, compress};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

const MB: usize = 1_000_000;

fn main() {
    // Cargo adds `--bench` to the arguments that it passes on.
    let mut words = env::args_os().skip(1).filter(|word| word != "--bench");
    if words.next().is_some_and(|word| word == "sizes") {
        sizes::print(words.next().as_deref().map(Path::new));
    } else {
        divan::main();
    }
}

/// Two methods to compare with, and every experimental one.
fn methods() -> impl Iterator<Item = Method> {
    let experimental = Method::known().filter(|method| method.is_experimental());
    [Method::SHRINK, Method::DEFLATE].into_iter().chain(experimental)
}

#[derive(Clone, Copy, Debug)]
enum Content {
    Text,
    Random,
    Runs,
}

#[derive(Clone, Copy)]
struct Case {
    method: Method,
    block_bits: Option<BlockBits>,
    content: Content,
    megabytes: usize,
}

/// Each method, and `huffman` with 8-bit blocks too.
fn cases(sizes: &[usize]) -> Vec<Case> {
    let codecs =
        methods().map(|method| (method, None)).chain([(Method::HUFFMAN, BlockBits::new(8))]);
    let mut cases = Vec::new();
    for (method, block_bits) in codecs {
        for content in [Content::Text, Content::Random, Content::Runs] {
            cases.extend(sizes.iter().map(|&megabytes| Case {
                method,
                block_bits,
                content,
                megabytes,
            }));
        }
    }
    cases
}

impl Case {
    fn compression(self) -> Compression {
        let compression = Compression::from(self.method);
        self.block_bits.map_or(compression, |bits| compression.block_bits(bits))
    }

    fn data(self) -> Vec<u8> {
        let size = self.megabytes * MB;
        let mut data = match self.content {
            Content::Text => content::text(1, size),
            Content::Random => content::random(2, size),
            Content::Runs => content::runs(3, size, 1000),
        };
        if self.method == Method::CHUNK7 {
            data.iter_mut().for_each(|byte| *byte &= 0x7f);
        }
        data
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let blocks = self.block_bits.map(|bits| format!("-{}", bits.get())).unwrap_or_default();
        write!(f, "{}{blocks} {:?} {} MB", self.method, self.content, self.megabytes)
    }
}

#[divan::bench_group(sample_count = 5, sample_size = 1)]
mod speed {
    use super::*;

    #[divan::bench(args = cases(&[10]))]
    fn compressing(bencher: Bencher, case: Case) {
        let data = case.data();
        let bencher = bencher.counter(BytesCount::of_slice(&data));
        bencher.bench_local(|| compress(case.compression(), &data).unwrap());
    }

    #[divan::bench(args = cases(&[10]))]
    fn decompressing(bencher: Bencher, case: Case) {
        let packed = compress(case.compression(), &case.data()).unwrap();
        let size = (case.megabytes * MB) as u64;
        bencher.counter(BytesCount::new(size)).bench_local(|| {
            let mut decompressor = Decompressor::new(packed.format(), packed.bytes(), size);
            assert_eq!(io::copy(&mut decompressor, &mut io::sink()).unwrap(), size);
        });
    }
}

#[divan::bench(args = cases(&[10, 100]), sample_count = 2, sample_size = 1)]
fn scale(bencher: Bencher, case: Case) {
    let data = case.data();
    bencher.counter(BytesCount::of_slice(&data)).bench_local(|| {
        let trial = Analyzer::new(Cursor::new(&data)).trial(case.compression());
        assert!(trial.unwrap().is_verified());
    });
}
