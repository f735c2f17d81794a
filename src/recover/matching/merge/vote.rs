//! Compares pieces whose places in a member's data are known, byte for byte.
//!
//! The data is divided into *cells*, and the pieces that cover a cell are its *witnesses*. One is
//! *credible* unless it has a filler there, and each that is has a vote. Between versions with
//! equal votes, the one whose bytes are more like the rest of the data is tried first.

use std::ops::Range;

use rangemap::RangeSet;

use super::DataPiece;
use super::plan::{MergePlan, Slice, StretchVersion};
use crate::recover::evidence::Basis;

/// The doubt for each credible witness that has other bytes. It is the scale for the other doubts,
/// whose sizes are a judgement: they set the order of the candidates, and rule none out.
const VOTE_DOUBT: u32 = 8;
/// The doubt for being a filler, which counts as three votes against.
pub(super) const FILLER_DOUBT: u32 = 3 * VOTE_DOUBT;
/// Noise has byte values that are rare in the rest of the data, so it would take more bits in a
/// code made for that. A version gets one doubt for every so many bits that it takes beyond the
/// likeliest version's, but always less than for a vote.
const BITS_A_DOUBT: f64 = 4.0;
/// Wrong bytes agree with right ones by chance, but hardly for longer than this.
const LONGEST_CHANCE: usize = 16;
/// The smallest sector of any floppy. Less than this of anything is not a lost sector.
const SMALLEST_SECTOR: usize = 128;

/// A stretch of the data that the same pieces cover, and in which they agree or keep differing.
struct VoteCell {
    range: Range<usize>,
    /// The indexes of those pieces.
    witnesses: Vec<usize>,
    is_disputed: bool,
}

/// The pieces of one member's data, and the cells into which they divide it.
pub(super) struct PieceComparison<'a> {
    pieces: &'a [DataPiece],
    cells: Vec<VoteCell>,
    /// The bits that each byte value takes in the best code for the bytes that are not in dispute.
    surprise: [f64; 256],
}

impl<'a> PieceComparison<'a> {
    /// The pieces lie within data of `length`. The earlier of two is preferred.
    pub fn new(pieces: &'a [DataPiece], length: usize) -> Self {
        let fillers =
            pieces.iter().flat_map(|it| it.fillers.iter().map(|(range, _)| range.clone()));
        let ranges = fillers.chain(pieces.iter().map(DataPiece::range));
        let mut edges = Vec::from_iter(ranges.flat_map(|it| [it.start, it.end]).chain([0, length]));
        edges.sort_unstable();
        edges.dedup();
        let mut comparison = Self { pieces, cells: Vec::new(), surprise: [0.0; 256] };
        edges.windows(2).for_each(|pair| comparison.add_cells(pair[0]..pair[1]));

        let mut counts = [1_u64; 256];
        for cell in comparison.cells.iter().filter(|cell| !cell.is_disputed) {
            let witness = comparison.credible(cell).into_iter().take(1);
            let bytes = witness.flat_map(|index| pieces[index].part(&cell.range));
            bytes.for_each(|byte| counts[usize::from(*byte)] += 1);
        }
        let total = counts.iter().sum::<u64>() as f64;
        Self { surprise: counts.map(|count| (total / count as f64).log2()), ..comparison }
    }

    /// Divides `range`, within which no piece or filler starts or ends, into cells.
    fn add_cells(&mut self, range: Range<usize>) {
        let mut witnesses = Vec::from_iter(0..self.pieces.len());
        witnesses.retain(|index| self.pieces[*index].range().contains(&range.start));
        let parts = Vec::from_iter(witnesses.iter().map(|index| self.pieces[*index].part(&range)));
        let differs = |at: &usize| parts.windows(2).any(|pair| pair[0][*at] != pair[1][*at]);
        let mut disputes: Vec<Range<usize>> = Vec::new();
        for at in (0..range.len()).filter(differs).map(|at| range.start + at) {
            match disputes.last_mut() {
                // A dispute goes on over a few equal bytes, but two lone wrong bytes stay apart.
                Some(last) if at - last.end <= LONGEST_CHANCE.min(last.len() / 2) => {
                    last.end = at + 1
                }
                _ => disputes.push(at..at + 1),
            }
        }
        let mut done = range.start;
        for dispute in disputes.into_iter().chain(std::iter::once(range.end..range.end)) {
            let agreed = std::mem::replace(&mut done, dispute.end)..dispute.start;
            for (range, is_disputed) in [(agreed, false), (dispute, true)] {
                if !range.is_empty() {
                    self.cells.push(VoteCell { range, witnesses: witnesses.clone(), is_disputed });
                }
            }
        }
    }

    /// The witnesses of `cell` that have neither a filler there nor the echo of one.
    fn credible(&self, cell: &VoteCell) -> Vec<usize> {
        let pieces = cell.witnesses.iter().map(|index| &self.pieces[*index]);
        let fillers = pieces.filter(|piece| piece.is_filler(cell.range.start));
        let fillers = Vec::from_iter(fillers.map(|piece| piece.part(&cell.range)));
        let credible = cell.witnesses.iter().copied().filter(|index| {
            let piece = &self.pieces[*index];
            !piece.is_filler(cell.range.start) && !is_echo(piece.part(&cell.range), &fillers)
        });
        credible.collect()
    }

