//! Writes a sound archive of the members that checked out: with their original streams, or
//! packed anew.

use std::io::Write;
use std::path::Path;

use super::recovered::Recovered;
use super::report::recovery::{FoundArchive, Recovery};
use crate::convert::{ConvertOptions, Converted, repack};
use crate::error::Result;
use crate::members::Members;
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
        let members = Recovered::new(self, self.archives());
        for position in members.sound() {
            let entry = members.full_entry(position);
            let (source, start) = members.member(position).hypothesis.data(self.input.source());
            let mut data = source.reader(start..start + entry.compressed_size());
            RawCopy::new(&entry, &members.prefix(position))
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
        self.rebuild_to(StagedFile::new(path.as_ref(), overwrite, &self.options.guard)?)?.commit()
    }

    /// What a rebuilt archive lacks, each with the name there of the member or folder concerned.
    pub fn rebuild_notes(&self) -> Vec<(String, WriteNote)> {
        let has_lost_comment = |it: &&FoundArchive| it.folder().is_some() && !it.comment.is_empty();
        let comments = self.archives().iter().filter(has_lost_comment);
        let mut notes: Vec<_> =
            comments.map(|it| (it.prefix(), WriteNote::CommentDropped)).collect();
        let members = Recovered::new(self, self.archives());
        for position in members.sound() {
            let name = members.prefix(position) + members.entry(position).name();
            let lacking = RawCopy::new(&members.full_entry(position), "").notes;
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
        repack(&Recovered::new(self, self.archives()), output, options)
    }
}
