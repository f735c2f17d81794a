//! The contents to look for in every file, and how hard to look for those of unknown size.
//!
//! Most lists give no sizes, so the end of the content in a padded file has to be found. The start
//! of a closing run of filler is always tried. Every length in the last cluster is tried for the
//! member at the file's path. For other members it is tried only while a CRC is unlikely to match
//! by chance, which is up to some 43 million comparisons, or while hashing stays quick.

use std::ops::Range;

use super::evidence::{CLUSTER, RECORD, beats_chance};
use super::fingerprint::{Fingerprint, Parts};
use super::loose::Loose;
use super::member::Member;
use crate::hash::Algorithms;

/// A hash rules out chance, so only time limits the lengths at which one is tried. Each takes a
/// fraction of a microsecond. This many are the last clusters of 512 large files.
const MOST_HASHED_LENGTHS: f64 = (512 * CLUSTER) as f64;

pub(super) struct Sought {
    /// Sorted, so those without a size come first.
    pub contents: Vec<Fingerprint>,
    /// Each different set of parts that the contents have.
    kinds: Vec<Parts>,
    /// Those of all the contents.
    pub algorithms: Algorithms,
    /// Whether a content without a size is tried at every length in every file's last cluster.
    pub searches_everywhere: bool,
}

impl Sought {
    /// `members_at` gives the members at the path of each of `files`.
    pub fn new(members: &[Member], files: &[Loose], members_at: &[Vec<usize>]) -> Self {
        let mut contents: Vec<_> =
            members.iter().flat_map(|member| &member.contents).copied().collect();
        contents.sort_unstable();
        contents.dedup();
        let mut kinds = Vec::new();
        for parts in contents.iter().map(Fingerprint::parts) {
            kinds.extend((!kinds.contains(&parts)).then_some(parts));
        }
        let algorithms = contents.iter().flat_map(|content| content.algorithms().iter()).collect();
        let mut sought = Self { contents, kinds, algorithms, searches_everywhere: false };
        sought.searches_everywhere = match algorithms.is_empty() {
            true => {
                members.iter().any(Member::lacks_size)
                    && beats_chance(1, lengths_in(files) * sought.sizeless().len() as f64)
            }
            false => is_worth_hashing_everywhere(members.len(), files, members_at),
        };
        sought
    }

    pub fn sizeless(&self) -> &[Fingerprint] {
        &self.contents[..self.contents.partition_point(|content| content.size.is_none())]
    }

    pub fn sized(&self, sizes: Range<u64>) -> &[Fingerprint] {
        let position = |size| self.contents.partition_point(|content| content.size < Some(size));
        self.contents.get(position(sizes.start)..position(sizes.end)).unwrap_or_default()
    }

    /// The sought contents that bytes could be which have been `measured` so.
    pub fn matching(&self, measured: Fingerprint) -> impl Iterator<Item = Fingerprint> {
        let contents = self.kinds.iter().rev().map(move |parts| measured.only(*parts));
        contents.filter(|content| self.contents.binary_search(content).is_ok())
    }
}

/// The lengths that content may have if a file of `size` bytes ends in the slack of a cluster.
pub(super) fn lengths_before_slack(size: u64) -> Range<u64> {
    if size.is_multiple_of(RECORD) { size.saturating_sub(CLUSTER - 1)..size } else { size..size }
}

fn lengths_in<'a>(files: impl IntoIterator<Item = &'a Loose>) -> f64 {
    files.into_iter().map(|file| lengths_before_slack(file.size).count() as f64).sum()
}

/// Whether some of the `members` has no file at its path, and the files at no member's path are few
/// enough. One that is at a member's path is searched anyway.
fn is_worth_hashing_everywhere(members: usize, files: &[Loose], members_at: &[Vec<usize>]) -> bool {
    let mut has_file = vec![false; members];
    members_at.iter().flatten().for_each(|member| has_file[*member] = true);
    let others = files.iter().zip(members_at).filter(|(_, expected)| expected.is_empty());
    has_file.contains(&false) && lengths_in(others.map(|(file, _)| file)) <= MOST_HASHED_LENGTHS
}
