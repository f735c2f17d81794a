//! The list of failures that closes the summary of a collection.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Seek, Write};

use tempfile::SpooledTempFile;

use crate::cli::output::figures::counted;

/// Beyond this the list waits on disk, so that memory does not grow with it.
const BYTES_IN_MEMORY: usize = 256 << 10;

pub struct Failures {
    count: u64,
    lines: SpooledTempFile,
}

impl Default for Failures {
    fn default() -> Self {
        Self { count: 0, lines: SpooledTempFile::new(BYTES_IN_MEMORY) }
    }
}

impl Failures {
    /// `failure` must be one line, and safe to print.
    pub fn add(&mut self, failure: impl Display) {
        self.count += 1;
        // On a full disk the list may come out short, but each failure has had its message.
        let _ = self.lines.write_all(format!("  {failure}\n").as_bytes());
    }

    /// Gives `say` a heading and then each line, unless there are none.
    pub fn print(mut self, say: impl Fn(&str) -> io::Result<()>) -> io::Result<()> {
        if self.count == 0 {
            return Ok(());
        }
        say(&format!("\n{}:", counted(self.count, "failure")))?;
        self.lines.rewind()?;
        BufReader::new(self.lines).lines().map_while(Result::ok).try_for_each(|line| say(&line))
    }
}
