//! Tells what a file is when it is no ZIP archive, or no whole one.

use std::io;

use memchr::memmem;

use super::end::first_header;
use crate::cipher::Cipher;
use crate::error::ErrorKind;
use crate::foreign::ForeignFormat;
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::read::Layout;
use crate::storage::source::Source;

/// How far into a self-extractor its archive is taken to start, at most.
pub(crate) const LARGEST_STUB: usize = 256 << 10;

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
pub(crate) fn diagnose(source: &dyn Source) -> io::Result<ErrorKind> {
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