    /// The stretches that have no credible witness.
    pub fn gaps(&self) -> RangeSet<usize> {
        let gaps = self.cells.iter().filter(|cell| self.credible(cell).is_empty());
        gaps.map(|cell| cell.range.clone()).collect()
    }

    /// The plan for these cells, with each dispute also cut at the places for which `is_cut` holds.
    /// `None` if some bytes are in no piece.
    pub fn plan(&self, is_cut: impl Fn(usize) -> bool) -> Option<MergePlan> {
        let mut stretches = Vec::new();
        for cell in &self.cells {
            let first = *cell.witnesses.first()?;
            if !cell.is_disputed {
                let inner = self.pieces[first].inner(&cell.range);
                stretches.push(vec![StretchVersion::of(first, inner, 0)]);
                continue;
            }
            let mut start = cell.range.start;
            for end in (start + 1..cell.range.end).filter(|at| is_cut(*at)).chain([cell.range.end])
            {
                stretches.push(self.versions(cell, &(std::mem::replace(&mut start, end)..end)));
            }
        }
        Some(MergePlan::new(stretches))
    }

    /// The different versions that the witnesses have for `range`, which is part of `cell`.
    fn versions(&self, cell: &VoteCell, range: &Range<usize>) -> Vec<StretchVersion> {
        let part = |index: &usize| self.pieces[*index].part(range);
        let bits = |index: &usize| self.bits(part(index));
        let credible = self.credible(cell);
        let fewest_bits = credible.iter().map(bits).fold(f64::INFINITY, f64::min);
        let mut versions = Vec::new();
        for index in &cell.witnesses {
            if cell.witnesses.iter().find(|other| part(other) == part(index)) != Some(index) {
                continue;
            }
            let against = credible.iter().filter(|other| part(other) != part(index)).count() as u32;
            let oddness = match credible.contains(index) {
                true => (((bits(index) - fewest_bits) / BITS_A_DOUBT) as u32).min(VOTE_DOUBT - 1),
                false => FILLER_DOUBT,
            };
            let inner = self.pieces[*index].inner(range);
            versions.push(StretchVersion::of(*index, inner, against * VOTE_DOUBT + oddness));
        }
        // Where each witness has wrong bytes of its own, only a vote on each byte is right.
        let voted = self.majority(&credible, range).filter(|slices| {
            let bytes =
                || slices.iter().flat_map(|it| &self.pieces[it.piece].bytes[it.range.clone()]);
            !credible.iter().any(|index| bytes().eq(part(index)))
        });
        versions.extend(voted.map(|slices| StretchVersion { slices, doubt: 0 }));
        versions
    }

    /// The bits that `bytes` take in the best code for the undisputed data.
    fn bits(&self, bytes: &[u8]) -> f64 {
        bytes.iter().map(|byte| self.surprise[usize::from(*byte)]).sum()
    }

    /// For each byte of `range`, what more than half of `voters` have. `None` if there is a tie.
    fn majority(&self, voters: &[usize], range: &Range<usize>) -> Option<Vec<Slice>> {
        let mut slices: Vec<Slice> = Vec::new();
        for at in range.clone().map(|at| at..at + 1) {
            match slices.last_mut() {
                Some(last) if self.wins(last.piece, voters, &at) => last.range.end += 1,
                _ => {
                    let piece = voters.iter().copied().find(|it| self.wins(*it, voters, &at))?;
                    slices.push(Slice { piece, range: self.pieces[piece].inner(&at) });
                }
            }
        }
        Some(slices)
    }

    /// Whether more than half of `voters` have the same bytes for `range` as this `piece` has.
    fn wins(&self, piece: usize, voters: &[usize], range: &Range<usize>) -> bool {
        let own = self.pieces[piece].part(range);
        2 * voters.iter().filter(|it| self.pieces[**it].part(range) == own).count() > voters.len()
    }

    /// What can be said with no CRC to confirm it: each stretch of the data in turn, with its
    /// slices and their basis. It has no slices if it has no credible witness. Where those have no
    /// majority, the earliest is taken.
    pub fn consensus(&self) -> impl Iterator<Item = (Range<usize>, Vec<Slice>, Basis)> {
        self.cells.iter().map(move |cell| {
            let (range, voters) = (cell.range.clone(), self.credible(cell));
            let Some(&first) = voters.first() else { return (range, Vec::new(), Basis::Filler) };
            let earliest = vec![Slice { piece: first, range: self.pieces[first].inner(&range) }];
            let (slices, basis) = match self.majority(&voters, &range) {
                Some(slices) if voters.len() > 1 => (slices, Basis::Agreed),
                Some(_) if self.pieces[first].file.is_some() => (earliest, Basis::LoneCopy),
                Some(_) => (earliest, Basis::Own),
                None if range.len() >= SMALLEST_SECTOR => (earliest, Basis::DisputedSector),
                None => (earliest, Basis::DisputedBytes),
            };
            (range, slices, basis)
        })
    }
}

/// Whether `bytes` repeat what another piece has as one of its `fillers`. A mapfile may tell of
/// noise in the input that a copy of the same image has too, with no map of its own. A few equal
/// bytes are chance, though, and a run of one byte that is shorter than a sector is content.
fn is_echo(bytes: &[u8], fillers: &[&[u8]]) -> bool {
    let is_run = bytes.len() < SMALLEST_SECTOR && bytes.iter().all(|byte| *byte == bytes[0]);
    bytes.len() > LONGEST_CHANCE && !is_run && fillers.contains(&bytes)
}
