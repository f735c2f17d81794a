//! Compares pieces whose places in a member's data are known, byte for byte.

use std::ops::Range;

use super::Piece;
use super::plan::{Plan, Slice, Version};

/// A filler is doubted more than anything else, and each missing vote more than odd bytes can be.
pub(super) const FILLER_DOUBT: u32 = 24;
const VOTE_DOUBT: u32 = 8;
/// A version gets one doubt for each such number of bits by which its bytes are the more surprising.
const BITS_A_DOUBT: f64 = 4.0;
/// Wrong bytes agree with right ones by chance, but hardly for longer than this.
const LONGEST_CHANCE: usize = 16;
/// A shorter run of one byte is content, even where another copy has a filler of that byte.
const SMALLEST_SECTOR: usize = 128;

/// A stretch of the data that the same pieces cover, and in which they agree or keep differing.
struct Cell {
    range: Range<usize>,
    /// The indexes of those pieces.
    witnesses: Vec<usize>,
    is_disputed: bool,
}

pub(super) struct Comparison<'a> {
    pieces: &'a [Piece],
    cells: Vec<Cell>,
    /// How surprising each byte value is, in bits, going by the bytes that are not in dispute.
    surprise: [f64; 256],
}

impl<'a> Comparison<'a> {
    /// The pieces lie within data of `length`. The earlier of two is preferred.
    pub fn new(pieces: &'a [Piece], length: usize) -> Self {
        let ranges =
            pieces.iter().flat_map(|piece| piece.fillers.iter().cloned().chain([piece.range()]));
        let mut edges = Vec::from_iter(ranges.flat_map(|it| [it.start, it.end]).chain([0, length]));
        edges.sort();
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

    /// No piece starts or ends within `range`.
    fn add_cells(&mut self, range: Range<usize>) {
        let covers = |index: &usize| self.pieces[*index].range().contains(&range.start);
        let witnesses = Vec::from_iter((0..self.pieces.len()).filter(covers));
        let parts = Vec::from_iter(witnesses.iter().map(|index| self.pieces[*index].part(&range)));
        let differs = |at: &usize| parts.windows(2).any(|pair| pair[0][*at] != pair[1][*at]);
        let mut disputes: Vec<Range<usize>> = Vec::new();
        for at in (0..range.len()).filter(differs).map(|at| range.start + at) {
            match disputes.last_mut() {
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
                    self.cells.push(Cell { range, witnesses: witnesses.clone(), is_disputed });
                }
            }
        }
    }

    /// The witnesses that have something else than a filler there.
    fn credible(&self, cell: &Cell) -> Vec<usize> {
        let pieces = || cell.witnesses.iter().map(|index| &self.pieces[*index]);
        let fillers = Vec::from_iter(pieces().filter(|piece| piece.is_filler(cell.range.start)));
        // A mapfile may tell of noise in the input that a copy of the image has too.
        let is_credible = |index: &usize| {
            let piece = &self.pieces[*index];
            let part = piece.part(&cell.range);
            let is_run = part.len() < SMALLEST_SECTOR && part.iter().all(|byte| *byte == part[0]);
            let is_echo = |filler: &&Piece| filler.part(&cell.range) == part;
            !piece.is_filler(cell.range.start)
                && (part.len() <= LONGEST_CHANCE || is_run || !fillers.iter().any(is_echo))
        };
        cell.witnesses.iter().copied().filter(is_credible).collect()
    }

    /// The stretches in which no piece has anything but a filler.
    pub fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        let is_gap = |cell: &Cell| self.credible(cell).is_empty();
        let runs = self.cells.chunk_by(move |a, b| is_gap(a) && is_gap(b));
        runs.filter(move |run| is_gap(&run[0]))
            .map(|run| run[0].range.start..run[run.len() - 1].range.end)
    }

    /// The choices, with each dispute also cut wherever `is_cut`. `None` if some
    /// bytes are in no piece.
    pub fn plan(&self, is_cut: impl Fn(usize) -> bool) -> Option<Plan> {
        let mut stretches = Vec::new();
        for cell in &self.cells {
            let first = *cell.witnesses.first()?;
            if !cell.is_disputed {
                stretches.push(vec![Version::of(first, self.pieces[first].inner(&cell.range), 0)]);
                continue;
            }
            let mut start = cell.range.start;
            for end in (start + 1..cell.range.end).filter(|at| is_cut(*at)).chain([cell.range.end])
            {
                stretches.push(self.versions(cell, &(std::mem::replace(&mut start, end)..end)));
            }
        }
        Some(Plan::new(stretches))
    }

    /// What the witnesses have for `range`, which is part of `cell`.
    fn versions(&self, cell: &Cell, range: &Range<usize>) -> Vec<Version> {
        let part = |index: &usize| self.pieces[*index].part(range);
        let bits = |index: &usize| -> f64 {
            part(index).iter().map(|byte| self.surprise[usize::from(*byte)]).sum()
        };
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
            versions.push(Version::of(*index, inner, against * VOTE_DOUBT + oddness));
        }
        // Where each witness has wrong bytes of its own, only a vote on each byte is right.
        let voted = self.majority(&credible, range).filter(|slices| {
            let bytes =
                || slices.iter().flat_map(|it| &self.pieces[it.piece].bytes[it.range.clone()]);
            !credible.iter().any(|index| bytes().eq(part(index)))
        });
        versions.extend(voted.map(|slices| Version { slices, doubt: 0 }));
        versions
    }

    /// For each byte of `range`, what more than half of `voters` have. `None` if there is a tie.
    fn majority(&self, voters: &[usize], range: &Range<usize>) -> Option<Vec<Slice>> {
        let mut slices: Vec<Slice> = Vec::new();
        for at in range.clone().map(|at| at..at + 1) {
            let byte = |index: &usize| self.pieces[*index].part(&at);
            let wins = |index: &usize| {
                2 * voters.iter().filter(|other| byte(other) == byte(index)).count() > voters.len()
            };
            match slices.last_mut() {
                Some(last) if wins(&last.piece) => last.range.end += 1,
                _ => {
                    let piece = voters.iter().copied().find(wins)?;
                    slices.push(Slice { piece, range: self.pieces[piece].inner(&at) });
                }
            }
        }
        Some(slices)
    }

    /// What can be said with no CRC to confirm it: each stretch of the data in turn, and its
    /// slices if the pieces that have no filler there agree, or most of them do. Once a sector
    /// of noise has shown, one piece alone is not believed.
    pub fn consensus(&self) -> impl Iterator<Item = (Range<usize>, Option<Vec<Slice>>)> {
        let is_noise = |cell: &Cell| {
            let voters = self.credible(cell);
            cell.range.len() >= SMALLEST_SECTOR
                && voters.len() > 1
                && self.majority(&voters, &cell.range).is_none()
        };
        let fewest_voters = 1 + usize::from(self.cells.iter().any(is_noise));
        let settle = move |cell: &Cell| {
            let voters = Some(self.credible(cell)).filter(|it| it.len() >= fewest_voters)?;
            self.majority(&voters, &cell.range)
        };
        self.cells.iter().map(move |cell| (cell.range.clone(), settle(cell)))
    }
}
