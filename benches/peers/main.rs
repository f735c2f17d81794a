//! Whole programs side by side: builds of oldzip, UnZip, 7-Zip, the `zip` crate, libdeflate and `cp`.
//! They take turns within one run, so that a change in the machine's speed touches all alike.
//!
//! ```sh
//! cargo bench --bench peers
//! cargo bench --bench peers -- decoding list --oldzip new/oldzip --oldzip old/oldzip
//! ```
//!
//! It prints Markdown tables, and fails if a run of any oldzip does. It needs Linux, with `bash`,
//! `taskset` and GNU `time`. A peer or a corpus that is missing is skipped, with a line that says so.

#[allow(dead_code, reason = "shared with the tests")]
#[path = "../../tests/it/support/content.rs"]
mod content;
#[allow(dead_code, reason = "shared with other benchmarks")]
#[path = "../support/cost.rs"]
mod cost;
#[allow(dead_code, reason = "shared with the tests")]
#[path = "../../tests/it/support/outside.rs"]
mod outside;
#[allow(dead_code, reason = "shared with the tests")]
#[path = "../../tests/it/support/raw_zip.rs"]
mod raw_zip;
#[allow(dead_code, reason = "shared with the tests")]
#[path = "../../tests/it/support/tree.rs"]
mod tree;

mod commands;
mod corpus;
mod decoding;
mod markdown;
mod memory;
mod race;
mod rightness;

use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::{Parser, ValueEnum};

#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Settings {
    /// The tables to print [default: all]
    tables: Vec<Table>,
    /// A build of oldzip; may be repeated, and ratios are to the first [default: Cargo's]
    #[arg(long = "oldzip", value_name = "PROGRAM")]
    programs: Vec<PathBuf>,
    /// How many turns each program gets
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Count user and system time, which other load disturbs less than the clock
    #[arg(long)]
    processor_time: bool,
    /// Passed by `cargo bench`, and not by `cargo test --benches`, which builds unoptimised.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// Shrink, Reduce, Implode and Deflate on one thread, beside UnZip, 7-Zip and the zip crate
    Decoding,
    /// Deflate beside libdeflate; needs cc and libdeflate's header
    Libdeflate,
    /// Listing 100,000 members
    List,
    /// Creating and testing with each experimental method
    Experimental,
    /// Extracting the corpus's wild archives, beside copying the result
    Extract,
    /// Time and memory on very large inputs; needs 3 GB of temporary space
    Memory,
    /// How many archives of the corpus each program extracts right
    Right,
}

/// A build of oldzip, and the heading of its column.
struct Oldzip {
    name: String,
    path: PathBuf,
}

impl Settings {
    fn oldzips(&self) -> Vec<Oldzip> {
        let build = |path: &Path| Oldzip {
            name: match self.programs.len() {
                0 | 1 => "oldzip".into(),
                _ => path.display().to_string(),
            },
            path: fs::canonicalize(path).unwrap_or_else(|it| panic!("{}: {it}", path.display())),
        };
        match self.programs.is_empty() {
            true => vec![build(Path::new(env!("CARGO_BIN_EXE_oldzip")))],
            false => self.programs.iter().map(|path| build(path)).collect(),
        }
    }
}

fn main() {
    let arguments = Vec::from_iter(env::args_os().skip(1));
    if let [flag, archive] = &arguments[..]
        && flag == decoding::ZIP_CRATE_FLAG
    {
        return decoding::test_with_zip_crate(Path::new(archive));
    }
    if !arguments.contains(&"--bench".into()) {
        return;
    }
    let settings = Settings::parse();
    let tables =
        if settings.tables.is_empty() { Table::value_variants() } else { &settings.tables };
    for table in tables {
        let print = match table {
            Table::Decoding => decoding::beside_other_tools,
            Table::Libdeflate => decoding::beside_libdeflate,
            Table::List => commands::list,
            Table::Experimental => commands::experimental,
            Table::Extract => commands::extract,
            Table::Memory => memory::print,
            Table::Right => rightness::print,
        };
        print(&settings, tempfile::tempdir().unwrap().path());
    }
}
