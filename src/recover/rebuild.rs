//! Writes a sound archive of the members that checked out, with their original streams.

use std::io::Write;
use std::path::Path;

use super::Recovery;
use crate::error::{Error, ErrorKind, Result};
use crate::write::{MemberHeaders, WriteOptions, Writer};
#[cfg(any(unix, windows))]
use crate::write::{StagedFile, is_same_file};

impl Recovery {
    /// Writes an archive of the sound members to `output`, and returns that. Their data is copied
    /// as it is, or as repaired, so encrypted members stay encrypted. The members of several
    /// archives each go under their [`folder`](super::FoundArchive::folder).
    ///
    /// # Errors
    /// If reading or writing fails.
    pub fn rebuild_to<W: Write>(&self, output: W) -> Result<W> {
        let mut writer =
            Writer::new(output, WriteOptions::new().monitor(self.options.monitor.uncounted()));
        if let [only] = self.archives() {
            writer.set_comment(&only.comment)?;
        }
        for archive in self.archives() {
            let prefix = archive.folder().map(|folder| format!("{folder}/")).unwrap_or_default();
            for member in archive.members().iter().filter(|member| member.condition().is_sound()) {
                let entry = &member.hypothesis.entry;
                let name = [prefix.as_bytes(), entry.raw_name()].concat();
                let (source, start) = member.hypothesis.data(self.input.source());
                let data = source.reader(start..start + entry.compressed_size());
                writer
                    .add_raw(&MemberHeaders { name: &name, ..entry.into() }, data)
                    .map_err(|error| error.in_member(entry.name()).in_file(&self.path))?;
            }
        }
        writer.finish()
    }

    /// Like [`rebuild_to`](Self::rebuild_to), for a file that appears at `path` only once it is
    /// complete.
    ///
    /// # Errors
    /// Also if `path` is the input, or exists and `overwrite` is false.
    #[cfg(any(unix, windows))]
    pub fn rebuild(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let path = path.as_ref();
        if self.files().any(|file| is_same_file(path, file)) {
            return Err(Error::from(ErrorKind::OutputIsInput).in_file(path));
        }
        self.rebuild_to(StagedFile::new(path, overwrite)?)?.commit()
    }
}
