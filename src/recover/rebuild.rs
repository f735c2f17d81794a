//! Writes a sound archive of the members that checked out: with their original streams, or
//! packed anew.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use super::{FoundArchive, Member, Records, Recovery};
use crate::convert::{ConvertOptions, Converted, Original, repack};
use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::Entry;
use crate::read::MemberReader;
use crate::read::raw_member::RawMember;
#[cfg(any(unix, windows))]
use crate::write::StagedFile;
use crate::write::{RawCopy, WriteNote, WriteOptions, Writer};

impl Recovery {
    /// Writes an archive of the sound members to `output`, and returns that. Their data is copied
    /// as it is, or as repaired, so encrypted members stay encrypted. The members of several
    /// archives each go under their [`folder`](super::FoundArchive::folder). Attributes, extra
    /// fields and comments are kept, but for what [`rebuild_notes`](Self::rebuild_notes) tells.
    ///
    /// # Errors
    /// If reading or writing fails.
    pub fn rebuild_to<W: Write>(&self, output: W) -> Result<W> {
        let mut writer =
            Writer::new(output, WriteOptions::new().monitor(self.options.monitor.uncounted()));
        if let [only] = self.archives() {
            writer.set_comment(&only.comment)?;
        }
        for (archive, member) in self.sound_members() {
            let entry = full_entry(member);
            let (source, start) = member.hypothesis.data(self.input.source());
            let mut data = source.reader(start..start + entry.compressed_size());
            RawCopy::new(&entry, &prefix(archive))
                .write(&mut writer, &mut data)
                .map_err(|error| error.in_file(&self.path))?;
        }
        writer.finish()
    }

    /// Like [`rebuild_to`](Self::rebuild_to), for a file that appears at `path` only once it is
    /// complete.
    ///
    /// # Errors
    /// Also if `path` is the input or a copy, or exists and `overwrite` is false.
    #[cfg(any(unix, windows))]
    pub fn rebuild(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let path = path.as_ref();
        if self.files().any(|file| is_within(path, file)) {
            return Err(Error::from(ErrorKind::OutputIsInput).in_file(path));
        }
        self.rebuild_to(StagedFile::new(path, overwrite)?)?.commit()
    }

    /// What a rebuilt archive lacks, each with the name there of the member or folder concerned.
    pub fn rebuild_notes(&self) -> Vec<(String, WriteNote)> {
        let has_lost_comment = |it: &&FoundArchive| it.folder().is_some() && !it.comment.is_empty();
        let comments = self.archives().iter().filter(has_lost_comment);
        let mut notes: Vec<_> =
            comments.map(|it| (prefix(it), WriteNote::CommentDropped)).collect();
        for (archive, member) in self.sound_members() {
            let name = prefix(archive) + member.entry().name();
            let lacking = RawCopy::new(&full_entry(member), "").notes;
            notes.extend(lacking.into_iter().map(|note| (name.clone(), note)));
        }
        notes
    }

    /// Like [`rebuild_to`](Self::rebuild_to), but packs the sound members anew as
    /// [`convert_to`](crate::convert::convert_to) does, so that any tool opens the result.
    ///
    /// # Errors
    /// If writing fails, or the work is cancelled.
    pub fn convert_to(
        &self,
        output: &mut dyn Write,
        options: &ConvertOptions,
    ) -> Result<Converted> {
        repack(&Recovered { recovery: self, members: self.members().collect() }, output, options)
    }

    fn sound_members(&self) -> impl Iterator<Item = (&FoundArchive, &Member)> {
        let all = self.archives().iter().flat_map(|it| it.members().iter().map(move |m| (it, m)));
        all.filter(|(_, member)| member.condition().is_sound())
    }
}

/// Whether `path` exists, and is `place` or lies below it.
#[cfg(any(unix, windows))]
pub(crate) fn is_within(path: &Path, place: &Path) -> bool {
    path.canonicalize().is_ok_and(|path| place.canonicalize().is_ok_and(|it| path.starts_with(it)))
}

/// What goes before the names of an archive's members.
fn prefix(archive: &FoundArchive) -> String {
    archive.folder().map(|folder| format!("{folder}/")).unwrap_or_default()
}

/// The entry as it checked out, knowing its local extra data.
fn full_entry(member: &Member) -> Cow<'_, Entry> {
    let entry = &member.hypothesis.entry;
    match member.records() {
        Records::LocalOnly => Cow::Owned(entry.clone().with_local_extra(entry.extra())),
        _ => Cow::Borrowed(entry),
    }
}

struct Recovered<'a> {
    recovery: &'a Recovery,
    /// All of them, so that an entry's index finds its member.
    members: Vec<&'a Member>,
}

impl Original for Recovered<'_> {
    fn path(&self) -> &Path {
        &self.recovery.path
    }

    fn comment(&self) -> Cow<'_, str> {
        match self.recovery.archives() {
            [only] => only.comment(),
            _ => "".into(),
        }
    }

    fn failures(&self) -> Vec<Error> {
        Vec::new()
    }

    fn members(&self) -> Vec<(&Entry, Option<&str>)> {
        let sound = self.recovery.sound_members();
        sound.map(|(archive, member)| (member.entry(), archive.folder())).collect()
    }

    fn with_local_fields<'a>(&'a self, entry: &'a Entry) -> Cow<'a, Entry> {
        full_entry(self.members[entry.index])
    }

    fn reader<'a>(&'a self, entry: &'a Entry) -> Result<MemberReader<'a>> {
        let Recovery { input, options, .. } = self.recovery;
        let hypothesis = &self.members[entry.index].hypothesis;
        let (source, start) = hypothesis.data(input.source());
        RawMember::new(source, &hypothesis.entry, start, options)
            .reader(&options.monitor.uncounted())
    }

    fn rereader<'a>(&'a self, entry: &'a Entry) -> Result<MemberReader<'a>> {
        self.reader(entry)
    }
}
