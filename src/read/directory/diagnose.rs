//! Tells what a file is when it is no ZIP archive, or no whole one.

use std::io;

use memchr::memmem;

use super::end::first_header;
use crate::cipher::Cipher;
use crate::error::{Error, ErrorKind};
use crate::foreign::{ForeignFormat, NonArchive};
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::read::Layout;
use crate::storage::filler::is_run;
use crate::storage::source::Source;

/// How far into a self-extractor its archive is taken to start, at most.
pub(crate) const LARGEST_STUB: usize = 256 << 10;

/// How much of a file's start tells what it is. The attachment of a mail comes after its text.
const HEAD: usize = 32 << 10;
/// So much of its middle and of its end must be text too, for it to be called text.
const PROBE: u64 = 512;
/// A blank file is read no further than this when it is merely opened.
const LONGEST_BLANK: u64 = 64 << 20;

/// Whether `head`, the first four bytes of a file, are those of a program or a script.
pub(crate) fn starts_program(head: &[u8]) -> bool {
    matches!(head, [b'M', b'Z', ..] | [b'Z', b'M', ..] | [b'#', b'!', ..] | b"\x7fELF")
}

fn foreign_format(source: &dyn Source) -> io::Result<Option<ForeignFormat>> {
    Ok(ForeignFormat::of(source.fill(0, &mut [0; 512])?))
}

/// The format of an archive that the one found is only stored in.
pub(crate) fn enclosing_format(
    source: &dyn Source,
    layout: &Layout,
) -> io::Result<Option<ForeignFormat>> {
    if layout.prefix_size() == 0 {
        return Ok(None);
    }
    let format = foreign_format(source)?;
    if format.is_some() || layout.trailing_size() == 0 {
        return Ok(format);
    }
    // RAR's and 7-Zip's marks are also in their stubs for ZIP archives.
    let stub = source.bytes(0, layout.prefix_size().min(LARGEST_STUB as u64) as usize)?;
    Ok(ForeignFormat::in_program(&stub)
        .filter(|format| matches!(format, ForeignFormat::Arj | ForeignFormat::Lha)))
}

/// What a source without an end record is instead.
pub(crate) fn diagnose(source: &dyn Source) -> io::Result<Error> {
    Ok(match kind_of_failure(source)? {
        // What cannot be read of it only leaves open what it is.
        ErrorKind::NotZip => Error::not_zip(non_archive(source, LONGEST_BLANK).unwrap_or(None)),
        kind => kind.into(),
    })
}

/// What a source is that is no archive. A blank one is read for about `longest_blank` bytes.
pub(crate) fn non_archive(
    source: &dyn Source,
    longest_blank: u64,
) -> io::Result<Option<NonArchive>> {
    let head = source.bytes(0, HEAD)?;
    if (head.len() > 1 || head == [0]) && is_run(&head) {
        for position in (0..source.length()).step_by(HEAD).skip(1) {
            if position >= longest_blank {
                return Ok(Some(NonArchive::BlankStart(head[0])));
            }
            let bytes = source.bytes(position, HEAD)?;
            if bytes != head[..bytes.len().min(head.len())] {
                return Ok(None);
            }
        }
        return Ok(Some(NonArchive::Blank(head[0])));
    }
    let mut probes = Vec::new();
    let last = source.length().saturating_sub(PROBE);
    for start in [last / 2, last] {
        // A unit of UTF-16 starts at an even offset.
        probes.extend(source.bytes(start.next_multiple_of(2), PROBE as usize)?);
    }
    Ok(NonArchive::of(&head, &probes))
}

pub(crate) fn kind_of_failure(source: &dyn Source) -> io::Result<ErrorKind> {
    if let Some(format) = foreign_format(source)? {
        return Ok(ErrorKind::ForeignFormat(format));
    }
    if first_header(source)?.is_some_and(|header| header.flags.has(Flags::ENCRYPTED_DIRECTORY)) {
        return Ok(ErrorKind::UnsupportedCipher(Cipher::PkwareStrong));
    }
    if source.has(0, LocalRecord::SIGNATURE)? || first_header(source)?.is_some() {
        return Ok(ErrorKind::NoDirectory);
    }
    if source.fill(0, &mut [0; 2])? != b"MZ" {
        return Ok(ErrorKind::NotZip);
    }
    let program = source.bytes(0, LARGEST_STUB)?;
    let is_header =
        |at| LocalRecord::parse_header(&program[at..]).is_some_and(|header| header.is_plausible());
    if memmem::find_iter(&program, LocalRecord::SIGNATURE).any(is_header) {
        return Ok(ErrorKind::NoDirectory);
    }
    Ok(ForeignFormat::in_program(&program).map_or(ErrorKind::NotZip, ErrorKind::ForeignFormat))
}
