//! One file or member that a run has come to.

use std::path::Path;
use std::sync::Arc;

use crate::lists::dat::{Dump, Rom, RomKind};
use crate::verify::LooseFile;
use crate::walk::Node;

#[derive(Debug)]
pub(super) struct Found {
    pub key: Box<str>,
    /// Where in the key its path within its `container` starts. No rom's name reaches further up.
    pub own_start: usize,
    /// The archive or image that it is in.
    pub container: Option<Arc<Path>>,
    pub origin: Origin,
    pub state: State,
    /// Its size and sums mean nothing unless it was read.
    pub file: LooseFile,
}

/// Where its bytes are.
#[derive(Debug)]
pub(super) enum Origin {
    Loose(Arc<Node>, Role),
    /// The archive, and the position in that.
    Member(Arc<Node>, usize),
    /// It has none.
    Nowhere,
}

/// What else a loose file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    /// An archive or an image, whose files follow it.
    Container,
    /// A part of a split archive, whose members are found through another part.
    Part,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// All of it was read, and has passed any check of its own.
    Read,
    /// Its bytes are not what they should be.
    Damaged,
    /// It may be sound, but needs a password, say.
    Unreadable,
    Folder,
    /// It stands for the unknown files in a container that cannot be opened, or lacks some.
    Shut,
}

impl Found {
    /// Whether it has the content of `rom`, by the strongest evidence that the DAT gives.
    pub fn is(&self, rom: &Rom) -> bool {
        if self.state != State::Read || rom.dump == Dump::None || rom.kind == RomKind::Folder {
            return false;
        }
        match rom.hash {
            Some(hash) => self.file.hashes().any(|own| own == hash),
            None => (rom.crc.is_some() || rom.size == Some(0)) && self.agrees_with(rom),
        }
    }

    /// Whether it has the size and the CRC of `rom`, as far as they are stated.
    pub fn agrees_with(&self, rom: &Rom) -> bool {
        rom.size.is_none_or(|size| size == self.file.size())
            && rom.crc.is_none_or(|crc| crc == self.file.crc32())
    }

    pub fn role(&self) -> Option<Role> {
        match self.origin {
            Origin::Loose(_, role) => Some(role),
            _ => None,
        }
    }
}
