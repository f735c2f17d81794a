//! A member that no file has whole, but whose copies are cut or damaged in different places.
//!
//! Each candidate is made of bytes that some file has. Flipped bits are searched for in each file's
//! own data, and never in the merged data.

use std::ops::ControlFlow;

use crate::error::Result;
use crate::recover::matching::merge::{Assembly, Merge};
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed};
use crate::recover::report::change::{GaveUp, Repair};
use crate::storage::source::Source;

/// What putting one stretch of a candidate in its place is charged. It is an estimate, so that
/// candidates of the wrong length, which are never decoded, still use up the budget.
const STRETCH_COST: u64 = 64;

pub(super) struct OtherCopies;

impl Strategy for OtherCopies {
    fn needs_no_data(&self) -> bool {
        true
    }

    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let Some(mut merge) = pieces(case)? else { return Ok(None) };
        let visit = &mut |assembly: Assembly<'_>| match check(case, &assembly).transpose() {
            None if !case.budget.is_over() => ControlFlow::Continue(()),
            outcome => ControlFlow::Break(outcome),
        };
        if case.can_be_judged()
            && let ControlFlow::Break(Some(outcome)) = merge.choices().each(visit)
        {
            return outcome.map(Some);
        }
        if let Some(agreed) = merge.consensus() {
            case.suggest(agreed.give_to(&case.hypothesis));
        }
        Ok(None)
    }

    /// Each dispute doubles the choices, so it is promising only if the odds allow them all. The
    /// short search has tried the likely ones.
    fn is_promising(&self, case: &Case<'_>) -> Result<bool> {
        let disputes = pieces(case)?.and_then(|merge| merge.choices().fewest_disputes());
        Ok(disputes.is_some_and(|count| count <= Repair::MOST_CANDIDATES.ilog2() as usize))
    }
}

/// What the input and its copies have of the member's data. `None` if the copies add nothing, or if
/// the member's CRC may be another's.
fn pieces(case: &Case<'_>) -> Result<Option<Merge>> {
    let is_sure = case.is_likeliest && !case.has_stray_descriptor();
    let Some(matcher) = case.matcher().filter(|_| is_sure) else { return Ok(None) };
    let memory_left = case.circumstances.memory_left;
    let merge = matcher.pieces(case.found, case.member, memory_left, case.budget.options)?;
    Ok(merge.inspect_err(|_| case.budget.give_up(GaveUp::Memory)).ok().filter(Merge::has_news))
}

/// Checks `assembly` from memory, which is quick. If it is right, it is checked again as it will be
/// read later: from the files.
fn check(case: &Case<'_>, assembly: &Assembly<'_>) -> Result<Option<Confirmed>> {
    let (wanted, data) = (&case.hypothesis, assembly.in_memory());
    case.budget.spend(STRETCH_COST * assembly.stretch_count());
    if data.length() != wanted.entry.compressed_size() {
        return Ok(None);
    }
    match case.check(wanted.with_data(data, []))? {
        Some(_) => case.confirm(assembly.give_to(wanted)),
        None => Ok(None),
    }
}
