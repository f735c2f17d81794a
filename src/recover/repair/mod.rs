//! The third stage: mends members that did not check out, by trying strategies in order.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Strategy | The way to undo one kind of damage | `strategies` |
//! | Case | One damaged member under one hypothesis, as a strategy sees it | `case` |
//! | Search | A way to go through many candidates quickly, which strategies share | `search` |
//! | Round | One pass over the damaged members, with a whole budget of its own | `round` |
//! | Budget | The work that all searches in one round may do | `budget` |
//! | Allowance | The part of the budget that one member gets for one turn | |
//!
//! A copy can only add to what comes back, because of the order of the rounds:
//!
//! 1. The *preview* asks which members the copies can mend at once, and changes nothing.
//! 2. The members are searched *alone*, just as they are if there is no copy. The preview only
//!    spares this round the searches whose result is not needed.
//! 3. The records that only copies have are adopted, and the rest is mended from the copies.
//!
//! All rounds share one count of candidates for each member, and one check of the CRC.

pub(super) mod budget;
pub(super) mod case;
mod round;
mod search;
mod strategies;

use std::collections::HashSet;

use super::found::{Found, FoundMember, Records, State};
use super::report::change::Repair;
use super::{RecoverOptions, matching};
use crate::error::Result;
use case::{Case, Circumstances, Confirmed};
use round::{Preview, RepairTask, Round};
#[cfg(feature = "cli")]
pub(super) use strategies::lone_crs::MOST_PROMISING as MOST_LINE_ENDS;
use strategies::{FROM_COPIES, PREVIEWED};

/// The candidates that the search alone leaves to the copies, whether or not there are any. Half
/// are for the preview, and half for the last round. They cost that search under 1% of its reach.
const CANDIDATES_FOR_COPIES: u64 = 1 << 15;

/// The way to undo one kind of damage.
trait Strategy: Sync {
    /// Whether it can mend a member whose data was not found, as by taking it from elsewhere.
    fn needs_no_data(&self) -> bool {
        false
    }

    /// Whether it is tried first, and on a budget of its own that the user does not set.
    fn is_always_run(&self) -> bool {
        false
    }

    /// Whether its repair of one member can help that of another, by showing a transfer or by
    /// accounting for sectors.
    fn informs_others(&self) -> bool {
        true
    }

    /// Proposes hypotheses to [`Case::check`] until one holds. It asks the budget only once the
    /// evidence fits its kind of damage, since a refusal is reported as a search that gave up.
    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>>;

    /// Whether it goes first in a member's second turn. That suits one which ends by itself, but
    /// comes after one that can use up any allowance.
    fn leads_second_turn(&self) -> bool {
        false
    }

    /// Whether a search that was cut short could end well if it had more of the budget.
    fn is_promising(&self, _case: &Case<'_>) -> Result<bool> {
        Ok(true)
    }
}

/// What a search takes from a member's records. If a copy changes it, the member is searched anew.
#[derive(PartialEq, Eq, Hash)]
struct Premises {
    at: u64,
    records: Records,
    has_sizes: bool,
    crc: u32,
}

impl Premises {
    fn of(FoundMember { at, records, hypothesis, .. }: &FoundMember) -> Self {
        let (has_sizes, crc) = (hypothesis.has_sizes, hypothesis.entry.sums.crc.0);
        Self { at: *at, records: *records, has_sizes, crc }
    }
}

/// Mends what it can of `found`, and notes for each other member why its search gave up.
pub(super) fn repair(found: &mut Found, options: &RecoverOptions) -> Result<()> {
    let mut circumstances = Circumstances::of(found, options);
    let previews = preview(found, options, circumstances)?;
    let searched = search_alone(found, options, &mut circumstances, &previews)?;
    if found.matcher.is_none() {
        return Ok(());
    }
    matching::adopt_records(found, options)?;
    circumstances.output_left = Circumstances::of(found, options).output_left;
    let alone = strategies::suited_to(&*found.input);
    let tasks = RepairTask::all_in(found, |_, member| {
        let own = if searched.contains(&Premises::of(member)) { &[] } else { alone };
        [FROM_COPIES, own].concat()
    });
    Round::new(found, options, &mut circumstances, Repair::MOST_CANDIDATES).run(tasks)
}

/// The first round. It gives a preview for each member of `found`.
fn preview(
    found: &mut Found,
    options: &RecoverOptions,
    mut circumstances: Circumstances,
) -> Result<Vec<Preview>> {
    let mut previews = vec![Preview::Unmended { tried: 0 }; found.members.len()];
    if found.matcher.is_some() {
        let tasks = RepairTask::all_in(found, |_, _| PREVIEWED.to_vec());
        let mut round = Round::new(found, options, &mut circumstances, CANDIDATES_FOR_COPIES / 2);
        for task in tasks {
            previews[task.index] = round.preview(&task)?;
        }
    }
    Ok(previews)
}

/// The second round. It gives the premises of the members that have had every strategy in vain.
fn search_alone(
    found: &mut Found,
    options: &RecoverOptions,
    circumstances: &mut Circumstances,
    previews: &[Preview],
) -> Result<HashSet<Premises>> {
    let is_damaged = |member: &FoundMember| matches!(member.state, State::Failed | State::Absent);
    let needs_search = |index: usize, member: &FoundMember| {
        is_damaged(member) && previews[index] != Preview::Mendable
    };
    let is_any_needed = found.members.iter().enumerate().any(|(index, it)| needs_search(index, it));
    let alone = strategies::suited_to(&*found.input);
    let tasks = RepairTask::all_in(found, |index, member| {
        let is_of_use = |strategy: &&dyn Strategy| {
            needs_search(index, member)
                || strategy.is_always_run()
                || (is_any_needed && strategy.informs_others())
        };
        alone.iter().copied().filter(is_of_use).collect()
    });
    let most_candidates = Repair::MOST_CANDIDATES - CANDIDATES_FOR_COPIES;
    let mut round = Round::new(found, options, circumstances, most_candidates);
    round.run(tasks)?;
    let unseen = round.find_unseen()?;

    let mut searched = HashSet::new();
    for (member, preview) in found.members.iter_mut().zip(previews) {
        // The candidates of a preview that succeeded are counted when the last round repeats them.
        if let Preview::Unmended { tried } = preview {
            member.tried += tried;
            searched.extend(is_damaged(member).then(|| Premises::of(member)));
        }
    }
    found.members.extend(unseen);
    found.members.sort_by_key(|member| member.at);
    Ok(searched)
}
