//! Finds a damaged member's content elsewhere, by its size and CRC.
//!
//! What has that content is a *donor*. A donor that is the very same member, in another copy of its
//! archive, is a *twin*.

use std::io::{self, Cursor};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::index::{FileId, Holds};
use super::{MOST_COPIES, Matcher};
use crate::cipher::Password;
use crate::codec::Method;
use crate::error::Result;
use crate::format::crc::Crc32;
use crate::format::entry::{Entry, Packing};
use crate::format::flags::Flags;
use crate::read::{Archive, ReadOptions};
use crate::recover::RecoverOptions;
use crate::recover::found::State;
use crate::recover::hypothesis::Hypothesis;
use crate::recover::report::change::{Change, Damage, Part};
use crate::recover::report::patch::Patch;
use crate::storage::extents::{Extent, Extents};
use crate::storage::source::Source;
use crate::write::{NewMember, WriteOptions, Writer};

/// A member of another archive, or a loose file, that claims to have some content.
pub(in crate::recover) struct Donor {
    /// The copy that it is, or is in.
    file: PathBuf,
    /// Its name in that archive. `None` for a loose file.
    member: Option<String>,
    /// Where in the file its data starts.
    offset: u64,
    /// How `data` is packed.
    pub entry: Entry,
    data: Extents,
}

impl Matcher {
    /// How many members of the copies have the size of `wanted`, leaving out duplicates.
    pub fn members_of_size(&self, wanted: &Entry) -> u64 {
        self.index.contents_of_size(wanted.size())
    }

