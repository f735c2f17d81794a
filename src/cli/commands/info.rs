//! `oldzip info`.

mod image;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;

use crate::format::platform::{MacBinary, RiscOsType};
use crate::text::{Encoding, printable, printable_block};
use crate::{Archive, Entry, Error, ErrorKind, Verified};

use crate::cli::exit::{CommandResult, Exit};
use crate::cli::inputs::DiskArgs;
use crate::cli::options::ReadArgs;
use crate::cli::output::Console;
use crate::cli::output::figures::{self, counted, field, grouped};
use crate::walk::InputFile;

const EXAMPLES: &str = "\
Members are decoded, since some oddities show only then. Names that are not
ASCII are shown in each likely encoding: give the one that reads well to -O.

Examples:
  oldzip info SETUP.EXE
  oldzip info floppy.img
  oldzip info disk1/BACKUP.ZIP --disks disk2/BACKUP.ZIP";

const SAMPLE_NAMES: usize = 5;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An archive or a disk image; - is standard input
    archive: PathBuf,
    #[command(flatten)]
    disks: DiskArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let options = args.read.options(console)?;
    let input = InputFile::alone(args.disks.node(&args.archive, &options)?, &options);
    if let Some(disk) = input.enter(input.folder())? {
        return image::describe(&disk, console);
    }
    let archive = input.node.open_archive(&options)?;
    let out = &mut console.out();
    write_structure(&archive, out)?;
    // Only decoding shows the true sizes, so the last section is made first.
    let mut oddities = Vec::new();
    let (size, failures) = write_oddities(&archive, console, &mut oddities)?;
    write_contents(&archive, size, out)?;
    write_encodings(&archive, out)?;
    let comment = printable_block(&archive.comment());
    if !comment.is_empty() {
        writeln!(out, "\nComment:\n{comment}")?;
    }
    out.write_all(&oddities)?;
    failures.iter().for_each(|error| console.error(error));
    Ok(Exit::of(true, !failures.is_empty()))
}

fn write_structure(archive: &Archive, out: &mut impl Write) -> io::Result<()> {
    let layout = archive.layout();
    let bytes = |size| if size == 0 { "none".into() } else { counted(size, "byte") };
    field(out, "Archive", figures::path(archive.path()))?;
    field(out, "Size", bytes(layout.file_size()))?;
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

fn write_contents(archive: &Archive, size: u64, out: &mut impl Write) -> io::Result<()> {
    let entries = archive.entries();
    field(
        out,
        "Members",
        format_args!("{}, holding {}", grouped(entries.len() as u64), counted(size, "byte")),
    )?;
    let methods = tally(entries.iter().map(Entry::method));
    let ciphers = tally(entries.iter().filter_map(|entry| Some(entry.cipher()?.to_string())));
    for (label, counts) in [("Methods", methods), ("Encryption", ciphers)] {
        if !counts.is_empty() {
            field(out, label, counts)?;
        }
    }
    let dates = || entries.iter().map(Entry::modified).filter(|date| date.is_valid());
    if let Some((first, last)) = dates().min().zip(dates().max()) {
        field(out, "Dates", format!("{first} to {last}").replace('T', " "))?;
    }
    Ok(())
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

/// Keeps the start of a member's content, by which MacBinary is known.
#[derive(Default)]
struct Head(Vec<u8>);

impl Write for Head {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.extend(bytes.iter().take(MacBinary::HEADER_LENGTH - self.0.len()));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What a Macintosh or RISC OS knows of the member, and an extracted file does not show.
fn describe_platform(archive: &Archive, entry: &Entry, head: &[u8]) -> Option<String> {
    let mac = MacBinary::parse(head, entry.size()).map(|header| header.to_string());
    mac.or_else(|| Some(RiscOsType::of(&archive.with_local_fields(entry))?.to_string()))
}

/// Returns the size of all members, as far as they check out, and the failures met on the way.
fn write_oddities(
    archive: &Archive,
    console: &Console,
    out: &mut impl Write,
) -> io::Result<(u64, Vec<Error>)> {
    let mut failures = archive.damage();
    let may_decode =
        archive.check_output(archive.entries()).map_err(|error| failures.push(error)).is_ok();
    let mut lines: Vec<String> = archive.notes().iter().map(ToString::to_string).collect();
    let progress = console.progress();
    progress.set_total(archive.layout().file_size());
    let (mut locked, mut foreign, mut size) = (0, Vec::new(), 0_u64);
    for entry in archive.entries() {
        let mut notes = entry.notes();
        let mut head = Head::default();
        let decoded = may_decode.then(|| archive.copy(entry, &mut head));
        let verified = decoded.as_ref().and_then(|decoded| decoded.as_ref().ok());
        size = size.saturating_add(verified.map_or(entry.size(), Verified::size));
        match decoded {
            Some(Ok(verified)) => notes.extend(verified.detailed_notes()),
            Some(Err(error)) => match error.kind() {
                ErrorKind::PasswordNeeded => locked += 1,
                // These are facts about the archive, and its description is complete without.
                ErrorKind::UnsupportedMethod(_)
                | ErrorKind::UnsupportedCipher(_)
                | ErrorKind::MissingDisk { .. } => {
                    lines.push(format!("{}: {}", printable(entry.name()), error.kind()));
                }
                _ => failures.push(error),
            },
            None => {}
        }
        lines.extend(notes.iter().map(|note| format!("{}: {note}", printable(entry.name()))));
        let platform = describe_platform(archive, entry, &head.0);
        foreign.extend(platform.map(|facts| format!("{}: {facts}", printable(entry.name()))));
    }
    drop(progress);
    if !foreign.is_empty() {
        writeln!(out, "\nFiles of other systems:")?;
        foreign.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    }
    lines.extend(
        (locked > 0)
            .then(|| format!("{} not checked, for want of a password", counted(locked, "member"))),
    );
    writeln!(out, "\nOddities:{}", if lines.is_empty() { " none" } else { "" })?;
    lines.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    Ok((size, failures))
}
