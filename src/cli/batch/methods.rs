//! The table of methods that opens the summary of a collection.

use std::collections::HashMap;
use std::io;

use crate::cli::output::figures::grouped;
use crate::{Entry, Method};

/// For each method: its members, their bytes, and their compressed bytes.
#[derive(Default)]
pub struct Methods(HashMap<Method, [u64; 3]>);

impl Methods {
    /// `size` is that of the member's content.
    pub fn add(&mut self, entry: &Entry, size: u64) {
        let sums = self.0.entry(entry.method()).or_default();
        for (sum, more) in sums.iter_mut().zip([1, size, entry.compressed_size()]) {
            *sum = sum.saturating_add(more);
        }
    }

    /// Gives `say` a heading and then each line, unless there are none.
    pub fn print(&self, say: impl Fn(&str) -> io::Result<()>) -> io::Result<()> {
        if !self.0.is_empty() {
            say(&format!(
                "\n{:<14} {:>12} {:>18} {:>18}",
                "Method", "Members", "Bytes", "Compressed"
            ))?;
        }
        let mut rows = Vec::from_iter(&self.0);
        rows.sort();
        rows.into_iter().try_for_each(|(method, sums)| {
            let [members, size, compressed] = sums.map(grouped);
            say(&format!("{method:<14} {members:>12} {size:>18} {compressed:>18}"))
        })
    }
}