    /// Gives `visit` the members whose records state the size and CRC of `wanted`. A sound
    /// directory leads straight to its member, so those come first.
    pub fn each_member<T>(
        &self,
        wanted: &Entry,
        options: &RecoverOptions,
        mut visit: impl FnMut(Donor) -> Result<ControlFlow<T>>,
    ) -> Result<Option<T>> {
        let files = || self.index.holding(wanted);
        for id in files().filter(|id| self.index.file(*id).holds == Holds::Archive) {
            for donor in self.listed_in(id, wanted, &options.for_copies().read_options) {
                if let ControlFlow::Break(result) = visit(donor)? {
                    return Ok(Some(result));
                }
            }
        }
        for id in files().take(MOST_COPIES) {
            let Some(copy) = self.search(id, options)? else { continue };
            let mut sound = copy.slots().filter(|it| it.state == State::Sound);
            let Some(slot) = sound.find(|it| has_content(it.entry(), wanted)) else { continue };
            let Hypothesis { entry, start, .. } = &slot.hypothesis;
            let donor = Donor::member(copy.name.clone(), copy.input.clone(), entry, *start);
            let donor = Donor { offset: copy.input.file_offset(*start), ..donor };
            if let ControlFlow::Break(result) = visit(donor)? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// The members with the content of `wanted` that the directory of a copy lists.
    fn listed_in(&self, id: FileId, wanted: &Entry, options: &ReadOptions) -> Vec<Donor> {
        let file = &self.index.file(id).file;
        let Ok(source) = file.joined(options) else { return Vec::new() };
        let Ok(archive) = options.open_source(source.clone()) else { return Vec::new() };
        let alike = archive.entries().iter().filter(|it| has_content(it, wanted));
        let donors = alike.filter_map(|entry| {
            let start = archive.local_header(entry).ok()?.data_offset();
            Some(Donor::member(file.address().into(), source.clone(), entry, start))
        });
        donors.take(MOST_COPIES).collect()
    }

    /// Each file that has the size of `wanted`: a donor if it has its CRC too, and otherwise `None`.
    /// A file is read when its turn comes, and only once for all members.
    pub fn loose_files<'a>(
        &'a self,
        wanted: &'a Entry,
        options: &'a ReadOptions,
    ) -> impl Iterator<Item = Option<Donor>> {
        self.index.files_of_size(wanted.size()).map(|id| {
            let indexed = self.index.file(id);
            let crc = || crc_of(&indexed.file.joined(options).ok()?).ok();
            indexed.crc.get_or_init(crc).filter(|crc| wanted.crc32() == Some(*crc))?;
            let mut entry = wanted.clone();
            (entry.header.method, entry.header.flags) = (Method::STORE, Flags::default());
            entry.packing = Packing { format: Method::STORE.into(), cipher: None, has_crc: true };
            entry.sums.compressed_size = entry.size();
            let source = indexed.file.joined(options).ok()?;
            let donor = Donor::member(indexed.file.address().into(), source, &entry, 0);
            Some(Donor { member: None, ..donor })
        })
    }
}

/// Whether `entry` states the size and CRC of `wanted`.
fn has_content(entry: &Entry, wanted: &Entry) -> bool {
    (entry.size(), entry.crc32()) == (wanted.size(), wanted.crc32())
}

fn crc_of(source: &dyn Source) -> io::Result<Crc32> {
    let (mut hasher, mut buffer) = (crc32fast::Hasher::new(), vec![0; 64 << 10]);
    for position in (0..source.length()).step_by(buffer.len()) {
        hasher.update(source.fill(position, &mut buffer)?);
    }
    Ok(hasher.finalize().into())
}

impl Donor {
    /// Whether it has this name, in any folder and letter case.
    pub fn is_named(&self, name: &str) -> bool {
        let own = self.member.as_ref().map_or(&*self.file, Path::new).file_name();
        own.zip(Path::new(name).file_name()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
    }

    /// The member `entry` of the copy `file`, whose data is at `start` in `source`.
    fn member(file: PathBuf, source: Arc<dyn Source>, entry: &Entry, start: u64) -> Self {
        let data =
            Extent::Range(source, start..start.saturating_add(entry.compressed_size())).into();
        Self { file, member: Some(entry.name().into()), offset: start, entry: entry.clone(), data }
    }

    /// Whether it is that very member, in another copy of its archive.
    pub fn is_twin_of(&self, wanted: &Entry) -> bool {
        let [own, wanted] = [&self.entry, wanted]
            .map(|it| (it.raw_name(), it.modified(), it.packing, it.sums, it.header.flags));
        own == wanted
    }

    /// The same content packed anew in memory, under `password` if there is one. `None` if it does
    /// not check out.
    pub fn repacked(
        self,
        password: Option<&Password>,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let (as_it_is, mut content) = (Hypothesis::new(self.entry.clone(), 0), Vec::new());
        let keep = &mut |chunk: &[u8]| io::Write::write_all(&mut content, chunk);
        if as_it_is.decode(&self.data, options, keep).is_err() {
            return options.monitor.check().map(|()| None);
        }
        let packing = WriteOptions::new().compression(Method::DEFLATE);
        let mut writer = Writer::new(
            Vec::new(),
            password.cloned().into_iter().fold(packing, WriteOptions::password),
        );
        writer.add(&NewMember::file("content"), Cursor::new(content))?;
        let bytes: Arc<[u8]> = writer.finish()?.into();
        let archive = Archive::from_bytes(Arc::clone(&bytes))?;
        let entry = archive.entry("content")?;
        let start = archive.local_header(entry)?.data_offset() as usize;
        let data = Extent::Literal(bytes, start..start + entry.compressed_size() as usize).into();
        Ok(Some(Self { entry: entry.clone(), data, ..self }))
    }

    /// `wanted` with this data in the place of its own, which had `damage`. Unless the donor is its
    /// twin, it takes on the donor's method and cipher too.
    pub fn give_to(self, wanted: &Hypothesis, damage: Damage) -> Hypothesis {
        let length = wanted.entry.compressed_size();
        let change = Change { count: length, ..Change::new(damage, Part::Data, wanted.start) };
        let is_twin = self.is_twin_of(&wanted.entry);
        let Self { file, member, offset, entry: packed, data } = self;
        let mut given = wanted.with_data(data, [change]);
        given.patches = vec![Patch { range: 0..length, file, member, offset }];
        if !is_twin {
            let entry = &mut given.entry;
            let flags = packed.header.flags.with(Flags::UTF8, entry.header.flags.has(Flags::UTF8));
            (entry.header.method, entry.header.flags) = (packed.header.method, flags);
            entry.header.version_needed = packed.header.version_needed;
            (entry.packing, entry.sums) = (packed.packing, packed.sums);
            given.stated = Some(Box::new(wanted.entry.clone()));
        }
        given
    }
}
