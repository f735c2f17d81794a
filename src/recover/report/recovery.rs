//! All that was found in one file.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;
use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::grouping::{self, Group};
use super::ledger::{Account, Ledger, Loss};
use super::member::{Assessor, Member};
use super::password;
use super::patch::Patch;
use crate::error::{Error, LossyTransfer, Result};
use crate::limits::Limit;
use crate::note::Note;
use crate::read::ReadOptions;
use crate::recover::RecoverOptions;
use crate::recover::evidence::Background;
use crate::recover::found::{Found, FoundMember, Records, State};
use crate::recover::image::remnant::{self, Remnant};
use crate::recover::image::{self, Space};
use crate::recover::input::{Input, holes};
use crate::text::Encoding;

/// One archive in a damaged file. A disk image may hold many.
#[derive(Debug)]
pub struct FoundArchive {
    offset: u64,
    pub(in crate::recover) folder: Option<String>,
    disk_path: Option<Arc<str>>,
    has_directory: bool,
    is_of_a_set: bool,
    is_cut_off: bool,
    directory_range: Option<Range<u64>>,
    completed_from: Option<PathBuf>,
    encoding: Option<Encoding>,
    pub(crate) encoding_note: Option<Note>,
    pub(in crate::recover) comment: Vec<u8>,
    members: Vec<Member>,
    /// For each member, whether it is no loss if it fails, as it was deleted.
    are_given_up: Vec<bool>,
    losses: Vec<Loss>,
    is_list_confirmed: bool,
}

impl FoundArchive {
    /// Where in the file its first member is, or should be.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The folder that its members go into, if the file holds several archives or
    /// [`disk_paths`](RecoverOptions::disk_paths) are asked for.
    pub fn folder(&self) -> Option<&str> {
        self.folder.as_deref()
    }

    /// Its path on the disk, if the file is an image and an entry of that tells it. A deleted short
    /// name has `?` for its first letter. It may hold any character.
    pub fn disk_path(&self) -> Option<&str> {
        self.disk_path.as_deref()
    }

    /// Whether its directory is whole. If not, there may have been more members than is known,
    /// unless it was [completed from](Self::completed_from) a copy.
    pub fn has_directory(&self) -> bool {
        self.has_directory
    }

    /// The copy whose whole directory has told all its members, if its own is not whole.
    pub fn completed_from(&self) -> Option<&Path> {
        self.completed_from.as_deref()
    }

    /// Whether it is the last part of a set of disks. Members on the other parts are found only
    /// if those lie beside it as `.z01` and so on, or are joined to it in order.
    pub fn is_of_a_set(&self) -> bool {
        self.is_of_a_set
    }

    /// Whether the file ends or goes blank within its last member, so that others may have followed.
    pub fn is_cut_off(&self) -> bool {
        self.is_cut_off
    }

    /// Where in the file its directory is, as far as any of it is left.
    pub fn directory_range(&self) -> Option<Range<u64>> {
        self.directory_range.clone()
    }

    /// Its comment, decoded as [`Archive::comment`](crate::Archive::comment) does.
    pub fn comment(&self) -> Cow<'_, str> {
        Encoding::decode_comment(self.encoding, &self.comment)
    }

    fn set_encoding(&mut self, encoding: Option<Encoding>, note: Option<Note>) {
        self.encoding_note = note;
        if std::mem::replace(&mut self.encoding, encoding) != encoding {
            self.members.iter_mut().for_each(|member| member.set_encoding(encoding));
        }
    }

    /// Its members, in the order of the file.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The signs of further members, of which not even a name is left.
    pub fn losses(&self) -> &[Loss] {
        &self.losses
    }

    /// Whether something confirms that it had no other members: its whole directory, that of a
    /// copy, or the count in its end record. If not, members may be gone even where there are no
    /// [`losses`](Self::losses).
    pub fn is_list_confirmed(&self) -> bool {
        self.is_list_confirmed
    }

    /// The members that are not sound, apart from those that were deleted.
    pub(crate) fn failures(&self) -> impl Iterator<Item = &Member> {
        let members = self.members.iter().zip(&self.are_given_up);
        members
            .filter(|(it, is_given_up)| !it.condition().is_sound() && !**is_given_up)
            .map(|it| it.0)
    }
}

