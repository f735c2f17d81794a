//! What the page has asked to open, and how the library opens that as an archive or a recovery.

use std::borrow::Cow;

use oldzip::recover::{RecoverOptions, Recovery};
use oldzip::text::figures::counted;
use oldzip::text::{Encoding, printable};
use oldzip::walk::Node;
use oldzip::{Archive, Monitor, NamedSources, ReadOptions};
use serde::Deserialize;

use crate::failure::Result;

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
    /// All that was given. What a mapfile says of a file is among the flaws of its source.
    pub files: Vec<Node>,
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
    pub copies: Vec<Node>,
    /// Where progress is counted.
    pub monitor: Monitor,
}

impl Opening {
    /// The chosen file, unless all are read as disks.
    pub(crate) fn file(&self) -> Option<&Node> {
        self.files.get(self.chosen?).filter(|_| !self.are_disks)
    }

    pub(crate) fn name(&self) -> String {
        match self.file() {
            Some(file) => shown_name(file),
            None => counted(self.files.len() as u64, if self.are_disks { "disk" } else { "file" }),
        }
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        let options = ReadOptions::new().monitor(self.monitor.clone());
        let options = self.encoding.into_iter().fold(options, ReadOptions::encoding);
        self.passwords.iter().map(String::as_str).fold(options, ReadOptions::password)
    }

    /// The chosen file among the other parts of its set, or the one archive on all the disks.
    fn node(&self) -> Result<Node> {
        let Some(file) = self.file() else {
            return Ok(Node::spanned(&self.files, &self.read_options())?);
        };
        // Of several files with one name, the last counts.
        Ok(file.clone().among(named_sources(self.files.iter().chain([file]))))
    }

    pub(crate) fn archive(&self) -> Result<Archive> {
        Ok(self.node()?.open_archive(&self.read_options())?)
    }

    pub(crate) fn recovery(&self) -> Result<Recovery> {
        let mut options = RecoverOptions::new()
            .read_options(self.read_options())
            .disk_paths(true)
            .repair(self.mode == Mode::Repair);
        for copy in &self.copies {
            options = options.with_source(copy.address(), copy.source()?);
        }
        Ok(options.open_node(&self.node()?)?)
    }
}

/// The name of a file of the user's, or the path of one on an image.
pub(crate) fn name_of(file: &Node) -> Cow<'_, str> {
    file.name().map_or_else(|| file.address().to_string_lossy(), Cow::from)
}

pub(crate) fn shown_name(file: &Node) -> String {
    printable(&name_of(file)).into()
}

pub(crate) fn named_sources<'a>(files: impl IntoIterator<Item = &'a Node>) -> NamedSources {
    files.into_iter().filter_map(|file| Some((file.address(), file.source().ok()?))).collect()
}
