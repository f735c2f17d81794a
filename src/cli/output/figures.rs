//! Numbers and paths as people read them.

use std::fmt::Write;

pub(crate) use crate::text::printable_path as path;

/// `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.char_indices() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Each of `values` once, in order, with how often it occurs.
pub fn frequencies<T: Ord + Clone>(mut values: Vec<T>) -> Vec<(T, String)> {
    values.sort();
    values.chunk_by(T::eq).map(|same| (same[0].clone(), grouped(same.len() as u64))).collect()
}

/// `1 member`, `1,000 members`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// The percentage that compression saved, which is negative if it cost.
pub fn saved(size: u64, compressed_size: u64) -> i32 {
    if size == 0 {
        return 0;
    }
    (100.0 - compressed_size as f64 * 100.0 / size as f64).round().max(-999.0) as i32
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}
