//! What is at hand of a set, as one run of bytes for recovery to search.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::set::{DiskSet, DiskSource, Ending};
use crate::error::{Error, ErrorKind, Result};
use crate::format::header::CentralRecord;
use crate::read::{Archive, ReadOptions};
use crate::storage::extents::{Extent, Extents};
use crate::storage::source::{Direction, Flaw, Source};

pub(crate) struct Remains {
    /// The disks at hand, with no room left for the others.
    pub source: Box<dyn Source>,
    /// The positions at which one or more disks are missing.
    pub gaps: Vec<u64>,
    /// An [`ErrorKind::MissingDisk`] for each disk that is known to be.
    pub missing: Vec<Error>,
}

impl Remains {
    pub fn of_one(source: Box<dyn Source>) -> Self {
        Self { source, gaps: Vec::new(), missing: Vec::new() }
    }

    /// Disks that have no names to tell their order.
    pub fn of_disks(disks: Vec<DiskSource>, options: &ReadOptions) -> Self {
        if let [only] = &disks[..] {
            return Self::of_one(Box::new(Arc::clone(only)));
        }
        let has_directory = disks.last().is_some_and(|last| ends_in_directory(last));
        let opened = options.open_floppies(disks.clone());
        let mut remains = Self::of_set(disks.into_iter().map(Some).collect(), opened);
        // With no end record, the last disk seems missing even if it is only damaged.
        let is_last =
            |it: &mut Error| matches!(it.kind(), ErrorKind::MissingDisk { number: None, .. });
        if has_directory && remains.missing.pop_if(is_last).is_some() {
            remains.gaps.pop();
        }
        remains
    }

    /// `disks` are in the order of their names, with `None` for a number that is left out. If
    /// `opened` has them all, it knows better: their order, their padding and what is missing.
    pub(super) fn of_set(disks: Vec<Option<DiskSource>>, opened: Result<Archive>) -> Self {
        let missing = match opened {
            Ok(Archive { source, layout, .. })
                if layout.disks() - layout.missing.len() == disks.iter().flatten().count() =>
            {
                let missing = layout.missing_disks();
                return Self { missing, ..Self::without_gaps(source, &layout.present) };
            }
            Ok(archive) => archive.layout.missing_disks(),
            Err(error) if matches!(error.kind(), ErrorKind::MissingDisk { .. }) => vec![error],
            Err(_) => Vec::new(),
        };
        let set = DiskSet::new(disks, Ending::Known);
        let present = set.map.present();
        Self { missing, ..Self::without_gaps(Arc::new(set), &present) }
    }

    fn without_gaps(set: Arc<dyn Source>, present: &[Range<u64>]) -> Self {
        let (mut stretches, mut gaps, mut reached) = (Extents::default(), Vec::new(), 0);
        for stretch in present {
            gaps.extend((stretch.start > reached).then(|| stretches.length()));
            stretches.push(Extent::Range(Arc::clone(&set), stretch.clone()));
            reached = stretch.end;
        }
        gaps.extend((set.length() > reached).then(|| stretches.length()));
        Self { source: Box::new(Stretches { stretches, set }), gaps, missing: Vec::new() }
    }
}

/// Whether there is a central record near the end of `disk`. "Near" is the 64 KiB that an archive's
/// comment can take up.
fn ends_in_directory(disk: &dyn Source) -> bool {
    let tail = disk.length().saturating_sub(64 << 10)..disk.length();
    let wanted = (&CentralRecord::SIGNATURE[..], CentralRecord::FIXED_LENGTH);
    let record = disk.find(tail, wanted, Direction::Backward, |_, bytes| {
        Ok(CentralRecord::parse_header(bytes).filter(|(header, _)| header.is_plausible()))
    });
    matches!(record, Ok(Some(_)))
}

/// Some stretches of a set. Unlike bare [`Extents`], they can name the files behind them.
struct Stretches {
    stretches: Extents,
    set: Arc<dyn Source>,
}

impl Source for Stretches {
    fn length(&self) -> u64 {
        self.stretches.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.stretches.read_at(position, buffer)
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        self.stretches.flaws(range)
    }

    fn parts(&self) -> Vec<&Path> {
        self.set.parts()
    }
}
