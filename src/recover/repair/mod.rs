//! The third stage: mends members that did not check out, by trying the [`STRATEGIES`] in order.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Strategy | The way to undo one kind of damage | `strategies` |
//! | Case | One damaged member under one hypothesis, as a strategy sees it | `case` |
//! | Search | A way to go through many candidates quickly, which strategies share | `search` |
//! | Budget | The work that all searches in one file may do | `budget` |
//! | Allowance | The part of the budget that one member gets for one turn | |
//!
//! All strategies share the budget, one count of candidates for each member, and one check of the
//! CRC. Every member first gets a short search, which finds most repairs. Those that still look
//! promising then take turns at what is left, the smallest first.

pub(super) mod budget;
pub(super) mod case;
mod search;
mod strategies;

use std::num::NonZeroUsize;

use super::RecoverOptions;
use super::found::{Found, FoundMember, Records, State};
use super::hypothesis::Hypothesis;
use super::report::change::{Change, GaveUp};
use crate::error::Result;
use crate::limits::Limit;
use crate::workers::Threads;
use budget::SearchBudget;
use case::{Case, Circumstances, Confirmed};
use strategies::{STRATEGIES, header_bit};

/// A short search may take the budget divided by this. It is a judgement: a larger share finds more
/// in the first turn, but lets fewer members have one before half the budget is gone.
const SHORT_SHARE: u64 = 64;
/// However little is left, a short search may take this many times the member's own length. That
/// lets it decode the member about once or twice, and keeps the total linear in the file's size.
const FREE_PASSES: u64 = 8;

/// The work that the strategies which are always run may do in one file. It is only there to stop a
/// hostile file, so it is well above the default budget.
const OWN_BUDGET: u64 = 4 * RecoverOptions::DEFAULT_BUDGET;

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

    /// Proposes hypotheses to [`Case::check`] until one holds. It asks the budget only once the
    /// evidence fits its kind of damage, since a refusal is reported as a search that gave up.
    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>>;

    /// Whether a search that was cut short could end well if it had more of the budget.
    fn is_promising(&self, _case: &Case<'_>) -> Result<bool> {
        Ok(true)
    }
}

/// A member that is still to be mended.
struct RepairTask {
    /// Its index among the members found.
    index: usize,
    /// The strategies that have not been tried, or that ran out of their allowance.
    strategies: Vec<&'static dyn Strategy>,
}

impl RepairTask {
    /// The task of trying every strategy that applies to `member`. `None` if none does.
    fn new(index: usize, member: &FoundMember) -> Option<Self> {
        let strategies = match member.state {
            State::Failed => STRATEGIES.to_vec(),
            State::Absent => STRATEGIES.iter().copied().filter(|it| it.needs_no_data()).collect(),
            State::Sound | State::Overlapping | State::OverLimit => return None,
        };
        Some(Self { index, strategies })
    }
}

struct Repairer<'a> {
    found: &'a mut Found,
    options: &'a RecoverOptions,
    threads: Threads,
    budget_left: u64,
    circumstances: Circumstances,
}

/// Mends what it can of `found`, and notes for each other member why its search gave up.
pub(super) fn repair(found: &mut Found, options: &RecoverOptions) -> Result<()> {
    let limits = options.read_options.limits;
    let circumstances = Circumstances {
        is_transferred: found.members.iter().any(shows_text_mode),
        memory_left: limits.get(Limit::Memory),
        output_left: found.output_left(limits.get(Limit::Output)),
    };
    let members = found.members.iter().enumerate();
    let mut tasks =
        Vec::from_iter(members.filter_map(|(index, member)| RepairTask::new(index, member)));
    tasks.sort_by_key(|task| found.members[task.index].hypothesis.entry.compressed_size());
    let threads =
        Threads::new(if tasks.is_empty() { Some(NonZeroUsize::MIN) } else { options.jobs });
    let mut repairer =
        Repairer { found, options, threads, budget_left: options.budget, circumstances };

    repairer.run_always(&mut tasks)?;
    for task in &mut tasks {
        let member = &repairer.found.members[task.index];
        repairer.mend(task, repairer.short_allowance(member.end.saturating_sub(member.at)))?;
    }
    // A budget above the default is the user's word to search on regardless.
    if options.budget <= RecoverOptions::DEFAULT_BUDGET {
        tasks.iter_mut().try_for_each(|task| repairer.drop_unpromising(task))?;
    }
    tasks.retain(|task| !task.strategies.is_empty());
    for (waiting, task) in (0..tasks.len()).rev().zip(&mut tasks) {
        // Each may use half of what is left, and the last all of it.
        let allowance = repairer.budget_left / if waiting == 0 { 1 } else { 2 };
        // With no more than a short search may have, it would only repeat that.
        if allowance <= options.budget / SHORT_SHARE {
            break;
        }
        repairer.mend(task, allowance)?;
    }
    repairer.find_unseen()
}

/// Whether `member` checked out once a transfer in text mode was undone.
fn shows_text_mode(member: &FoundMember) -> bool {
    member.state == State::Sound && member.hypothesis.changes.iter().any(Change::is_from_text_mode)
}

