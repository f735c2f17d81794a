//! Benchmarks: decoders.

fn main() {
    divan::main();
}
