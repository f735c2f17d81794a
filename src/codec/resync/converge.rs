//! Finds where a parse is certain again after a hole.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::Budget;
use crate::codec::token::{Cursor, Grammar};

/// What became of a parse in one step.
pub(super) enum Fate {
    /// It read a token.
    Moved,
    /// It met something that a sound stream cannot hold.
    Refuted,
    /// It may be the true one, but cannot be followed.
    Lost,
}

/// The first place in a piece through which every possible parse goes.
///
/// The first whole token starts within the width of one token, in any context. All those parses
/// move on, the hindmost first, and two that meet are one from there on.
pub(super) fn converge(
    grammar: &dyn Grammar,
    budget: &mut Budget<'_>,
    step: &mut dyn FnMut(&mut Cursor, &mut Budget<'_>) -> Fate,
) -> Option<Cursor> {
    budget.step()?;
    let mut parses = BinaryHeap::new();
    for bit in 0..grammar.widest_token() {
        (0..=grammar.highest_context())
            .for_each(|context| parses.push(Reverse(Cursor { bit, context })));
    }
    loop {
        let Reverse(mut hindmost) = parses.pop()?;
        while parses.peek() == Some(&Reverse(hindmost)) {
            parses.pop();
        }
        if parses.is_empty() {
            return Some(hindmost);
        }
        budget.step()?;
        match step(&mut hindmost, budget) {
            Fate::Moved => parses.push(Reverse(hindmost)),
            Fate::Refuted => {}
            Fate::Lost => return None,
        }
    }
}
