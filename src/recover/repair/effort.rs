//! What the search for one member's repair may spend: work, and candidates.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::recover::RecoverOptions;
use crate::recover::change::{GaveUp, Repair};

/// What it is taken to cost, in bytes, to set up a search, however small the member.
const SETUP_COST: u64 = 32 << 10;

pub(super) struct Effort<'a> {
    options: &'a RecoverOptions,
    allowance: u64,
    spent: AtomicU64,
    tried: AtomicU64,
    ran_out: AtomicBool,
    met_odds: AtomicBool,
}

impl<'a> Effort<'a> {
    /// `tried` candidates count against the odds already.
    pub fn new(options: &'a RecoverOptions, allowance: u64, tried: u64) -> Self {
        Self {
            options,
            allowance,
            spent: 0.into(),
            tried: tried.into(),
            ran_out: false.into(),
            met_odds: false.into(),
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    pub fn tried(&self) -> u64 {
        self.tried.load(Relaxed)
    }

    /// Why some candidates were left untried, if any were.
    pub fn gave_up(&self) -> Option<GaveUp> {
        let ran_out = self.ran_out.load(Relaxed).then_some(GaveUp::Budget);
        ran_out.or(self.met_odds.load(Relaxed).then_some(GaveUp::Odds))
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
        let is_stopped = self.options.reading.monitor.is_cancelled()
            || self.options.search_monitor.is_cancelled();
        let affords = !is_stopped && self.spent().saturating_add(work) <= self.allowance;
        if !affords {
            self.ran_out.store(true, Relaxed);
        }
        affords
    }

    /// Whether the odds allow this many more candidates.
    pub fn has_odds_for(&self, count: u64) -> bool {
        let fits = self.tried().saturating_add(count) <= Repair::MOST_CANDIDATES;
        if !fits {
            self.met_odds.store(true, Relaxed);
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
        let next = AtomicUsize::new(0);
        (0..rayon::current_num_threads().min(count)).into_par_iter().find_map_any(|_| {
            let mut state = new_state();
            let indexes = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let found = indexes
                .take_while(|index| *index < count && !self.is_over())
                .find_map(|index| task(&mut state, index));
            found.inspect(|_| next.store(count, Relaxed))
        })
    }
}