/// The archives and members found in a file, each checked and, where possible, repaired.
///
/// Nothing has been written yet: see [`extract`](Self::extract) and [`rebuild`](Self::rebuild).
pub struct Recovery {
    pub(in crate::recover) path: PathBuf,
    pub(in crate::recover) input: Arc<dyn Input>,
    pub(in crate::recover) options: ReadOptions,
    #[cfg_attr(not(any(unix, windows)), expect(dead_code, reason = "only extraction uses it"))]
    pub(in crate::recover) jobs: Option<NonZeroUsize>,
    pub(in crate::recover) archives: Vec<FoundArchive>,
    pub(in crate::recover) missing_disks: Vec<Error>,
    pub(in crate::recover) unreadable: Vec<Range<u64>>,
    pub(in crate::recover) file_size: u64,
    pub(in crate::recover) image_damage: Vec<Error>,
    pub(in crate::recover) remnants: Vec<Remnant>,
    pub(in crate::recover) unread_container: Option<Error>,
    /// One for each member, if they were asked for.
    pub(in crate::recover) digests: Vec<Option<Vec<u8>>>,
}

impl FoundArchive {
    fn new(
        group: Group<'_>,
        folder: Option<String>,
        ledger: &Ledger<'_>,
        assessor: &mut Assessor<'_>,
    ) -> Result<Self> {
        let input = &**assessor.input;
        let place = image::place_of_group(input, &group);
        let Account { mut losses, is_confirmed } = ledger.account(&group)?;
        if place.space == Space::Free {
            losses.clear();
        }
        let is_given_up = |member| remnant::is_given_up(input, member, group.directory);
        let are_given_up = group.members.iter().map(is_given_up).collect();
        let Group { directory, members, .. } = group;
        let has_directory = directory.is_some_and(|directory| directory.is_whole());
        let informant = directory.and_then(|directory| directory.informant.as_ref());
        let shows_base = |it: &FoundMember| {
            it.records == Records::Both
                || (it.records == Records::CentralOnly
                    && it.state == State::Sound
                    && it.hypothesis.entry.size() > 0)
        };
        let is_base_sure = has_directory || informant.is_some() || members.iter().any(shows_base);
        let is_cut_off = match members.last().filter(|_| !has_directory) {
            Some(last) if last.state != State::Sound => {
                let end = last.hypothesis.end();
                end > input.length() || !last.hypothesis.has_sizes || holes::spans(input, end)?
            }
            _ => false,
        };
        let offset = input.reported_offset(members.first().map_or(0, |first| first.at));
        let assessed = members.into_iter().map(|it| assessor.assess(it, is_base_sure));
        let mut members = assessed.collect::<Result<Vec<_>>>()?;
        password::lock_where_refuted(&mut members);
        Ok(Self {
            offset,
            folder,
            disk_path: place.path,
            has_directory,
            is_of_a_set: directory.and_then(|it| it.end).is_some_and(|end| end.this_disk.0 > 0),
            is_cut_off,
            directory_range: directory
                .filter(|it| it.at < it.until)
                .map(|it| input.reported_range(it.at..it.until)),
            completed_from: informant.filter(|it| it.is_whole).map(|it| it.name.clone()),
            encoding: assessor.options.encoding,
            encoding_note: None,
            comment: directory.map(|directory| directory.comment.clone()).unwrap_or_default(),
            members,
            are_given_up,
            losses,
            is_list_confirmed: is_confirmed,
        })
    }
}

impl Recovery {
    pub(in crate::recover) fn new(
        found: Found,
        lossy_transfer: Option<LossyTransfer>,
        options: &RecoverOptions,
    ) -> Result<Self> {
        let output_left = found.output_left(options.read_options.limits.get(Limit::Output));
        let background = Background::of(&found)?;
        let Found { input, members, directories, .. } = found;
        let mut assessor = Assessor {
            input: &input,
            options: &options.read_options,
            lossy_transfer,
            background,
            output_left,
        };
        let mut groups = grouping::group(members, &directories);
        groups.sort_by_cached_key(|group| image::order_of(&*input, group));
        let ledger = Ledger::new(&*input, &groups)?;
        let remnant = |group| Remnant::take(&*input, group, &options.read_options);
        let remnants = Vec::from_iter(groups.iter_mut().filter_map(remnant));
        for (index, member) in groups.iter_mut().flat_map(|group| &mut group.members).enumerate() {
            member.hypothesis.entry.index = index;
        }
        let (count, width) = (groups.len(), groups.len().to_string().len());
        // An archive that has only left a remnant keeps its number.
        let groups = (1..).zip(groups).filter(|(_, group)| !group.members.is_empty());
        let archive = |(number, group)| {
            let folder = (count > 1).then(|| format!("archive-{number:0width$}"));
            FoundArchive::new(group, folder, &ledger, &mut assessor)
        };
        Ok(Self {
            path: PathBuf::new(),
            archives: groups.map(archive).collect::<Result<_>>()?,
            input,
            options: options.read_options.clone(),
            jobs: options.jobs,
            missing_disks: Vec::new(),
            unreadable: Vec::new(),
            file_size: 0,
            image_damage: Vec::new(),
            remnants,
            unread_container: None,
            digests: Vec::new(),
        })
    }

