//! A list of paths. What a line means is settled by what exists.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::error::LineError;
use super::form::Form;
use super::lines::{Layout, Line, Lines, unquoted};
use super::size::MostSize;
use crate::storage::address;
use crate::text::Encoding;

/// The paths in a list that has one on each line, or a NUL after each.
///
/// A line that names an existing file, or leads into one as `cd.iso!A.ZIP` does, is taken as it is.
/// Any other is tried without spaces and quotes around it, with backslashes as slashes, and in
/// `encoding` or else the widespread code pages. If none of those exists either, a line that starts
/// with `#` or `;` is a comment, and any other is given as it stands, for the caller to report.
/// Paths that end in NUL are always taken as they are.
///
/// ```
/// use std::path::PathBuf;
///
/// let list = "# to do\r\n\"fixtures\\sample.zip\"\r\n";
/// let paths: Vec<_> = oldzip::lists::paths(list.as_bytes(), None).collect::<Result<_, _>>()?;
/// assert_eq!(paths, [PathBuf::from("fixtures/sample.zip")]);
/// # Ok::<(), oldzip::lists::LineError>(())
/// ```
pub fn paths(
    input: impl Read,
    encoding: Option<Encoding>,
) -> impl Iterator<Item = Result<PathBuf, LineError>> {
    let mut lines = Lines::new(input, layout, MostSize::STREAMED);
    std::iter::from_fn(move || {
        loop {
            match lines.next()? {
                Ok(line) if lines.end_at_nul() => return Some(Ok(literal(&line.bytes))),
                Ok(line) => match resolve(&line, encoding) {
                    Some(path) => return Some(Ok(path)),
                    None => continue,
                },
                Err(error) => return Some(Err(error)),
            }
        }
    })
}

fn layout(sample: &[u8]) -> Layout {
    // `a\0b\0` is UTF-16, unless there are files called `a` and `b`.
    let mut names = sample.split(|byte| *byte == 0).filter(|name| !name.is_empty());
    let lists_files = sample.ends_with(&[0]) && names.all(|name| exists(&literal(name)));
    let form = if lists_files { Form::Bytes } else { Form::of(sample) };
    // NULs that only pad the end of a list of lines do not separate anything.
    let units: Vec<u32> = form.units(sample).collect();
    let padding = units.iter().rev().take_while(|unit| **unit == 0).count();
    let text = &units[..units.len() - padding];
    let is_one_name = padding > 0 && !text.iter().any(|unit| matches!(unit, 0x0a | 0x0d | 0x1a));
    Layout { form, ends_at_nul: lists_files || is_one_name || text.contains(&0) }
}

/// The path that a line stands for, or `None` for a comment or a line of spaces.
fn resolve(line: &Line, encoding: Option<Encoding>) -> Option<PathBuf> {
    let as_written = literal(&line.bytes);
    if exists(&as_written) {
        return Some(as_written);
    }
    let readings = line.readings(encoding);
    let spellings = readings.iter().flat_map(|text| {
        let bare = unquoted(text.trim());
        [text.into(), text.trim().into(), bare.into(), bare.replace('\\', "/").into()]
    });
    let found = spellings.chain([literal(line.bytes.trim_ascii())]).find(|path| exists(path));
    let text = readings.first()?.trim();
    let is_comment = text.is_empty() || text.starts_with(['#', ';']);
    found.or((!is_comment).then_some(as_written))
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok() || address::outermost(path).is_some()
}

#[cfg(unix)]
fn literal(bytes: &[u8]) -> PathBuf {
    use std::os::unix::ffi::OsStrExt;
    std::ffi::OsStr::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn literal(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
