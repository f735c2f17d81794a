//! Benchmarks: encoders.

fn main() {
    divan::main();
}
