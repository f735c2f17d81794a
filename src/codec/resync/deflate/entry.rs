//! The ways to find where a piece of a Deflate stream can be read from, and the proof for each.

use std::collections::HashSet;

use super::fit::has_improved;
use super::walk::{Outcome, Walk};
use crate::codec::resync::budget::Budget;
use crate::codec::resync::converge::{Fate, converge};
use crate::codec::resync::piece::Piece;
use crate::codec::tables::{Block, BlockKind};
use crate::codec::token::{Cursor, Grammar, Stop};

/// Read with the fixed codes, other data meets a fault in one token of 40. So it lasts this long
/// less than once in a hundred million times.
const FIXED_PROOF: usize = 768;
/// The flags of a block's header, and those of a fixed block that is not the last.
const FLAG_BITS: u64 = 3;
const FIXED_FLAGS: u8 = 0b010;
/// A dynamic header that chance made has few codes, and fails within so many bits.
const DYNAMIC_PROOF: u64 = 4096;

/// A walk that stands where the parse with the old codes is certain.
pub(super) enum Entry {
    Confirmed(Walk),
    /// The next hole comes before the block's end, and with it the proof of the codes.
    Unconfirmed {
        walk: Walk,
        misfit: u64,
    },
}

/// Goes on with the block that `walk` was in before the hole. `misfit` is the least at any earlier
/// hole in that block.
pub(super) fn resume(
    mut walk: Walk,
    misfit: Option<u64>,
    piece: &Piece<'_>,
    budget: &mut Budget<'_>,
) -> Option<Entry> {
    match walk.block.kind {
        BlockKind::Dynamic => {}
        BlockKind::Fixed if walk.block.is_last => {}
        BlockKind::Fixed | BlockKind::Stored(_) => return None,
    }
    let block = walk.block.clone();
    let codes = block.codes();
    let misfit = walk.counts.misfit(codes).min(misfit.unwrap_or(u64::MAX));
    walk.cursor = converge(codes, budget, &mut |at, budget| step(&block, piece, at, budget))?;
    walk.checked_headers = 0;

    let mut trial = walk.clone();
    let stop = trial.read_block(piece, None, budget)?;
    let is_confirmed = match trial.outcome(stop, piece) {
        Some(Outcome::Refuted) => false,
        Some(Outcome::Open) if !block.is_last => return Some(Entry::Unconfirmed { walk, misfit }),
        Some(Outcome::Open | Outcome::Ended) => true,
        None => {
            has_improved(trial.counts.misfit(codes), misfit)
                && match trial.follow(piece, None, budget)? {
                    Outcome::Ended => true,
                    Outcome::Open => trial.checked_headers > 0,
                    Outcome::Refuted => false,
                }
        }
    };
    is_confirmed.then_some(Entry::Confirmed(walk))
}

/// Moves a parse on by one token of `block`.
fn step(block: &Block, piece: &Piece<'_>, cursor: &mut Cursor, budget: &mut Budget<'_>) -> Fate {
    let stop = match block.codes().token_at(&piece.bytes, cursor) {
        Ok(_) => return Fate::Moved,
        Err(stop) => stop,
    };
    let mut walk = Walk { cursor: *cursor, block: block.clone(), ..Walk::default() };
    match walk.outcome(stop, piece).or_else(|| walk.follow(piece, None, budget)) {
        Some(Outcome::Refuted) => Fate::Refuted,
        _ => Fate::Lost,
    }
}

/// Reads `piece` with the fixed codes. The tokens that prove them right are left out, since the
/// first few may be the end of another kind of block.
pub(super) fn assume_fixed(piece: &Piece<'_>, budget: &mut Budget<'_>) -> Option<Walk> {
    let block = Block::default();
    // From one fixed block to the next, the end and the header count as one more token.
    let mut step = |cursor: &mut Cursor, budget: &mut Budget<'_>| {
        let mut next = *cursor;
        if block.codes().token_at(&piece.bytes, &mut next) == Err(Stop::EndMarker)
            && flags_at(piece, next.bit).is_some_and(|flags| flags & !1 == FIXED_FLAGS)
        {
            cursor.bit = next.bit + FLAG_BITS;
            return Fate::Moved;
        }
        step(&block, piece, cursor, budget)
    };
    let mut cursor = converge(block.codes(), budget, &mut step)?;
    for _ in 0..FIXED_PROOF {
        let Fate::Moved = step(&mut cursor, budget) else { return None };
    }
    [false, true].into_iter().find_map(|is_last| {
        let mut walk = Walk { cursor, block: block.clone(), is_inside: true, ..Walk::default() };
        walk.block.is_last = is_last;
        (walk.clone().follow(piece, None, budget)? != Outcome::Refuted).then_some(walk)
    })
}

/// Finds the first stored or dynamic header from which the rest of `piece` can be read. A fixed
/// header is only three bits, too few to search for.
pub(super) fn search(piece: &Piece<'_>, budget: &mut Budget<'_>) -> Option<Walk> {
    let mut walk = Walk::default();
    // A header that a failed walk went through fails as well.
    let mut failed = HashSet::new();
    for bit in 0..piece.bits() {
        budget.step()?;
        if !may_start_header(piece, bit) || failed.contains(&bit) {
            continue;
        }
        (walk.cursor.bit, walk.is_inside, walk.checked_headers) = (bit, false, 0);
        if walk.enter(piece).is_err() {
            continue;
        }
        let mut trial = walk.clone();
        let outcome = loop {
            let stop = match trial.enter(piece) {
                Ok(()) => trial.read_block(piece, None, budget)?,
                Err(stop) => stop,
            };
            match trial.outcome(stop, piece) {
                Some(outcome) => break outcome,
                None => failed.insert(trial.cursor.bit),
            };
        };
        let has_lasted = walk.block.kind == BlockKind::Dynamic
            && trial.cursor.bit - walk.cursor.bit >= DYNAMIC_PROOF;
        match outcome {
            Outcome::Ended => return Some(walk),
            Outcome::Open if trial.checked_headers > 1 || has_lasted => return Some(walk),
            Outcome::Open | Outcome::Refuted => {}
        }
    }
    None
}

/// Whether the flags at `bit` are those of a dynamic block, or of a stored one with the padding of
/// zeros that encoders write.
fn may_start_header(piece: &Piece<'_>, bit: u64) -> bool {
    let padding = (bit + FLAG_BITS).wrapping_neg() % 8;
    let mut cursor = Cursor { bit, context: 0 };
    let fields = cursor.read(&piece.bytes, |input| {
        Ok((input.read(FLAG_BITS as u32)? >> 1, input.read(padding as u32)?))
    });
    matches!(fields, Ok((2, _) | (0, 0)))
}

fn flags_at(piece: &Piece<'_>, bit: u64) -> Option<u8> {
    let mut cursor = Cursor { bit, context: 0 };
    cursor.read(&piece.bytes, |input| Ok(input.read(FLAG_BITS as u32)?)).ok()
}
