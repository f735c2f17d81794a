//! Seeded streams that no sensible encoder writes, but that the formats allow.

use super::packing::{self, ESCAPE, Packer, Shrink};
use crate::support::content::{Rng, random};

/// The parents in a Shrink table: enough to tell which codes may come next.
struct Forest {
    parents: Vec<Option<usize>>,
    /// No slot below this one is free.
    cursor: usize,
}

impl Forest {
    fn add(&mut self, parent: usize) {
        if let Some(slot) = (self.cursor..self.parents.len()).find(|&at| self.parents[at].is_none())
        {
            self.parents[slot] = Some(parent);
            self.cursor = slot + 1;
        }
    }

    fn clear(&mut self) {
        let mut kept = vec![None; self.parents.len()];
        for &parent in self.parents.iter().flatten() {
            kept[parent] = self.parents[parent];
        }
        *self = Self { parents: kept, cursor: ESCAPE + 1 };
    }

    /// The length of the string of `code`, if it has one.
    fn length(&self, mut code: usize) -> Option<usize> {
        let mut length = 1;
        while code >= ESCAPE {
            code = self.parents[code].filter(|&parent| parent != code)?;
            length += 1;
        }
        Some(length)
    }
}

/// A valid Shrink stream and its size, with a clear before about one code in `clear_odds`. It
/// favours the newest and the lowest slots, where long strings and orphans are.
pub fn shrink(rng: &mut Rng, codes: usize, clear_odds: usize) -> (Vec<u8>, usize) {
    let mut forest = Forest { parents: vec![None; 8192], cursor: ESCAPE + 1 };
    let (mut steps, mut size, mut previous) = (Vec::new(), 0, None);
    let mut first_after_clear = ESCAPE + 1;
    for _ in 0..codes {
        let mut cleared = false;
        while rng.below(clear_odds) == 0 {
            forest.clear();
            steps.push(Shrink::Clear);
            cleared = true;
        }
        if let Some(parent) = previous {
            forest.add(parent);
        }
        if cleared {
            first_after_clear = forest.cursor - 1;
        }
        let wanted = match rng.below(8) {
            0 => first_after_clear,
            1..5 => forest.cursor - 1 - rng.below(3),
            5 => rng.below(256),
            _ => rng.below(forest.cursor + 20).min(8191),
        };
        let (code, length) = forest.length(wanted).map_or((rng.below(256), 1), |n| (wanted, n));
        steps.push(Shrink::Code(code));
        size += length;
        previous = Some(code);
    }
    (packing::shrink(steps), size)
}

/// Follower sets and then noise. Most sets have no invalid index, so that decoding goes on a while.
pub fn reduce(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut packer = Packer::default();
    for _ in 0..256 {
        let count = if rng.below(400) == 0 { rng.below(33) } else { 1 << rng.below(6) & !1 };
        packer.put(count, 6);
        for _ in 0..count {
            packer.put([144, 0, 255, rng.below(256), rng.below(256)][rng.below(5)], 8);
        }
    }
    [packer.bytes, random(rng.next(), length)].concat()
}

/// Complete trees of any shape and then noise, all of which is valid.
pub fn implode(rng: &mut Rng, has_literal_tree: bool, length: usize) -> Vec<u8> {
    let literals = if has_literal_tree { tree(rng, 256) } else { Vec::new() };
    [literals, tree(rng, 64), tree(rng, 64), random(rng.next(), length)].concat()
}

fn tree(rng: &mut Rng, symbols: usize) -> Vec<u8> {
    let runs = complete_widths(rng, symbols, 16).into_iter().map(|width| width - 1);
    [symbols - 1].into_iter().chain(runs).map(|n| n as u8).collect()
}

fn complete_widths(rng: &mut Rng, symbols: usize, widest: usize) -> Vec<usize> {
    let mut widths = vec![1, 1];
    while widths.len() < symbols {
        let leaf = rng.below(widths.len());
        if widths[leaf] < widest {
            widths[leaf] += 1;
            widths.push(widths[leaf]);
        }
    }
    widths
}

/// A stored block long enough for any distance, codes of any shape, and then noise.
pub fn deflate(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut packer = Packer::default();
    packer.stored_block(false, &random(rng.next(), 32_768));
    let (literals, distances) = (257 + rng.below(32), 2 + rng.below(31));
    let literals = complete_widths(rng, literals, 15);
    packer.dynamic_header(false, &literals, &complete_widths(rng, distances, 15));
    [packer.bytes, random(rng.next(), length)].concat()
}

/// A header, zero bits that make enough literals for any distance, and then noise.
pub fn dcl(rng: &mut Rng, length: usize) -> Vec<u8> {
    let header = vec![rng.below(2) as u8, 4 + rng.below(3) as u8];
    [header, vec![0; rng.below(2) * 7200], random(rng.next(), length)].concat()
}
