//! Prints the first line of each file in an archive, reading through `std::io`.
//!
//! `cargo run --example read_members -- fixtures/sample.zip`

use std::error::Error;
use std::io::{self, BufRead, Read};

use oldzip::text::{Encoding, printable};
use oldzip::{Archive, EntryKind};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: read_members ARCHIVE")?;
    let archive = Archive::open(path)?;
    for entry in archive.entries().iter().filter(|entry| entry.kind() == EntryKind::File) {
        let mut reader = archive.reader(entry)?;
        let mut line = Vec::new();
        reader.by_ref().take(60).read_until(b'\n', &mut line)?;
        // The CRC covers the whole member, so the line is known to be right only at the end.
        io::copy(&mut reader, &mut io::sink())?;
        let line = Encoding::CP437.decode(line.trim_ascii());
        println!("{:20} {}", printable(entry.name()), printable(&line));
    }
    Ok(())
}
