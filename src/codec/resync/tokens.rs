//! Reads the pieces of a Reduce, Implode or DCL stream, whose tables hold from start to end.

use super::budget::Budget;
use super::converge::{Fate, converge};
use super::piece::{Piece, Position};
use super::place::Expansion;
use super::run::Run;
use crate::codec::tables::Tables;
use crate::codec::token::{Cursor, Grammar, Stop};

pub(super) fn expansion(tables: &Tables) -> &'static Expansion {
    // The densest tokens are 385 bytes in 8 bits, 321 in 17, and 518 in 22. The sparsest are a
    // literal DLE of 18 bits, a match of 2 bytes in 40, and a literal of 14.
    match tables {
        Tables::Reduce(_) => {
            &Expansion { bytes_per_bit: 49, bits_per_byte: Some(18), has_zeros_before_start: true }
        }
        Tables::Implode(_) => {
            &Expansion { bytes_per_bit: 19, bits_per_byte: Some(20), has_zeros_before_start: true }
        }
        Tables::Dcl(_) => {
            &Expansion { bytes_per_bit: 24, bits_per_byte: Some(14), has_zeros_before_start: false }
        }
    }
}

/// The runs of all pieces. The first token of the first piece is at `first`.
pub(super) fn read(
    tables: &Tables,
    first: Cursor,
    pieces: &[Piece<'_>],
    budget: &mut Budget<'_>,
) -> Vec<Run> {
    let read_piece = |(index, piece): (usize, &Piece<'_>)| {
        let (mut run, mut cursor) = (Run::default(), first);
        if index > 0 {
            cursor = converge(tables, budget, &mut |cursor, _| step(tables, piece, cursor))?;
            run = Run::starting_at(Position { piece: index, bit: cursor.bit });
        }
        follow(tables, piece, cursor, &mut run, budget);
        Some(run)
    };
    pieces.iter().enumerate().filter_map(read_piece).collect()
}

fn step(tables: &Tables, piece: &Piece<'_>, cursor: &mut Cursor) -> Fate {
    if piece.can_end_at(cursor.bit) {
        return Fate::Lost;
    }
    match tables.token_at(&piece.bytes, cursor) {
        Ok(_) => Fate::Moved,
        Err(Stop::Starved) => Fate::Lost,
        Err(Stop::EndMarker) if piece.can_end_at(cursor.bit) => Fate::Lost,
        Err(Stop::EndMarker | Stop::Failed(_)) => Fate::Refuted,
    }
}

/// Adds the tokens from `cursor` to the end of the piece.
fn follow(
    tables: &Tables,
    piece: &Piece<'_>,
    mut cursor: Cursor,
    run: &mut Run,
    budget: &mut Budget<'_>,
) -> Option<()> {
    loop {
        run.end.bit = cursor.bit;
        if is_padding(tables, piece, cursor.bit) {
            run.endings = endings(tables, piece, cursor);
            return Some(());
        }
        budget.step()?;
        match tables.token_at(&piece.bytes, &mut cursor) {
            Ok(token) => run.push(token, budget)?,
            Err(stop) => {
                match stop {
                    Stop::EndMarker if piece.can_end_at(cursor.bit) => run.endings = vec![0],
                    Stop::Starved if !piece.ends_stream => {}
                    _ => run.is_doubtful = true,
                }
                return Some(());
            }
        }
    }
}

/// Whether all from `bit` on can be the padding of a stream with no end marker. Reduce is padded
/// with zeros, Implode with any bits.
fn is_padding(tables: &Tables, piece: &Piece<'_>, bit: u64) -> bool {
    let is_zero = |byte: &u8| byte >> (bit % 8) == 0;
    piece.can_end_at(bit)
        && match tables {
            Tables::Reduce(_) => piece.bytes.get((bit / 8) as usize).is_none_or(is_zero),
            Tables::Implode(_) => true,
            Tables::Dcl(_) => false,
        }
}

/// How many more bytes there are if none, one or more of the tokens in the padding are real.
fn endings(tables: &Tables, piece: &Piece<'_>, mut cursor: Cursor) -> Vec<usize> {
    let (mut endings, mut more) = (vec![0], 0);
    while let Ok(token) = tables.token_at(&piece.bytes, &mut cursor) {
        more += token.length();
        endings.push(more);
    }
    endings
}
