//! Takes a damaged file through the stages.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::Arc;

use super::found::{Found, State};
use super::input::medium::Medium;
use super::input::transfer::{self, lossy};
use super::input::{Input, Wrapping, may_be_disk, text};
use super::{RecoverOptions, Recovery, folders, foreign, image, matching, repair};
use crate::error::{Error, ErrorKind, LossyTransfer, Result};
use crate::format::end::EndRecord;
use crate::read::{NamedSources, Remains};
use crate::storage::address::Address;
use crate::storage::source::{Bytes, Mapped, SeekingSource, Source};
use crate::walk::{Locator, Node};

impl RecoverOptions {
    /// Scans, checks and repairs the file at `path`, which is only read. The parts of a split
    /// archive beside it are read with it, as one file.
    ///
    /// `path` may lead into a disk image or an archive, as for
    /// [`ReadOptions::open`](crate::ReadOptions::open). The [`unreadable`](Self::unreadable) ranges
    /// are then those of the outermost file.
    ///
    /// # Errors
    /// If the file cannot be opened, holds no sign of a member, or passes
    /// [`Limit::Members`](crate::Limit::Members).
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Recovery> {
        self.open_node(&self.locate(&path.as_ref().into())?)
    }

    /// The node at `address`. One within a file has that file's unreadable ranges as its flaws.
    pub(crate) fn locate(&self, address: &Address) -> Result<Node> {
        Locator::new(&self.read_options).mapped_node(address, &self.unreadable)
    }

    /// Like `open`, for a file that the walk has found.
    #[doc(hidden)]
    pub fn open_node(&self, node: &Node) -> Result<Recovery> {
        let remains = node.remains(&self.read_options);
        match node.name() {
            Some(_) => Self { unreadable: Vec::new(), ..self.clone() }
                .open_remains(remains, node.address()),
            None => self.open_remains(remains, node.address()),
        }
    }

    /// Like [`open`](Self::open), for the one of `sources` that is called `name`.
    ///
    /// # Errors
    /// Also if there is none.
    pub fn open_among(&self, sources: &NamedSources, name: impl AsRef<Path>) -> Result<Recovery> {
        let name = name.as_ref();
        self.open_remains(sources.finder(&self.read_options).remains(name), name)
    }

    /// Like [`open`](Self::open), for floppies or pieces given in order. Some may be left out.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_disks(
        &self,
        disks: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Recovery> {
        self.open_node(&self.read_options.locate_parts(disks)?)
    }

    /// Like [`open_disks`](Self::open_disks), for disks that are no files.
    ///
    /// # Errors
    /// As for [`open_bytes`](Self::open_bytes).
    pub fn open_disk_sources(
        &self,
        disks: impl IntoIterator<Item = impl Source + 'static>,
    ) -> Result<Recovery> {
        let disks = disks.into_iter().map(|disk| Arc::new(disk) as Arc<dyn Source>);
        self.open_remains(Ok(Remains::of_disks(disks.collect(), &self.read_options)), Path::new(""))
    }

    fn open_remains(&self, remains: Result<Remains>, path: &Path) -> Result<Recovery> {
        let name = |error: Error| error.in_file(path);
        let Remains { source, gaps, missing } = remains.map_err(name)?;
        let mut recovery = self.recover(source, gaps).map_err(name)?;
        recovery.unread_container = recovery.unread_container.take().map(name);
        let missing_disks = missing.into_iter().map(name).collect();
        Ok(Recovery { path: path.into(), missing_disks, ..recovery })
    }

