//! All that a disk's file systems say of its space, for recovery.

use std::ops::Range;
use std::sync::Arc;

use super::Image;
use super::fat::FatTree;
use super::layout::{ImageKind, Layout};
use super::tree::{FoundFile, TreeFiles};
use super::volume::Format;
use crate::error::Error;
use crate::{ReadOptions, Source};

/// Only so many errors are kept, since noise in the place of folders can give one for every entry.
const MOST_ERRORS: usize = 100;

/// Which parts of a disk belong to files, and which are lost or free.
#[derive(Default)]
pub(crate) struct Survey {
    /// The live files that have data, and the deleted ones whose first cluster is still free.
    pub files: Vec<FoundFile>,
    /// Chains of clusters that are in use, and belong to no file.
    pub lost: Vec<FoundFile>,
    pub free: Vec<Range<u64>>,
    pub errors: Vec<Error>,
    /// Whether a volume has neither files nor the start of a table, so that its free space may
    /// only seem so.
    is_wiped: bool,
}

impl Survey {
    /// `reads` are the plain sectors of one disk, whose tables and folders are taken from whichever
    /// has them. `None` if they show no file system.
    pub fn of(reads: &[Arc<dyn Source>], options: &ReadOptions) -> Option<Self> {
        let layouts = reads.iter().rev().filter_map(|read| Layout::of(&**read));
        let layouts = layouts.filter(|layout| !matches!(layout.kind, ImageKind::Foreign(_)));
        let image = Image::new(layouts.max_by_key(soundness)?, reads, options);

        let mut survey = Self::default();
        survey.add(image.layout.fault.map(|fault| FoundFile::damage(String::new(), fault)));
        for volume in image.volumes() {
            let Format::Fat(geometry) = volume.format else {
                survey.add(image.files_of(volume));
                continue;
            };
            let tree = FatTree::new(image.reads.clone(), geometry, image.encoding()).with_deleted();
            let (mut files, before) =
                (TreeFiles::new(tree, image.root_of(volume)), survey.files.len());
            survey.add(&mut files);
            survey.is_wiped |= survey.files.len() == before && !files.tree.has_marked_table();
            let mut unowned = files.tree.unowned();
            survey.lost.append(&mut unowned.lost);
            survey.free.append(&mut unowned.free);
        }
        Some(survey)
    }

    fn add(&mut self, files: impl IntoIterator<Item = FoundFile>) {
        for file in files {
            self.errors.extend(file.error().filter(|_| self.errors.len() < MOST_ERRORS));
            if !file.runs.is_empty() {
                self.files.push(file);
            }
        }
    }

    /// Whether what the tables call free can be taken for free.
    pub fn is_sound(&self) -> bool {
        self.errors.is_empty() && !self.is_wiped
    }
}

/// Ranks the layouts of several reads: by their readable volumes, then by a sound list of those.
fn soundness(layout: &Layout) -> (usize, bool) {
    (layout.volumes.iter().filter_map(|it| it.file_system()).count(), layout.fault.is_none())
}
