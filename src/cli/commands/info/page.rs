//! An archive's description for people.

use std::fmt::Display;
use std::io::{self, Write};

use crate::text::{Encoding, printable, printable_block};
use crate::{Archive, Entry};

use super::description::Description;
use crate::cli::hashes::Hashes;
use crate::cli::output::figures::{self, counted, field, grouped};

const SAMPLE_NAMES: usize = 5;

pub fn write(description: &Description<'_>, out: &mut impl Write) -> io::Result<()> {
    let Description { archive, findings, oddities, .. } = description;
    field(out, "Archive", figures::path(archive.path()))?;
    field(out, "Size", bytes(archive.layout().file_size()))?;
    write_hashes(description.hashes, description.digest.as_deref(), out)?;
    write_structure(archive, out)?;
    write_contents(description, out)?;
    write_encodings(archive, out)?;
    write_text("Description", description.text.as_deref().unwrap_or_default(), out)?;
    write_text("Comment", &archive.comment(), out)?;
    write_list("Files of other systems", &findings.of_other_systems, out)?;
    if oddities.is_empty() {
        writeln!(out, "\nOddities: none")?;
    }
    write_list("Oddities", oddities, out)?;
    match findings.failures.len() {
        0 => Ok(()),
        count => writeln!(out, "\nNot sound: {}", counted(count as u64, "failure")),
    }
}

pub fn write_hashes(hashes: Hashes, digest: Option<&[u8]>, out: &mut impl Write) -> io::Result<()> {
    let mut values = hashes.0.values(digest.unwrap_or_default());
    values.try_for_each(|value| field(out, &value.algorithm().to_string(), value))
}

fn bytes(size: u64) -> String {
    if size == 0 { "none".into() } else { counted(size, "byte") }
}

fn write_structure(archive: &Archive, out: &mut impl Write) -> io::Result<()> {
    let layout = archive.layout();
    field(out, "Disks", layout.disks())?;
    for missing in layout.missing_disks() {
        writeln!(out, "{:15}{}", "", missing.kind())?;
    }
    field(out, "Prefix", bytes(layout.prefix_size()))?;
    let zip64 = if layout.is_zip64() { ", Zip64" } else { "" };
    field(out, "Directory", format_args!("{}{zip64}", bytes(layout.directory_size())))?;
    field(out, "Trailing", bytes(layout.trailing_size()))?;
    archive.likely_writer().map_or(Ok(()), |writer| field(out, "Likely writer", writer))
}

fn write_contents(description: &Description<'_>, out: &mut impl Write) -> io::Result<()> {
    let entries = description.archive.entries();
    let size = counted(description.findings.content_size, "byte");
    field(out, "Members", format_args!("{}, holding {size}", grouped(entries.len() as u64)))?;
    let methods = tally(entries.iter().map(Entry::method));
    let ciphers = tally(entries.iter().filter_map(|entry| Some(entry.cipher()?.to_string())));
    for (label, counts) in [("Methods", methods), ("Encryption", ciphers)] {
        if !counts.is_empty() {
            field(out, label, counts)?;
        }
    }
    let Some((first, last)) = description.dates() else { return Ok(()) };
    field(out, "Dates", format!("{first} to {last}").replace('T', " "))
}

/// `shrink (3), implode (12)`.
fn tally<T: Ord + Clone + Display>(values: impl Iterator<Item = T>) -> String {
    let counts = figures::frequencies(values.collect());
    Vec::from_iter(counts.iter().map(|(value, count)| format!("{value} ({count})"))).join(", ")
}

fn write_encodings(archive: &Archive, out: &mut impl Write) -> io::Result<()> {
    let uncertain = archive.entries().iter().filter(|entry| !entry.name_is_certain());
    let names: Vec<&[u8]> = uncertain.map(Entry::raw_name).collect();
    if names.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "\nThe encoding of {} is not recorded. Choose one with -O:",
        counted(names.len() as u64, "name")
    )?;
    for encoding in Encoding::candidates(&names) {
        for (index, name) in names.iter().take(SAMPLE_NAMES).enumerate() {
            let label = if index == 0 { encoding.to_string() } else { String::new() };
            writeln!(out, "  {label:13}{}", printable(&encoding.decode(name)))?;
        }
    }
    Ok(())
}

fn write_text(heading: &str, text: &str, out: &mut impl Write) -> io::Result<()> {
    let text = printable_block(text);
    if text.is_empty() { Ok(()) } else { writeln!(out, "\n{heading}:\n{text}") }
}

fn write_list(heading: &str, lines: &[String], out: &mut impl Write) -> io::Result<()> {
    if !lines.is_empty() {
        writeln!(out, "\n{heading}:")?;
    }
    lines.iter().try_for_each(|line| writeln!(out, "  {line}"))
}