    /// Like [`open`](Self::open), for bytes in memory.
    ///
    /// # Errors
    /// If the bytes hold no sign of a member, or pass [`Limit::Members`](crate::Limit::Members).
    pub fn open_bytes(&self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Recovery> {
        self.open_source(Bytes(bytes))
    }

    /// Like [`open`](Self::open), for any [`Source`]. A sector that it fails to read is a hole.
    ///
    /// # Errors
    /// As for [`open_bytes`](Self::open_bytes).
    pub fn open_source(&self, source: impl Source + 'static) -> Result<Recovery> {
        self.recover(Box::new(source), Vec::new())
    }

    /// Like [`open_source`](Self::open_source), for anything that can read and seek.
    ///
    /// # Errors
    /// Also if it cannot tell its length.
    pub fn open_reader(&self, reader: impl Read + Seek + Send + 'static) -> Result<Recovery> {
        self.open_source(SeekingSource::new(reader)?)
    }

    /// `gaps` are the places in `source` at which disks of a set are missing.
    fn recover(&self, source: Box<dyn Source>, gaps: Vec<u64>) -> Result<Recovery> {
        let file_size = source.length();
        let source = Mapped::new(source, self.unreadable.iter().cloned());
        let medium = Arc::new(Medium::new(source).with_missing_disks(gaps));
        self.copies.check(&self.read_options)?;
        let container = foreign::unread_container(&*medium);
        let (mut found, mut image_damage) = self.find_through_views(medium.clone())?;
        let wrapper_fault = medium.wrapping().and_then(Wrapping::fault);
        image_damage.extend(wrapper_fault.map(|fault| ErrorKind::DamagedImage(fault).into()));
        let lossy_transfer = lossy::diagnose(&found)?;
        if container.is_some() {
            found.members.retain(|member| member.state == State::Sound);
        } else if self.repair && lossy_transfer.is_none_or(LossyTransfer::spares_small_members) {
            let options = self.for_copies_of(medium.clone());
            matching::match_copies(&mut found, medium.clone(), &options)?;
            repair::repair(&mut found, &options)?;
        }
        let has_news = !found.members.is_empty() || image_damage.iter().any(image::spoils_files);
        if !has_news && !is_empty_archive(&*medium)? {
            let cause = container.or(lossy_transfer.map(ErrorKind::Irreversible));
            let cause = cause.or_else(|| medium.take_first_error().map(ErrorKind::Read));
            return Err(cause.map_or_else(|| foreign::other_file(&*medium), Error::from));
        }
        let mut recovery = Recovery::new(found, lossy_transfer, self)?;
        container.into_iter().for_each(|kind| recovery.set_unread_container(kind.into()));
        recovery.settle_encodings();
        if self.disk_paths {
            folders::name_after_disk_paths(&mut recovery.archives);
        }
        recovery.options.guard = self.guard();
        recovery.guard_its_files();
        let digests = self.digest.map(|new| recovery.digests(new)).unwrap_or_default();
        self.read_options.monitor.check()?;
        Ok(Recovery { file_size, image_damage, digests, unreadable: medium.settle(), ..recovery })
    }

    /// The first stage, for a copy.
    pub(super) fn find_in(&self, source: Arc<dyn Source>) -> Result<Found> {
        self.find_through_views(Arc::new(Medium::new(source))).map(|(found, _)| found)
    }

    /// The first stage, on the view of `medium` that shows most. It also gives the damage to a disk
    /// image's file system.
    pub(super) fn find_through_views(&self, medium: Arc<dyn Input>) -> Result<(Found, Vec<Error>)> {
        let other_reads = self.copies.like_disks(&*medium, self);
        let (mut found, mut image_damage) = image::find(medium.clone(), &other_reads, self)?;
        // A table in a stated hole may be nearly right, and one from another read may be wrong. So
        // the disk is also read by its own tables as they lie.
        let is_aided = !other_reads.is_empty() || medium.has_loss(0..medium.length());
        let sound = found.sound().count();
        if is_aided && may_be_disk(&*medium) && (sound == 0 || sound < found.members.len()) {
            let as_it_lies = Arc::new(Medium::new(WithoutFlaws(medium.clone())));
            let unaided = image::find(medium, &[as_it_lies], &self.uncounted())?;
            if unaided.0.sound().count() > sound {
                (found, image_damage) = unaided;
            }
        }
        if self.repair {
            found = transfer::best_view(text::best_view(found, self)?, self)?;
        }
        Ok((found, image_damage))
    }

    /// What a copy gives if it is recovered alone.
    pub(super) fn repair_in(&self, source: Arc<dyn Source>) -> Result<Found> {
        let mut found = self.find_in(source)?;
        if lossy::diagnose(&found)?.is_none_or(LossyTransfer::spares_small_members) {
            repair::repair(&mut found, self)?;
        }
        Ok(found)
    }
}

/// The bytes of an input, with no word of its holes.
struct WithoutFlaws(Arc<dyn Input>);

impl Source for WithoutFlaws {
    fn length(&self) -> u64 {
        self.0.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(position, buffer)
    }
}

impl Recovery {
    /// [`RecoverOptions::open`] with the default options.
    ///
    /// # Errors
    /// If the file cannot be read, or holds no sign of a member.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        RecoverOptions::new().open(path)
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
