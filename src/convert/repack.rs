//! Carries the members of one archive over into a new one.

use std::io::{self, Read, Write};

use super::ConvertOptions;
use crate::codec::encoder::Rewind;
use crate::error::{Error, Result};
use crate::format::entry::{Entry, EntryKind};
use crate::read::{Archive, MemberReader};
use crate::workers::with_workers;
use crate::write::{
    Added, NewMember, Packed, WriteOptions, Writer, ends_the_archive, with_safe_names,
};

/// What a conversion did.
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

/// Like [`convert`](super::convert), to any writer and on any target, but with no reading back.
///
/// Unless [`Converted::is_written`], what `output` got has no directory and should be thrown away.
///
/// ```
/// use oldzip::Archive;
/// use oldzip::convert::{ConvertOptions, convert_to};
///
/// let old = Archive::open("fixtures/sample.zip")?;
/// let mut new = Vec::new();
/// assert!(convert_to(&old, &mut new, &ConvertOptions::default())?.is_written());
/// assert_eq!(Archive::from_bytes(new)?.entries().len(), old.entries().len());
/// # Ok::<(), oldzip::Error>(())
/// ```
///
/// # Errors
/// If writing fails, a limit is passed, or the work is cancelled.
pub fn convert_to(
    archive: &Archive,
    output: &mut dyn Write,
    options: &ConvertOptions,
) -> Result<Converted> {
    let mut converted = Converted { failures: archive.damage(), ..Converted::default() };
    let plan = plan(archive, options, &mut converted.failures)?;
    let write = options.write.clone().monitor(options.write.monitor.uncounted());
    let mut writer = Writer::new(output, write.clone());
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
    })?;

    let has_enough = options.skip_failed && !converted.members.is_empty();
    if converted.failures.is_empty() || has_enough {
        writer.finish()?;
        converted.is_written = true;
    } else {
        converted.members.clear();
    }
    Ok(converted)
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
