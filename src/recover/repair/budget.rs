//! What the search for one member's repair may spend: work, and candidates.
//!
//! *Work* is counted in bytes that go into and come out of decoders. A *candidate* is any content
//! whose CRC is compared with the stated one, and each is one more chance of a false match.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::recover::RecoverOptions;
use crate::recover::report::change::GaveUp;
use crate::workers::Threads;

/// What setting up any search is charged. It is an estimate, and keeps a file of many tiny damaged
/// members from taking far more time than the budget counts.
const SETUP_COST: u64 = 32 << 10;
/// What checking the encoder's rules on one byte of content is charged. It takes about as long as
/// decoding this many bytes.
pub(in crate::recover) const CHECK_COST: u64 = 12;

/// Where one turn of a member's search has to stop.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub work: u64,
    /// It includes the candidates of earlier turns.
    pub most_candidates: u64,
}

/// The account of one member's search, which all cores share.
pub(in crate::recover) struct SearchBudget<'a> {
    pub options: &'a RecoverOptions,
    threads: Threads,
    allowance: Allowance,
    spent: AtomicU64,
    tried: AtomicU64,
    gave_up: Mutex<Option<GaveUp>>,
}

impl<'a> SearchBudget<'a> {
    /// `tried` candidates count against the odds already.
    pub(super) fn new(
        options: &'a RecoverOptions,
        threads: Threads,
        allowance: Allowance,
        tried: u64,
    ) -> Self {
        let (spent, gave_up) = Default::default();
        Self { options, threads, allowance, spent, tried: tried.into(), gave_up }
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    pub fn tried(&self) -> u64 {
        self.tried.load(Relaxed)
    }

    /// Whether the user has raised the budget, and so wants even long shots searched.
    pub fn is_raised(&self) -> bool {
        self.options.budget > RecoverOptions::DEFAULT_BUDGET
    }

    /// Notes why candidates are left untried. The first reason stands, except that a want of budget
    /// overrides any other: it is the one for which the search is taken up again.
    pub fn give_up(&self, reason: GaveUp) {
        let mut noted = self.gave_up.lock().unwrap_or_else(PoisonError::into_inner);
        *noted = noted.filter(|_| reason != GaveUp::Budget).or(Some(reason));
    }

    /// Why candidates were left untried since the last call, if any were.
    pub fn take_gave_up(&self) -> Option<GaveUp> {
        self.gave_up.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// Counts work that has been done, whether or not it was allowed.
    pub fn spend(&self, work: u64) {
        self.spent.fetch_add(work, Relaxed);
        self.options.search_monitor.advance(work);
    }

    /// Counts work that is about to be done. `None`, with nothing counted, if that is too much.
    pub fn pay(&self, work: u64) -> Option<()> {
        self.affords(work).then(|| self.spend(work))
    }

    /// Pays for setting up a search.
    pub fn set_up(&self) -> Option<()> {
        self.pay(SETUP_COST)
    }

    /// Whether this much more work is allowed; with 0, whether the search may go on at all. A
    /// refusal is noted as a reason to give up.
    pub fn affords(&self, work: u64) -> bool {
        let is_stopped = self.options.read_options.monitor.is_cancelled()
            || self.options.search_monitor.is_cancelled();
        let affords = !is_stopped && self.spent().saturating_add(work) <= self.allowance.work;
        if !affords {
            self.give_up(GaveUp::Budget);
        }
        affords
    }

    /// How many more candidates the odds allow.
    pub fn candidates_left(&self) -> u64 {
        self.allowance.most_candidates.saturating_sub(self.tried())
    }

    /// Whether the odds allow this many more candidates. A refusal is noted as a reason to give up.
    pub fn has_odds_for(&self, count: u64) -> bool {
        let fits = count <= self.candidates_left();
        if !fits {
            self.give_up(GaveUp::Odds);
        }
        fits
    }

    /// Counts candidates, unless the search has to stop before them.
    pub fn admit(&self, count: u64) -> Option<()> {
        self.affords(0).then(|| self.count(count))?
    }

    /// Counts candidates that take no more work, unless the odds do not allow them.
    pub fn count(&self, count: u64) -> Option<()> {
        let add = |tried| self.has_odds_for(count).then_some(tried + count);
        self.tried.fetch_update(Relaxed, Relaxed, add).ok().map(drop)
    }

    /// Whether the work or the odds are used up, or the search is cancelled.
    pub fn is_over(&self) -> bool {
        !(self.affords(0) && self.has_odds_for(1))
    }

    /// Runs `count` tasks on all cores, in order, until one finds something or the search is over.
    /// Each core makes one state, which it passes to all its tasks.
    pub fn race<S, T: Send>(
        &self,
        count: usize,
        new_state: impl Fn() -> S + Sync,
        task: impl Fn(&mut S, usize) -> Option<T> + Sync,
    ) -> Option<T> {
        let step = |state: &mut S, index| match self.is_over() {
            true => Some(None),
            false => task(state, index).map(Some),
        };
        self.threads.race(count, new_state, step).flatten()
    }
}
