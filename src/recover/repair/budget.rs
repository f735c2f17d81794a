//! What the search for one member's repair may spend: work, and candidates.
//!
//! *Work* is counted in bytes that go into and come out of decoders. A *candidate* is any content
//! whose CRC is compared with the stated one, and each is one more chance of a false match.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::recover::RecoverOptions;
use crate::recover::report::change::{GaveUp, Repair};
use crate::workers::Threads;

/// What it is taken to cost, in bytes, to set up a search, however small the member.
const SETUP_COST: u64 = 32 << 10;

pub(in crate::recover) struct SearchBudget<'a> {
    pub options: &'a RecoverOptions,
    threads: Threads,
    allowance: u64,
    spent: AtomicU64,
    tried: AtomicU64,
    gave_up: Mutex<Option<GaveUp>>,
}

impl<'a> SearchBudget<'a> {
    /// `tried` candidates count against the odds already.
    pub fn new(options: &'a RecoverOptions, threads: Threads, allowance: u64, tried: u64) -> Self {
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

    /// Notes why candidates are left untried. A want of budget comes first, as more would help.
    pub fn give_up(&self, reason: GaveUp) {
        let mut noted = self.gave_up.lock().unwrap_or_else(PoisonError::into_inner);
        *noted = noted.filter(|_| reason != GaveUp::Budget).or(Some(reason));
    }

    /// Why candidates were left untried since the last call, if any were.
    pub fn take_gave_up(&self) -> Option<GaveUp> {
        self.gave_up.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    pub fn spend(&self, work: u64) {
        self.spent.fetch_add(work, Relaxed);
        self.options.search_monitor.advance(work);
    }

    /// Pays for setting up a search, unless that is too much.
    pub fn set_up(&self) -> Option<()> {
        self.affords(SETUP_COST).then(|| self.spend(SETUP_COST))
    }

    /// Whether this much more work is allowed.
    pub fn affords(&self, work: u64) -> bool {
        let is_stopped = self.options.read_options.monitor.is_cancelled()
            || self.options.search_monitor.is_cancelled();
        let affords = !is_stopped && self.spent().saturating_add(work) <= self.allowance;
        if !affords {
            self.give_up(GaveUp::Budget);
        }
        affords
    }

    /// Whether the odds allow this many more candidates.
    pub fn has_odds_for(&self, count: u64) -> bool {
        let fits = self.tried().saturating_add(count) <= Repair::MOST_CANDIDATES;
        if !fits {
            self.give_up(GaveUp::Odds);
        }
        fits
    }

    /// Counts candidates, unless the search has to stop before them.
    pub fn admit(&self, count: u64) -> Option<()> {
        let add = |tried| self.has_odds_for(count).then_some(tried + count);
        (self.affords(0) && self.tried.fetch_update(Relaxed, Relaxed, add).is_ok()).then_some(())
    }

    pub fn is_over(&self) -> bool {
        !(self.affords(0) && self.has_odds_for(1))
    }

    /// The first find of `count` tasks, which all cores take up in order. Each core has a state.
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
