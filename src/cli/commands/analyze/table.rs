//! The report for people: a table with bars, within 80 columns.

use std::io::{self, Write};
use std::path::Path;

use crate::Method;
use crate::analyze::{Entropy, Model};

use super::report::{Report, TrialResult, cannot_hold, ratio, speeds};
use crate::cli::output::figures;

/// The length of the bar for the file's own size.
const BAR_WIDTH: usize = 20;

pub struct Table<'a, W> {
    file: &'a Path,
    out: W,
    smallest: Option<(u64, Method)>,
    has_experimental: bool,
}

impl<'a, W: Write> Table<'a, W> {
    pub fn new(file: &'a Path, out: W) -> Self {
        Self { file, out, smallest: None, has_experimental: false }
    }

    fn line(&mut self, [name, bytes, ratio, first, second, bar]: [&str; 6]) -> io::Result<()> {
        let line = format!("{name:<15} {bytes:>14} {ratio:>8} {first:>8} {second:>9} {bar}");
        writeln!(self.out, "{}", line.trim_end())
    }

    fn row(&mut self, name: &str, bytes: u64, size: u64, more: [&str; 2]) -> io::Result<()> {
        let ratio = ratio(bytes, size);
        let percent = ratio.map_or("-".into(), |ratio| format!("{:.1}%", 100.0 * ratio));
        let bar = ratio.map(bar).unwrap_or_default();
        self.line([name, &figures::grouped(bytes), &percent, more[0], more[1], &bar])
    }
}

/// Ends in `>` for a result larger than the file.
fn bar(ratio: f64) -> String {
    let filled = ((ratio * BAR_WIDTH as f64).round() as usize).min(BAR_WIDTH);
    format!("{:.<BAR_WIDTH$}{}", "#".repeat(filled), if ratio > 1.0 { ">" } else { "" })
}

fn megabytes(speed: Option<f64>) -> String {
    match speed.map(|speed| speed / 1e6) {
        None => "-".into(),
        Some(speed @ ..10.0) => format!("{speed:.2}"),
        Some(speed) => figures::grouped(speed.round() as u64),
    }
}

impl<W: Write> Report for Table<'_, W> {
    fn entropy(&mut self, entropy: &Entropy) -> io::Result<()> {
        let size = entropy.size();
        writeln!(self.out, "{}: {}\n", figures::path(self.file), figures::counted(size, "byte"))?;
        self.line(["Entropy by", "Implied size", "Ratio", "", "Bits/byte", ""])?;
        for model in Model::all() {
            let rate = format!("{:.4}", entropy.bits_per_byte(model));
            self.row(&model.to_string(), entropy.implied_size(model), size, ["", &rate])?;
        }
        writeln!(self.out)?;
        self.line(["", "", "", "Pack", "Unpack", ""])?;
        self.line(["Method", "Size", "Ratio", "MB/s", "MB/s", ""])
    }

    fn method(&mut self, method: Method, result: &TrialResult, size: u64) -> io::Result<()> {
        let name = format!("{method}{}", if method.is_experimental() { "*" } else { "" });
        self.has_experimental |= method.is_experimental();
        match *result {
            TrialResult::Verified(trial) => {
                let result = (trial.compressed_size(), method);
                self.smallest = self.smallest.into_iter().chain([result]).min();
                let [pack, unpack] = speeds(&trial, size).map(megabytes);
                self.row(&name, trial.compressed_size(), size, [&pack, &unpack])
            }
            TrialResult::Unfit { byte, offset } => {
                writeln!(self.out, "{name:<15} {}", cannot_hold(byte, offset))
            }
            TrialResult::Failed(_) => writeln!(self.out, "{name:<15} failed"),
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        if let Some((_, method)) = self.smallest {
            writeln!(self.out, "\nSmallest: {method}. Each size was verified by a round trip.")?;
        }
        if self.has_experimental {
            writeln!(self.out, "* Experimental: only oldzip reads it.")?;
        }
        Ok(())
    }
}
