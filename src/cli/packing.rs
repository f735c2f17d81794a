//! The options and the report that `create` and `convert` share.

use std::io::{self, Write};
use std::path::Path;

use crate::Method;
use crate::codec::{BlockBits, Compression};
use crate::text::printable;
use crate::write::{Added, WriteOptions};

use crate::cli::exit::Failure;
use crate::cli::options::method_parser;
use crate::cli::output::{Console, figures};

#[derive(clap::Args)]
pub struct MethodArgs {
    /// Compression method; only oldzip reads those after deflate
    #[arg(short, long, default_value = "deflate", ignore_case = true, value_parser = method_parser())]
    method: Method,

    /// Keep the method even where storing would be smaller
    #[arg(long)]
    force_method: bool,

    /// Block size of huffman: 1, 2, 4, 8 or 16 [default: the best for each file]
    #[arg(long, value_name = "BITS", value_parser = parse_block_bits)]
    block_bits: Option<BlockBits>,
}

fn parse_block_bits(text: &str) -> Result<BlockBits, &'static str> {
    text.parse().ok().and_then(BlockBits::new).ok_or("give 1, 2, 4, 8 or 16")
}

impl MethodArgs {
    /// These options, with the console's monitor.
    pub fn options(&self, console: &Console) -> Result<WriteOptions, Failure> {
        if self.block_bits.is_some() && self.method != Method::HUFFMAN {
            return Err(Failure::Usage("--block-bits needs -m huffman".into()));
        }
        if self.method.is_experimental() {
            console
                .remark(format_args!("{} is experimental: only oldzip can read it", self.method));
        }
        let compression =
            self.block_bits.into_iter().fold(self.method.into(), Compression::block_bits);
        let options = WriteOptions::new().compression(compression).force_method(self.force_method);
        Ok(options.monitor(console.monitor()))
    }
}

/// Tells of the members of one new archive, and adds them up.
pub struct Tally<'a> {
    console: &'a Console,
    archive: &'a Path,
    members: u64,
    size: u64,
    compressed_size: u64,
    /// Kept for the end, since a reader that has gone away is no reason to drop the archive.
    printing: io::Result<()>,
}

impl<'a> Tally<'a> {
    pub fn new(archive: &'a Path, console: &'a Console) -> Self {
        Self { console, archive, members: 0, size: 0, compressed_size: 0, printing: Ok(()) }
    }

    /// Prints the member's notes, and a line for it if verbose.
    pub fn add(&mut self, added: &Added) {
        let (console, name) = (self.console, printable(added.name()));
        self.members += 1;
        self.size += added.size();
        self.compressed_size += added.compressed_size();
        if console.is_verbose() && self.printing.is_ok() {
            let (size, saved) =
                (added.size(), figures::saved(added.size(), added.compressed_size()));
            self.printing =
                writeln!(console.out(), "{size:>10}  {:<14} {saved:>4}%  {name}", added.method())
                    .and_then(|()| console.flush_to_terminal());
        }
        for note in added.notes().iter().filter(|note| console.is_verbose() || !note.is_routine()) {
            console.remark(format_args!("{}: {name}: {note}", figures::path(self.archive)));
        }
    }

    /// Prints the totals, unless quiet.
    pub fn finish(self, failures: u64) -> io::Result<()> {
        self.printing?;
        if self.console.is_quiet() {
            return Ok(());
        }
        let failed = if failures > 0 {
            format!("; {} left out", figures::grouped(failures))
        } else {
            String::new()
        };
        writeln!(
            self.console.out(),
            "{}: {}, {} packed into {} ({}% saved){failed}",
            figures::path(self.archive),
            figures::counted(self.members, "member"),
            figures::counted(self.size, "byte"),
            figures::grouped(self.compressed_size),
            figures::saved(self.size, self.compressed_size),
        )?;
        self.console.flush_to_terminal()
    }
}
