//! What a CRC or a hash that matches is worth.
//!
//! Two unrelated runs of bytes have the same CRC-32 once in 2^32, so among enough comparisons some
//! succeed by chance. A hash never does. With either, a few bytes prove little, as many files start alike.

use std::ops::{Index, IndexMut};

use super::fingerprint::Fingerprint;

/// The largest cluster of a FAT disk.
pub(super) const CLUSTER: u64 = 64 << 10;
/// The record of CP/M and XMODEM. Every sector and cluster is a multiple of it.
pub(super) const RECORD: u64 = 128;
const CRC_VALUES: f64 = (1u64 << 32) as f64;
/// The matches of one kind are refused if more than this share may be coincidences,
const WORST_SHARE: f64 = 0.01;
/// or if the odds of any coincidence among them are worse than this.
const WORST_ODDS: f64 = 0.1;

/// How the bytes that have a member's checksum lie in their file, the most telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Fit {
    /// They are all of it.
    Whole,
    /// Only a run of zeros or of another filler follows.
    Filler,
    /// Their number was not known, and they end a little way into such a run.
    WithinFiller,
    /// What follows could be the rest of their last cluster.
    Slack,
    /// The file goes on in some other way, as when a carver missed its end.
    RunOn,
    /// Their number was not known, and was found by trying all within the last cluster.
    Searched,
}

impl Fit {
    pub const ALL: [Self; 6] =
        [Self::Whole, Self::Filler, Self::WithinFiller, Self::Slack, Self::RunOn, Self::Searched];

    /// The shortest content that may match without a name. Unrelated files often start alike, with
    /// a signature or a stock line.
    pub fn fewest_bytes(self) -> u64 {
        match self {
            Self::Whole | Self::Filler | Self::WithinFiller => 4,
            Self::Slack | Self::Searched => 8,
            Self::RunOn => 64,
        }
    }
}

/// The first `length` bytes of a file have the checksums of `content`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub content: Fingerprint,
    pub length: u64,
    pub fit: Fit,
    /// They are all one value.
    pub is_blank: bool,
}

impl Hit {
    /// Whether it is enough if the file also has the member's name. An empty member needs an empty
    /// file, as every file starts with no bytes.
    pub fn confirms_name(&self) -> bool {
        match self.fit {
            Fit::Whole => true,
            Fit::RunOn => self.length >= Fit::Slack.fewest_bytes(),
            _ => self.length > 0,
        }
    }

    /// Whether it is enough without a name, if the odds allow.
    pub fn stands_alone(&self) -> bool {
        match self.fit {
            Fit::Whole if self.content.rules_out_chance() => self.length > 0,
            fit => self.length >= fit.fewest_bytes() && (fit == Fit::Whole || !self.is_blank),
        }
    }
}

/// A count for each `Fit`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FitCounts([u64; Fit::ALL.len()]);

impl Index<Fit> for FitCounts {
    type Output = u64;

    fn index(&self, fit: Fit) -> &u64 {
        &self.0[fit as usize]
    }
}

impl IndexMut<Fit> for FitCounts {
    fn index_mut(&mut self, fit: Fit) -> &mut u64 {
        &mut self.0[fit as usize]
    }
}

/// Whether `matches` that came of so many `comparisons` of CRCs are too many to be chance.
pub(super) fn beats_chance(matches: u64, comparisons: f64) -> bool {
    comparisons / CRC_VALUES <= (matches as f64 * WORST_SHARE).min(WORST_ODDS)
}

#[cfg(test)]
mod tests {
    use super::beats_chance;

    #[test]
    fn the_more_comparisons_the_more_matches_it_takes() {
        assert!(beats_chance(1, 1e3 * 1e3));
        assert!(!beats_chance(1, 1e4 * 1e4));
        assert!(beats_chance(5_000, 1e4 * 1e4));
        assert!(!beats_chance(100_000, 1e5 * 1e5));
    }
}