impl Repairer<'_> {
    /// The allowance for the first turn of a member of `length` bytes. Half of the budget is kept
    /// back for the second turns.
    fn short_allowance(&self, length: u64) -> u64 {
        let spare = self.budget_left.saturating_sub(self.options.budget / 2);
        spare.min(self.options.budget / SHORT_SHARE).max(length.saturating_mul(FREE_PASSES))
    }

    /// A case for each hypothesis of a member, the likeliest first.
    fn cases<'c>(&'c self, index: usize, budget: &'c SearchBudget<'c>) -> Vec<Case<'c>> {
        let member = &self.found.members[index];
        let as_it_lies = Hypothesis { mended: None, ..member.hypothesis.clone() };
        let hypotheses = [as_it_lies].into_iter().chain(member.alternatives.iter().cloned());
        let cases = hypotheses.enumerate().map(|(rank, hypothesis)| {
            Case::new(self.found, member, hypothesis, rank == 0, budget, self.circumstances)
        });
        cases.collect()
    }

    /// Tries the strategies that are always run, and takes them out of the `tasks`.
    fn run_always(&mut self, tasks: &mut Vec<RepairTask>) -> Result<()> {
        let budget = std::mem::replace(&mut self.budget_left, OWN_BUDGET);
        for task in &mut *tasks {
            let strategies =
                Vec::from_iter(task.strategies.extract_if(.., |it| it.is_always_run()));
            self.mend(&mut RepairTask { index: task.index, strategies }, self.budget_left / 2)?;
        }
        self.budget_left = budget;
        tasks.retain(|task| self.found.members[task.index].state != State::Sound);
        Ok(())
    }

    /// Gives a member one turn: tries the strategies of `task` until one succeeds, and leaves in it
    /// those that ran out of `allowance`.
    fn mend(&mut self, task: &mut RepairTask, allowance: u64) -> Result<()> {
        let tried = self.found.members[task.index].tried;
        let budget = SearchBudget::new(self.options, self.threads, allowance, tried);
        let cases = self.cases(task.index, &budget);
        let (mut confirmed, mut gave_up) = (None, None);
        for strategy in std::mem::take(&mut task.strategies) {
            confirmed =
                cases.iter().find_map(|case| strategy.search(case).transpose()).transpose()?;
            self.options.read_options.monitor.check()?;
            if confirmed.is_some() {
                task.strategies.clear();
                break;
            }
            match budget.take_gave_up() {
                Some(GaveUp::Budget) => task.strategies.push(strategy),
                reason => gave_up = gave_up.or(reason),
            }
        }
        let suggested = cases.into_iter().find_map(Case::into_suggestion);
        self.budget_left = self.budget_left.saturating_sub(budget.spent());

        let member = &mut self.found.members[task.index];
        member.tried = budget.tried();
        member.gave_up = if task.strategies.is_empty() { gave_up } else { Some(GaveUp::Budget) };
        if let Some(hypothesis) = confirmed.map(Confirmed::into_hypothesis) {
            self.circumstances.keep(&hypothesis);
            // The next member bounds the damaged bytes, but much may lie between the two.
            member.end = member.end.min(hypothesis.damaged_end());
            member.accept(hypothesis);
            self.circumstances.is_transferred |= shows_text_mode(member);
        } else if let Some(hypothesis) = suggested.filter(|_| member.hypothesis.mended.is_none()) {
            self.circumstances.keep(&hypothesis);
            member.hypothesis = hypothesis;
        }
        Ok(())
    }

    /// Takes the strategies out of `task` that more of the budget would hardly help.
    fn drop_unpromising(&mut self, task: &mut RepairTask) -> Result<()> {
        if task.strategies.is_empty() {
            return Ok(());
        }
        let budget = SearchBudget::new(self.options, self.threads, 0, 0);
        let likeliest = self.cases(task.index, &budget).swap_remove(0);
        for strategy in std::mem::take(&mut task.strategies) {
            task.strategies.extend(strategy.is_promising(&likeliest)?.then_some(strategy));
        }
        if task.strategies.is_empty() {
            self.found.members[task.index].gave_up = Some(GaveUp::Unpromising);
        }
        Ok(())
    }

    /// Adds the members that the scan missed for a flipped bit in their only header. Such a header
    /// opens the input, or follows another member that no directory lists.
    fn find_unseen(&mut self) -> Result<()> {
        let unlisted = self.found.sound().filter(|member| member.records == Records::LocalOnly);
        let starts = Vec::from_iter([0].into_iter().chain(unlisted.map(|member| member.end)));
        let (source, members) = (self.found.input.source(), &self.found.members);
        let mut unseen = Vec::new();
        for start in starts {
            let next = members.get(members.partition_point(|member| member.at < start));
            let room = start..next.map_or(source.length(), |next| next.at);
            if !header_bit::opens_with_signature(source, &room)? {
                continue;
            }
            let allowance = self.short_allowance(room.end - start);
            let budget = SearchBudget::new(self.options, self.threads, allowance, 0);
            let confirmed = header_bit::search(source, room, &budget)?;
            self.budget_left = self.budget_left.saturating_sub(budget.spent());
            if let Some(hypothesis) = confirmed.map(Confirmed::into_hypothesis) {
                let member = FoundMember::new(start, Records::LocalOnly, State::Sound, hypothesis);
                unseen.push(FoundMember { tried: budget.tried(), ..member });
            }
        }
        self.found.members.extend(unseen);
        self.found.members.sort_by_key(|member| member.at);
        Ok(())
    }
}