    /// Makes it that of a container that is not read, and of which `error` tells. What seems to be
    /// missing from its archives may only be packed.
    pub(in crate::recover) fn set_unread_container(&mut self, error: Error) {
        for archive in &mut self.archives {
            archive.losses.clear();
            archive.is_list_confirmed = false;
        }
        self.unread_container = Some(error);
    }

    /// Adds to its guard the input with all its parts, and the copies that it has used.
    pub(in crate::recover) fn guard_its_files(&mut self) {
        let used: HashSet<&Path> =
            self.members().flat_map(Member::patches).map(Patch::file).collect();
        let guard = self.options.guard.clone().with(self.input.parts().into_iter().chain(used));
        self.options.guard = guard;
    }

    /// Decodes the names and comments again, without a new search. `None` stands for the encoding
    /// usual for each member's system. Passwords keep the encoding that they were tried in.
    pub fn set_encoding(&mut self, encoding: Option<Encoding>) {
        self.archives.iter_mut().for_each(|archive| archive.set_encoding(encoding, None));
    }

    /// Looks at the names of each archive, as opening a sound one does.
    pub(in crate::recover) fn settle_encodings(&mut self) {
        for archive in &mut self.archives {
            let entries = archive.members.iter().map(Member::entry);
            let (encoding, note) = self.options.encoding_for(entries);
            archive.set_encoding(encoding, note);
        }
    }

    /// The length of the file, or of all the parts of a set that are at hand.
    pub fn file_size(&self) -> u64 {
        self.file_size
    }

    /// The archives, in the order of the file.
    pub fn archives(&self) -> &[FoundArchive] {
        &self.archives
    }

    /// An [`ErrorKind::MissingDisk`](crate::ErrorKind::MissingDisk) for each part of a split archive that is not at hand.
    pub fn missing_disks(&self) -> &[Error] {
        &self.missing_disks
    }

    /// The ranges of the file that failed to be read, and were taken as holes.
    pub fn read_errors(&self) -> &[Range<u64>] {
        &self.unreadable
    }

    /// The error that names the file, if it is a disk image or an archive in a format that is not
    /// read. The members are then only those that lie whole in its bytes, and there may be others.
    pub fn unread_container(&self) -> Option<&Error> {
        self.unread_container.as_ref()
    }

    /// What is wrong with the file system, if the file is a disk image: the first 100 errors. They
    /// are followed by one for each archive on it of which no member is left, one for each other
    /// file that has [`BadSectors`](crate::ErrorKind::BadSectors), and any fault of its wrapper.
    pub fn image_damage(&self) -> &[Error] {
        &self.image_damage
    }

    /// The old records in the free space of a sound disk. They do not count as members.
    pub fn remnants(&self) -> &[Remnant] {
        &self.remnants
    }

    /// The members of all archives.
    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.archives.iter().flat_map(FoundArchive::members)
    }

    /// Whether every member is sound, and nothing tells of others. What was deleted from a sound
    /// disk does not count, unless it has a bad sector. Any other file with a bad sector does, as
    /// does a fault of the image's wrapper.
    ///
    /// Members can also be lost without a trace: see [`is_list_confirmed`](Self::is_list_confirmed).
    pub fn is_complete(&self) -> bool {
        self.archives.iter().all(|it| it.failures().next().is_none() && it.losses.is_empty())
            && self.missing_disks.is_empty()
            && self.unread_container.is_none()
            && !self
                .image_damage
                .iter()
                .any(|it| image::is_lost_archive(it) || image::spoils_files(it))
    }

    /// Whether each archive [is known](FoundArchive::is_list_confirmed) to have had no members but
    /// those that were found.
    pub fn is_list_confirmed(&self) -> bool {
        self.archives.iter().all(FoundArchive::is_list_confirmed)
    }

    /// Writes the [`recovered_size`](Member::recovered_size) bytes of one of this recovery's
    /// members. They are right if its condition [`is_sound`](super::member::Condition::is_sound),
    /// and otherwise only where they are [`known`](Member::known).
    ///
    /// # Errors
    /// If the member is lost or unverified, reading or writing fails, or a sound member no longer
    /// checks out.
    pub fn copy(&self, member: &Member, output: &mut impl Write) -> Result<()> {
        member
            .write_to(self.input.source(), &self.options, output)
            .map_err(|error| error.in_member(member.entry().name()).in_file(&self.path))
    }
}

impl fmt::Debug for Recovery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recovery").field("archives", &self.archives).finish_non_exhaustive()
    }
}
