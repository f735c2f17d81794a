//! All that a disk's file systems say of its space, for recovery.

use std::ops::Range;
use std::sync::Arc;

use super::Image;
use super::fat::FatTree;
use super::layout::{ImageKind, Layout};
use super::raw_sectors::RawSectors;
use super::volume::Format;
use super::walk::{Node, Walk};
use crate::error::Error;
use crate::{ReadOptions, Source};

/// A disk with more damage than this has made its point.
const MOST_ERRORS: usize = 100;

/// Positions count in the user data, if the image has raw sectors.
#[derive(Default)]
pub(crate) struct Survey {
    pub raw_sectors: Option<RawSectors>,
    /// The live files that have data, and the deleted ones whose first cluster is still free.
    pub files: Vec<Node>,
    /// Chains of clusters that are in use, and belong to no file.
    pub lost: Vec<Node>,
    pub free: Vec<Range<u64>>,
    pub errors: Vec<Error>,
    /// Whether a volume has neither files nor the start of a table, so that its free space may
    /// only seem so.
    is_wiped: bool,
}

impl Survey {
    /// `reads` are of one disk, whose tables and folders are taken from whichever has them. `None`
    /// if they show no file system.
    pub fn of(reads: &[Arc<dyn Source>], options: &ReadOptions) -> Option<Self> {
        let volumes =
            |layout: &Layout| layout.volumes.iter().filter_map(|it| it.file_system()).count();
        let layouts = reads.iter().rev().filter_map(|read| Layout::of(&**read));
        let layouts = layouts.filter(|layout| !matches!(layout.kind, ImageKind::Foreign(_)));
        let layout = layouts.max_by_key(|layout| (volumes(layout), layout.fault.is_none()))?;
        let image = Image::new(layout, reads, options);

        let mut survey = Self { raw_sectors: image.layout.raw_sectors, ..Self::default() };
        survey.add(image.layout.fault.map(|fault| Node::damage(String::new(), fault)));
        for volume in image.volumes() {
            let Format::Fat(geometry) = volume.format else {
                survey.add(image.nodes(volume));
                continue;
            };
            let tree = FatTree::new(image.reads.clone(), geometry, image.encoding).with_deleted();
            let (mut walk, before) = (Walk::new(tree, image.root_of(volume)), survey.files.len());
            survey.add(&mut walk);
            survey.is_wiped |= survey.files.len() == before && !walk.tree.has_marked_table();
            let mut unowned = walk.tree.unowned();
            survey.lost.append(&mut unowned.lost);
            survey.free.append(&mut unowned.free);
        }
        Some(survey)
    }

    fn add(&mut self, nodes: impl IntoIterator<Item = Node>) {
        for node in nodes {
            self.errors.extend(node.error().filter(|_| self.errors.len() < MOST_ERRORS));
            if !node.runs.is_empty() {
                self.files.push(node);
            }
        }
    }

    /// Whether what the tables call free can be taken for free.
    pub fn is_sound(&self) -> bool {
        self.errors.is_empty() && !self.is_wiped
    }
}
