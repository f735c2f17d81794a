//! Finds where a parse is certain again after a hole.
//!
//! A *parse* is one way to divide the bits into tokens, and is given by a cursor at its next token.

use std::collections::BTreeSet;

use super::budget::StepBudget;
use crate::codec::token::{Cursor, Grammar};

/// What became of a parse in one step.
pub(super) enum Stepped {
    /// It read a token.
    Moved,
    /// It met something that a sound stream cannot hold.
    Refuted,
    /// It may be the true one, but cannot be followed.
    Lost,
}

/// The first place in a piece through which every possible parse goes. `None` if a parse is lost
/// before that, if all are refuted, or if the budget runs out.
///
/// The first whole token starts within the width of one token, in any context. `step` moves each of
/// those parses on by a token, the hindmost first, and two that meet are one from there on.
pub(super) fn converge(
    grammar: &dyn Grammar,
    budget: &mut StepBudget<'_>,
    step: &mut dyn FnMut(&mut Cursor, &mut StepBudget<'_>) -> Stepped,
) -> Option<Cursor> {
    budget.step()?;
    let mut parses = BTreeSet::new();
    for bit in 0..grammar.widest_token() {
        parses.extend((0..=grammar.highest_context()).map(|context| Cursor { bit, context }));
    }
    loop {
        let mut hindmost = parses.pop_first()?;
        if parses.is_empty() {
            return Some(hindmost);
        }
        budget.step()?;
        match step(&mut hindmost, budget) {
            Stepped::Moved => _ = parses.insert(hindmost),
            Stepped::Refuted => {}
            Stepped::Lost => return None,
        }
    }
}
