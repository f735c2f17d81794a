//! Numbers and paths as people read them.

use std::fmt::Display;
use std::io;

pub use crate::text::figures::{counted, grouped};
pub(crate) use crate::text::printable_path as path;

/// Each of `values` once, in order, with how often it occurs.
pub fn frequencies<T: Ord + Clone>(mut values: Vec<T>) -> Vec<(T, String)> {
    values.sort();
    values.chunk_by(T::eq).map(|same| (same[0].clone(), grouped(same.len() as u64))).collect()
}

/// The percentage that compression saved, which is negative if it cost.
pub fn saved(size: u64, compressed_size: u64) -> i32 {
    if size == 0 {
        return 0;
    }
    (100.0 - compressed_size as f64 * 100.0 / size as f64).round().max(-999.0) as i32
}

/// One line of a description, with the values in a column.
pub fn field(out: &mut impl io::Write, label: &str, value: impl Display) -> io::Result<()> {
    writeln!(out, "{:15}{value}", format!("{label}:"))
}
