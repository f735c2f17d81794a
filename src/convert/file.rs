//! Converts to a file, which appears only once it has been read back.

use std::path::Path;

use super::reread::reread;
use super::{ConvertOptions, Converted, convert_to};
use crate::error::{Error, Result};
use crate::read::Archive;
use crate::write::StagedFile;

/// Writes the members of `archive` to a new archive at `output`.
///
/// Order, dates, attributes, comments and extra fields are kept, and each member's notes tell of
/// anything dropped. Names, comments and the targets of links become UTF-8. A name that could lead
/// outside a folder, or that an earlier member has, is changed. Every member is checked as it is
/// read, and the result is read back and checked before it appears under its name. Progress goes
/// to the monitor that `archive` was opened with.
///
/// If anything fails, nothing is written, unless [`ConvertOptions::skip_failed`] is set and some
/// member is sound. Look at [`Converted::is_written`].
///
/// # Errors
/// If the output exists, is the input or cannot be written, a limit is passed, or the work is
/// cancelled. Nothing is left behind.
pub fn convert(
    archive: &Archive,
    output: impl AsRef<Path>,
    options: &ConvertOptions,
) -> Result<Converted> {
    let output = output.as_ref();
    let in_output = |error: Error| error.in_file(output);
    let mut staged = StagedFile::new(output, options.overwrite, &archive.guard())?;
    let options = ConvertOptions { write: staged.spooling_here(&options.write), ..options.clone() };
    let converted = convert_to(archive, &mut staged, &options).map_err(in_output)?;
    if converted.is_written() {
        let file = staged.reader().map_err(|cause| Error::writing(output, cause))?;
        reread(file, converted.members(), &options, archive.options.monitor.uncounted())
            .map_err(in_output)?;
        staged.commit()?;
    }
    Ok(converted)
}
