//! Finds where a parse is certain again after a hole.

use std::collections::BTreeSet;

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
    let contexts =
        |bit| (0..=grammar.highest_context()).map(move |context| Cursor { bit, context });
    let mut parses: BTreeSet<Cursor> = (0..grammar.widest_token()).flat_map(contexts).collect();
    loop {
        let mut hindmost = parses.pop_first()?;
        if parses.is_empty() {
            return Some(hindmost);
        }
        budget.step()?;
        match step(&mut hindmost, budget) {
            Fate::Moved => drop(parses.insert(hindmost)),
            Fate::Refuted => {}
            Fate::Lost => return None,
        }
    }
}
