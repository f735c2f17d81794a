//! Archives files and folders from disk.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::dos::for_dos;
use super::inputs::{Finder, pack};
use super::{
    Added, NewMember, StagedFile, WriteOptions, Writer, ends_the_archive, with_safe_names,
};
use crate::codec::Method;
use crate::error::{Error, Result};
use crate::format::entry::EntryKind;
use crate::read::Selection;
use crate::storage::guard::Guard;
use crate::workers::with_workers;

/// What [`create`] takes in, and how it writes.
#[derive(Clone, Debug, Default)]
pub struct CreateOptions {
    pub(super) write: WriteOptions,
    pub(super) selection: Selection,
    pub(super) junk_paths: bool,
    dos: bool,
    comment: Vec<u8>,
    jobs: Option<NonZeroUsize>,
    overwrite: bool,
}

impl CreateOptions {
    /// Every file under its relative path, written as `write` says, and no file replaced.
    pub fn new(write: WriteOptions) -> Self {
        Self { write, ..Self::default() }
    }

    /// Chooses files by their path as it would stand in the archive.
    #[must_use]
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Whether members get only the last part of their path, and folders are left out.
    #[must_use]
    pub fn junk_paths(self, junk_paths: bool) -> Self {
        Self { junk_paths, ..self }
    }

    /// Whether the archive is made for PKUNZIP under DOS: names in capitals, DOS attributes, no
    /// extra fields, and no entry for a folder that holds something. A link, or a name that is not
    /// 8.3 in ASCII, fails and is left out.
    #[must_use]
    pub fn dos(self, dos: bool) -> Self {
        Self { dos, ..self }
    }

    /// Sets the archive's comment.
    #[must_use]
    pub fn comment(self, comment: impl AsRef<[u8]>) -> Self {
        Self { comment: comment.as_ref().into(), ..self }
    }

    /// Sets the number of threads, which is otherwise that of the cores. The output is the same.
    #[must_use]
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Whether an existing file may be replaced.
    #[must_use]
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }
}

/// The totals of [`create`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Created {
    added: u64,
    left_out: u64,
}

impl Created {
    /// The number of members. If there are none, no archive was written.
    pub fn added(&self) -> u64 {
        self.added
    }

    /// The number of inputs that failed.
    pub fn left_out(&self) -> u64 {
        self.left_out
    }
}

/// Writes an archive of `inputs` to `output`, where it appears only once it is complete.
///
/// Folders are taken with all that is in them, in sorted order, and links within them as links.
/// A member's name is its path without any root or `..`, or for a file in an image or an archive its
/// path in that. The output is never among the members.
/// A top-level file called `mimetype` comes first, stored and with no extra field.
/// `report` hears of each member, and of each input that failed and was left out.
///
/// ```
/// use oldzip::write::{CreateOptions, create};
///
/// let folder = tempfile::tempdir()?;
/// let options = CreateOptions::default().comment("The library's source");
/// let created = create(folder.path().join("src.zip"), ["src"], &options, |outcome| {
///     if let Err(error) = outcome {
///         eprintln!("{error}");
///     }
/// })?;
/// assert!(created.added() > 0 && created.left_out() == 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the output exists or cannot be written, or the work is cancelled. Nothing is left behind.
pub fn create(
    output: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &CreateOptions,
    mut report: impl FnMut(Result<Added>),
) -> Result<Created> {
    let output = output.as_ref();
    let mut created = Created::default();
    let mut count = |outcome: Result<Added>| {
        *if outcome.is_ok() { &mut created.added } else { &mut created.left_out } += 1;
        report(outcome);
    };

    // The search comes before the staged file exists, which would change its folder's date.
    StagedFile::check(output, options.overwrite, &Guard::default())?;
    let mut finder = Finder::new(options, output);
    for input in inputs {
        finder.walk(input.as_ref(), |error| count(Err(error)))?;
    }

    let Finder { found, named, locator, .. } = finder;
    let guard = Guard::default().with(named);
    let locator = &Mutex::new(locator);
    let mut found = match options.dos {
        true => for_dos(found, |error| count(Err(error))),
        false => with_safe_names(found),
    };
    put_mimetype_first(&mut found);

    let staged = StagedFile::new(output, options.overwrite, &guard)?;
    let write = staged.spooling_here(&options.write);
    let stored = write.clone().compression(Method::STORE);
    let in_output = |error: Error| error.in_file(output);
    let mut writer = Writer::new(staged, write.clone());
    writer.set_comment(&options.comment).map_err(in_output)?;
    with_workers(options.jobs, |workers| {
        let (write, stored) = (&write, &stored);
        let packed = workers.map(found.iter(), move |(path, member)| {
            pack(path, member, locator, if is_mimetype(member) { stored } else { write })
        });
        for ((path, member), packed) in found.iter().zip(packed) {
            match packed {
                Ok(packed) => count(Ok(writer.add_packed(member, packed)?)),
                Err(error) if ends_the_archive(&error) => return Err(error),
                Err(error) => count(Err(error.in_file(path))),
            }
        }
        Ok(())
    })
    .map_err(in_output)?;
    if created.added > 0 {
        writer.finish().map_err(in_output)?.commit()?;
    }
    Ok(created)
}

fn is_mimetype(member: &NewMember) -> bool {
    member.name == "mimetype" && member.kind == EntryKind::File
}

/// EPUB (OCF 3.3, section 4.3.3) and OpenDocument (1.3, part 2, section 3.3) are known by the
/// content of this member, which must therefore start at offset 38.
fn put_mimetype_first(members: &mut [(PathBuf, NewMember)]) {
    let Some(position) = members.iter().position(|(_, member)| is_mimetype(member)) else { return };
    members[position].1.drop_exact_time();
    members[..=position].rotate_right(1);
}
