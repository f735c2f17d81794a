//! Carries the members of one archive over into a new one.

use std::io::{self, Read};
use std::path::Path;

use super::ConvertOptions;
use super::reread::reread;
use crate::codec::encoder::Rewind;
use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::{Entry, EntryKind};
use crate::read::{Archive, MemberReader};
use crate::workers::with_workers;
use crate::write::{
    Added, NewMember, Packed, StagedFile, WriteOptions, Writer, ends_the_archive, is_same_file,
    with_safe_names,
};

/// What [`convert`] did.
#[derive(Debug, Default)]
pub struct Converted {
    members: Vec<Added>,
    failures: Vec<Error>,
    is_written: bool,
}

impl Converted {
    /// Whether the new archive exists. If not, [`failures`](Self::failures) tells why.
    pub fn is_written(&self) -> bool {
        self.is_written
    }

    /// The members of the new archive.
    pub fn members(&self) -> &[Added] {
        &self.members
    }

    /// The members that failed, any damage that hides others, and patterns that chose nothing.
    pub fn failures(&self) -> &[Error] {
        &self.failures
    }
}

/// Writes the members of `archive` to a new archive at `output`.
///
/// Order, dates, attributes and comments are kept, and text becomes UTF-8. A name that could lead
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
    refuse_own_files(archive, output)?;
    let mut converted = Converted { failures: archive.damage(), ..Converted::default() };
    let plan = plan(archive, options, &mut converted.failures)?;

    let staged = StagedFile::new(output, options.overwrite)?;
    let mut write = staged.spooling_here(&options.write);
    write.monitor = write.monitor.uncounted();
    let in_output = |error: Error| error.in_file(output);
    let mut writer = Writer::new(staged, write.clone());
    // Python would take this for the end record, so it becomes what a PC showed for it.
    let comment = archive.comment().replace("PK\x05\x06", "PK♣♠");
    // Decoding can make a comment too long. Its own bytes are then better than a part of it.
    writer.set_comment(comment).or_else(|_| writer.set_comment(archive.raw_comment()))?;
    with_workers(options.jobs, |workers| {
        let write = &write;
        let packed =
            workers.map(plan.iter(), move |(entry, member)| pack(archive, entry, member, write));
        for ((entry, member), packed) in plan.iter().zip(packed) {
            match packed.and_then(|packed| writer.add_packed(member, packed)) {
                Ok(added) => converted.members.push(added),
                Err(error) if ends_the_archive(&error) => return Err(error),
                Err(error) => {
                    converted.failures.push(error.in_member(entry.name()).in_file(archive.path()))
                }
            }
        }
        Ok(())
    })
    .map_err(in_output)?;

    let has_enough = options.skip_failed && !converted.members.is_empty();
    if converted.failures.is_empty() || has_enough {
        let staged = writer.finish().map_err(in_output)?;
        reread(staged.path(), &converted.members, options, archive.options.monitor.uncounted())
            .map_err(in_output)?;
        staged.commit()?;
        converted.is_written = true;
    } else {
        converted.members.clear();
    }
    Ok(converted)
}

fn refuse_own_files(archive: &Archive, output: &Path) -> Result<()> {
    if archive.files().any(|file| is_same_file(file, output)) {
        return Err(Error::from(ErrorKind::OutputIsInput).in_file(output));
    }
    Ok(())
}

/// The chosen entries, each with the member that it is to become.
fn plan<'a>(
    archive: &'a Archive,
    options: &ConvertOptions,
    failures: &mut Vec<Error>,
) -> Result<Vec<(&'a Entry, NewMember)>> {
    let chosen = archive.entries().iter().filter(|entry| options.selection.includes(entry.name()));
    archive.check_output(chosen.clone())?;
    let mut unmatched = options.selection.unmatched();
    chosen.clone().for_each(|entry| unmatched.see(entry.name()));
    failures.extend(unmatched.errors().map(|error| error.in_file(archive.path())));
    Ok(with_safe_names(chosen.map(|entry| (entry, entry.into())).collect()))
}

fn pack(
    archive: &Archive,
    entry: &Entry,
    member: &NewMember,
    options: &WriteOptions,
) -> Result<Packed> {
    if entry.kind() == EntryKind::Folder {
        archive.test(entry)?;
    }
    Packed::new(member, &mut Decoded { archive, entry, reader: archive.reader(entry)? }, options)
}

/// A member's checked content. A further pass decodes it again, which keeps memory bounded.
struct Decoded<'a> {
    archive: &'a Archive,
    entry: &'a Entry,
    reader: MemberReader<'a>,
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

impl Rewind for Decoded<'_> {
    fn restart(&mut self) -> io::Result<()> {
        self.reader = self.archive.rereader(self.entry)?;
        Ok(())
    }
}
