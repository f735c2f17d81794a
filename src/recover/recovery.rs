//! All that was found in one file.

use std::fmt;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::candidate::State;
use super::grouping::{self, Group, Loss};
use super::member::{Condition, Member};
use super::{RecoverOptions, find, repair};
use crate::error::{Error, ErrorKind, Result};
use crate::format::end::EndRecord;
use crate::limits::Limit;
use crate::read::ReadOptions;
use crate::read::source::{Bytes, Source};
use crate::workers::on_threads;

/// One archive in a damaged file. A disk image may hold many.
#[derive(Debug)]
pub struct FoundArchive {
    offset: u64,
    folder: Option<String>,
    has_directory: bool,
    is_of_a_set: bool,
    pub(super) comment: Vec<u8>,
    members: Vec<Member>,
    losses: Vec<Loss>,
}

impl FoundArchive {
    /// Where in the file its first member is, or should be.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The folder that its members go into, if the file holds several archives.
    pub fn folder(&self) -> Option<&str> {
        self.folder.as_deref()
    }

    /// Whether its directory is whole. If not, there may have been more members than is known.
    pub fn has_directory(&self) -> bool {
        self.has_directory
    }

    /// Whether it is the last part of a set of disks. Members on the other parts are found only
    /// if those lie beside it as `.z01` and so on, or are joined to it in order.
    pub fn is_of_a_set(&self) -> bool {
        self.is_of_a_set
    }

    /// Its members, in the order of the file.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The signs of further members, of which not even a name is left.
    pub fn losses(&self) -> &[Loss] {
        &self.losses
    }
}

/// The archives and members found in a file, each checked and, where possible, repaired.
///
/// Nothing has been written yet: see [`extract`](Self::extract) and [`rebuild`](Self::rebuild).
pub struct Recovery {
    pub(super) path: PathBuf,
    pub(super) source: Box<dyn Source>,
    pub(super) options: ReadOptions,
    pub(super) jobs: Option<NonZeroUsize>,
    archives: Vec<FoundArchive>,
    missing_disks: Vec<Error>,
}

impl RecoverOptions {
    /// Scans, checks and repairs the file at `path`, which is only read. The parts of a split
    /// archive beside it are read with it, as one file.
    ///
    /// # Errors
    /// If the file cannot be read, holds no sign of a member, or passes [`Limit::Members`].
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Recovery> {
        let path = path.as_ref();
        let recovery = self.reading.joined_source(path).and_then(|source| self.open_source(source));
        let recovery = recovery.map_err(|error| error.in_file(path))?;
        let is_split = !recovery.source.parts().is_empty();
        let missing_disks = if is_split { self.reading.missing_parts(path) } else { Vec::new() };
        Ok(Recovery { path: path.into(), missing_disks, ..recovery })
    }

    /// Like [`open`](Self::open), for bytes in memory.
    ///
    /// # Errors
    /// If the bytes hold no sign of a member, or pass [`Limit::Members`].
    pub fn open_bytes(&self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Recovery> {
        self.open_source(Box::new(Bytes(bytes)))
    }

    fn open_source(&self, source: Box<dyn Source>) -> Result<Recovery> {
        on_threads(self.jobs, || self.search(source))
    }

    fn search(&self, source: Box<dyn Source>) -> Result<Recovery> {
        let (mut candidates, directories) = find::members(&*source, self)?;
        if self.repair {
            repair::repair(&*source, &mut candidates, self)?;
        }
        if candidates.is_empty() && !is_empty_archive(&*source)? {
            return Err(ErrorKind::NotZip.into());
        }
        let sound = candidates.iter().filter(|candidate| candidate.state == State::Sound);
        let mut output_left = sound
            .map(|candidate| candidate.reading.entry.size())
            .fold(self.reading.limits.get(Limit::Output), u64::saturating_sub);
        let groups = grouping::group(candidates, &directories);
        let (count, mut archives, mut index) = (groups.len(), Vec::new(), 0);
        for (number, mut group) in (1..).zip(groups) {
            for candidate in &mut group.candidates {
                candidate.reading.entry.index = index;
                index += 1;
            }
            let width = count.to_string().len();
            let folder = (count > 1).then(|| format!("archive-{number:0width$}"));
            archives.push(self.conclude(group, folder, &*source, &mut output_left)?);
        }
        Ok(Recovery {
            path: PathBuf::new(),
            source,
            options: self.reading.clone(),
            jobs: self.jobs,
            archives,
            missing_disks: Vec::new(),
        })
    }

    fn conclude(
        &self,
        group: Group<'_>,
        folder: Option<String>,
        source: &dyn Source,
        output_left: &mut u64,
    ) -> Result<FoundArchive> {
        let losses = group.losses(source)?;
        let Group { directory, candidates } = group;
        let offset = candidates.first().map_or(0, |first| first.at);
        let members =
            candidates.into_iter().map(|it| Member::new(it, source, &self.reading, output_left));
        Ok(FoundArchive {
            offset,
            folder,
            has_directory: directory.is_some_and(|directory| directory.is_whole()),
            is_of_a_set: directory.and_then(|it| it.end).is_some_and(|end| end.this_disk.0 > 0),
            comment: directory.map(|directory| directory.comment.clone()).unwrap_or_default(),
            members: members.collect::<Result<_>>()?,
            losses,
        })
    }
}

/// Whether the file is exactly an archive that never had a member.
fn is_empty_archive(source: &dyn Source) -> Result<bool> {
    let end = EndRecord::parse(&source.bytes(0, EndRecord::LENGTH)?);
    Ok(end.is_some_and(|(end, comment_length)| {
        end == EndRecord::default()
            && source.length() == EndRecord::LENGTH as u64 + u64::from(comment_length)
    }))
}

impl Recovery {
    /// [`RecoverOptions::open`] with the default options.
    ///
    /// # Errors
    /// If the file cannot be read, or holds no sign of a member.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        RecoverOptions::new().open(path)
    }

    /// The input, with all its parts.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.source.parts().into_iter().chain([&*self.path])
    }

    /// The archives, in the order of the file.
    pub fn archives(&self) -> &[FoundArchive] {
        &self.archives
    }

    /// An [`ErrorKind::MissingDisk`] for each part of a split archive that is not at hand.
    pub fn missing_disks(&self) -> &[Error] {
        &self.missing_disks
    }

    /// The members of all archives.
    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.archives.iter().flat_map(FoundArchive::members)
    }

    /// Whether every member is sound, and nothing tells of others.
    pub fn is_complete(&self) -> bool {
        self.members().all(|member| member.condition().is_sound())
            && self.archives.iter().all(|archive| archive.losses.is_empty())
            && self.missing_disks.is_empty()
    }

    /// Writes the [`recovered_size`](Member::recovered_size) bytes of one of this recovery's
    /// members. They are right only if its condition [`is_sound`](Condition::is_sound).
    ///
    /// # Errors
    /// If reading or writing fails, or a sound member no longer checks out.
    pub fn copy(&self, member: &Member, output: &mut impl Write) -> Result<()> {
        let is_partial = member.condition() == Condition::Partial;
        if !(is_partial || member.condition().is_sound()) {
            return Ok(());
        }
        match member.reading.decode(&*self.source, &self.options, |chunk| output.write_all(chunk)) {
            Err(error) if !(is_partial && error.kind().is_bad_content()) => {
                Err(error.in_member(member.entry.name()).in_file(&self.path))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Recovery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recovery").field("archives", &self.archives).finish_non_exhaustive()
    }
}
