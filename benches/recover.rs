//! Benchmarks: recover.

fn main() {
    divan::main();
}
