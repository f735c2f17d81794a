//! What the page has asked to open, and how the library opens that as an archive or a recovery.

use std::sync::Arc;

use oldzip::lists::Mapfile;
use oldzip::recover::{RecoverOptions, Recovery};
use oldzip::text::figures::counted;
use oldzip::text::{Encoding, printable};
use oldzip::{Archive, Monitor, NamedSources, ReadOptions, Source};
use serde::Deserialize;

use crate::failure::{Cause, Failure, Result};
use crate::named_file::{File, named_sources};

/// How far to go with damage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Mode {
    /// Trust the directory, or the file system of an image.
    #[default]
    Read,
    /// Search for members, and take those that check out as they lie.
    Salvage,
    /// Also search for repairs.
    Repair,
}

/// What to open, and how.
#[derive(Clone, Default)]
pub struct Opening {
    /// All that was given.
    pub files: Vec<File>,
    /// The file to open, with any other parts of its set. Without it, all files are looked at.
    pub chosen: Option<usize>,
    /// Whether the files are the disks of one archive, in order.
    pub are_disks: bool,
    /// How far to go with damage.
    pub mode: Mode,
    /// The encoding of names and comments that are not Unicode.
    pub encoding: Option<Encoding>,
    /// The passwords to try.
    pub passwords: Vec<String>,
    /// Other places where recovery may find lost bytes.
    pub copies: Vec<File>,
    /// GNU ddrescue's list of the bytes that it could not read.
    pub mapfile: Option<File>,
    /// Where progress is counted.
    pub monitor: Monitor,
}

impl Opening {
    /// The chosen file, unless all are read as disks.
    pub(crate) fn file(&self) -> Option<&File> {
        self.files.get(self.chosen?).filter(|_| !self.are_disks)
    }

    pub(crate) fn name(&self) -> String {
        match self.file() {
            Some(file) => printable(&file.name).into(),
            None => counted(self.files.len() as u64, if self.are_disks { "disk" } else { "file" }),
        }
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        let options = ReadOptions::new().monitor(self.monitor.clone());
        let options = self.encoding.into_iter().fold(options, ReadOptions::encoding);
        self.passwords.iter().map(String::as_str).fold(options, ReadOptions::password)
    }

    /// Of several files with one name, the last counts, so `chosen` is put there.
    fn sources(&self, chosen: &File) -> NamedSources {
        named_sources(self.files.iter().chain([chosen]))
    }

    /// The files as the parts of one archive. An image stands for the part that is on it.
    fn disks(&self) -> Result<impl Iterator<Item = Arc<dyn Source>>> {
        let given = self.files.iter().map(|it| ((&it.name).into(), Arc::clone(&it.source)));
        Ok(self.read_options().spanned_parts(given.collect())?.into_iter().map(|(_, part)| part))
    }

    pub(crate) fn archive(&self) -> Result<Archive> {
        let options = self.read_options();
        Ok(match self.file() {
            Some(file) => options.open_among(&self.sources(file), &file.name)?,
            None => options.open_disk_sources(self.disks()?)?,
        })
    }

    pub(crate) fn recovery(&self) -> Result<Recovery> {
        let mut options = RecoverOptions::new()
            .read_options(self.read_options())
            .repair(self.mode == Mode::Repair);
        if let Some(file) = &self.mapfile {
            let mapfile = Mapfile::read(file.reader()).map_err(|error| Failure {
                cause: Cause::Mapfile,
                message: format!("{}: {error}", printable(&file.name)),
            })?;
            options = options.unreadable(mapfile.unreadable());
        }
        for copy in &self.copies {
            options = options.with_source(&copy.name, Arc::clone(&copy.source));
        }
        Ok(match self.file() {
            Some(file) => options.open_among(&self.sources(file), &file.name)?,
            None => options.open_disk_sources(self.disks()?)?,
        })
    }
}
