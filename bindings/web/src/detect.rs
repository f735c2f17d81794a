//! Decides what some files are, and opens the listing for that.

use std::sync::Arc;

use oldzip::ReadOptions;
use oldzip::walk::{self, Node};

use crate::archive::ArchiveListing;
use crate::failure::{Cause, Result};
use crate::files::FileListing;
use crate::listing::Listing;
use crate::opening::{Mode, Opening, named_sources};
use crate::recovery::RecoveryListing;

impl Opening {
    /// Opens the files. Nothing is checked yet, except by a recovery.
    pub fn open(mut self) -> Result<Box<dyn Listing>> {
        if self.chosen.is_none() && !self.are_disks {
            match self.distinct_files()[..] {
                [only] => self.chosen = Some(only),
                ref several => return Ok(Box::new(FileListing::of_files(self.clone(), several))),
            }
        }
        Ok(match (self.mode, self.file()) {
            (Mode::Salvage | Mode::Repair, _) => Box::new(RecoveryListing::open(self)?),
            // An image comes first, since it may also open as the last archive on it.
            (Mode::Read, Some(file)) if walk::is_disk(file) => {
                Box::new(FileListing::of_image(self.clone(), file)?)
            }
            (Mode::Read, _) => Box::new(ArchiveListing::open(self)?),
        })
    }

    /// The indexes of the files, with only one for each split set.
    fn distinct_files(&self) -> Vec<usize> {
        let sources = named_sources(&self.files);
        let stands_alone = |index: &usize| {
            let name = self.files[*index].address();
            sources.set_of(name).is_none_or(|set| set == name)
        };
        (0..self.files.len()).filter(stands_alone).collect()
    }
}

/// Whether these bytes, which may be only the start of a file, are of an archive or an image.
pub fn is_archive(start: Vec<u8>) -> bool {
    let file = Node::held("", Arc::new(start));
    walk::is_disk(&file)
        || file
            .open_archive(&ReadOptions::new())
            .map_or_else(|error| Cause::of(error.kind()) == Cause::Damage, |_| true)
}
