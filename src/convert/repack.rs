//! Carries the members of one archive over into a new one.

use std::io::{self, Cursor, Read, Write};

use super::ConvertOptions;
use crate::codec::encoder::Rewind;
use crate::error::{Error, Result};
use crate::format::entry::{Entry, EntryKind};
use crate::members::{Available, Members, Pass};
use crate::read::{Archive, MemberReader};
use crate::workers::with_workers;
use crate::write::{
    Added, NewMember, Packed, WriteNote, WriteOptions, Writer, ends_the_archive, shorten_comment,
    with_safe_names,
};

/// No system takes a link's target as long as this, so a longer one is left as it is.
const LONGEST_TARGET: u64 = 64 * 1024;

/// What a conversion did.
#[derive(Debug, Default)]
pub struct Converted {
    members: Vec<Added>,
    failures: Vec<Error>,
    notes: Vec<WriteNote>,
    is_written: bool,
    /// One for each chosen entry, in order.
    pub(crate) attempts: Vec<Attempt>,
}

/// How the repacking of one entry went.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "it is for the program's report"))]
pub(crate) struct Attempt {
    /// Its position in the old directory.
    pub entry: usize,
    /// The position of its error among the failures.
    pub failure: Option<usize>,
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

    /// What was changed of the archive as a whole. Each member has [notes](Added::notes) too.
    pub fn notes(&self) -> &[WriteNote] {
        &self.notes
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
    let entries = archive.entries().iter();
    let selection = options.selection.among(entries.clone().map(Entry::name));
    archive.check_output(entries.filter(|entry| selection.includes(entry.name())))?;
    repack(archive, output, options)
}

pub(crate) fn repack(
    original: &dyn Members,
    output: &mut dyn Write,
    options: &ConvertOptions,
) -> Result<Converted> {
    let mut converted = Converted { failures: original.damage(), ..Converted::default() };
    let plan = plan(original, options, &mut converted.failures);
    let write = options.write.clone().monitor(options.write.monitor.uncounted());
    let mut writer = Writer::new(output, write.clone());
    // Python would take this for the end record, so it becomes what a PC showed for it.
    let mut comment = original.comment().replace("PK\x05\x06", "PK♣♠");
    converted.notes.extend(shorten_comment(&mut comment));
    writer.set_comment(comment)?;
    with_workers(options.jobs, |workers| {
        let write = &write;
        let packed = workers
            .map(plan.iter(), move |(position, named)| pack(original, *position, named, write));
        for ((position, _), packed) in plan.iter().zip(packed) {
            let entry = original.entry(*position);
            let added = packed.and_then(|(member, packed)| writer.add_packed(&member, packed));
            let failure = added.is_err().then_some(converted.failures.len());
            converted.attempts.push(Attempt { entry: entry.index, failure });
            match added {
                Ok(added) => converted.members.push(added),
                Err(error) if ends_the_archive(&error) => return Err(error),
                Err(error) => {
                    converted.failures.push(error.in_member(entry.name()).in_file(original.path()))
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

/// The positions of the chosen members, each with a new member that has its new name.
fn plan(
    original: &dyn Members,
    options: &ConvertOptions,
    failures: &mut Vec<Error>,
) -> Vec<(usize, NewMember)> {
    let name = |position: &usize| original.entry(*position).name();
    let whole = (0..original.count()).filter(|it| original.available(*it) == Available::All);
    let mut chosen = Vec::from_iter(whole);
    if options.skip_labels {
        chosen.retain(|position| original.entry(*position).kind() != EntryKind::VolumeLabel);
    }
    let selection = options.selection.among(chosen.iter().map(name));
    chosen.retain(|position| selection.includes(name(position)));
    let mut unmatched = selection.unmatched();
    chosen.iter().for_each(|position| unmatched.see(name(position)));
    failures.extend(unmatched.errors().map(|error| error.in_file(original.path())));
    let named = chosen.into_iter().map(|position| {
        let mut member = NewMember::from(original.entry(position));
        member.name.insert_str(0, &original.prefix(position));
        (position, member)
    });
    with_safe_names(named.collect())
}

/// Compresses one member. Its local extra data is read only now, so that memory does not grow with
/// that of the whole archive.
fn pack(
    original: &dyn Members,
    position: usize,
    named: &NewMember,
    options: &WriteOptions,
) -> Result<(NewMember, Packed)> {
    let entry = &*original.full_entry(position);
    let mut content =
        Decoded { original, position, reader: original.reader(position, Pass::First)? };
    let new_member = |is_recoded| {
        named.repacking(entry, is_recoded).noting_local_name(original.local_name(position))
    };
    if entry.kind() == EntryKind::Folder {
        io::copy(&mut content, &mut io::sink())?;
    }
    if entry.kind() == EntryKind::Symlink {
        // A target is a name, and must be recoded with the name that it points at.
        let mut stored = Vec::new();
        if content.by_ref().take(LONGEST_TARGET).read_to_end(&mut stored)? < LONGEST_TARGET as usize
        {
            let target = entry.decode_like_name(&stored);
            let member = new_member(target.as_bytes() != stored);
            let packed = Packed::new(&member, &mut Cursor::new(target.as_bytes()), options)?;
            return Ok((member, packed));
        }
        content.restart()?;
    }
    let member = new_member(false);
    let packed = Packed::new(&member, &mut content, options)?;
    Ok((member, packed))
}

/// A member's checked content. A further pass decodes it again, which keeps memory bounded.
struct Decoded<'a> {
    original: &'a dyn Members,
    position: usize,
    reader: MemberReader<'a>,
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

impl Rewind for Decoded<'_> {
    fn restart(&mut self) -> io::Result<()> {
        self.reader = self.original.reader(self.position, Pass::Again)?;
        Ok(())
    }
}
