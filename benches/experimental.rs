//! Benchmarks: experimental.

fn main() {
    divan::main();
}
