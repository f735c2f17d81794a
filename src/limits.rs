//! Bounds on what one archive may cost.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

/// Something that is bounded for each archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The bytes that its members decode to, those of nested archives included. 256 GiB by default.
    Output,
    /// The number of its members. Ten million by default.
    Members,
    /// The levels of archives within archives below it. Eight by default.
    Depth,
    /// The bytes that one member's decoder may ask for. 1 GiB by default.
    Memory,
}

impl Limit {
    const ALL: [Self; 4] = [Self::Output, Self::Members, Self::Depth, Self::Memory];

    /// The value that holds unless [`ReadOptions::limit`](crate::ReadOptions::limit) sets another.
    pub fn default_value(self) -> u64 {
        match self {
            Self::Output => 256 << 30,
            Self::Members => 10_000_000,
            Self::Depth => 8,
            Self::Memory => crate::codec::decoder::MemoryLimit::default().0,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Output => "bytes of output",
            Self::Members => "members",
            Self::Depth => "levels of nesting",
            Self::Memory => "bytes of decoder memory",
        })
    }
}

/// A limit that was passed, and its value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exceeded(pub Limit, pub u64);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits([u64; Limit::ALL.len()]);

impl Limits {
    pub fn get(self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    pub fn set(&mut self, limit: Limit, value: u64) {
        self.0[limit as usize] = value;
    }

    pub fn check(self, limit: Limit, amount: u64) -> Result<(), Exceeded> {
        if amount <= self.get(limit) { Ok(()) } else { Err(Exceeded(limit, self.get(limit))) }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self(Limit::ALL.map(Limit::default_value))
    }
}

/// What is left of one limit for an archive and those inside it.
#[derive(Debug)]
pub(crate) struct Budget {
    whole: Exceeded,
    spent: AtomicU64,
}

impl Budget {
    pub fn new(limits: Limits, limit: Limit) -> Self {
        Self { whole: Exceeded(limit, limits.get(limit)), spent: AtomicU64::new(0) }
    }

    pub fn unlimited(limit: Limit) -> Self {
        Self { whole: Exceeded(limit, u64::MAX), spent: AtomicU64::new(0) }
    }

    /// Takes the sum of `amounts`. After one failure, every call fails.
    pub fn spend(&self, amounts: impl IntoIterator<Item = u64>) -> Result<(), Exceeded> {
        let total = amounts.into_iter().fold(0, u64::saturating_add);
        let add = |spent: u64| Some(spent.saturating_add(total));
        let (Ok(before) | Err(before)) =
            self.spent.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add);
        if before.saturating_add(total) <= self.whole.1 { Ok(()) } else { Err(self.whole) }
    }

    pub fn is_overspent(&self) -> bool {
        self.spent.load(Ordering::Relaxed) > self.whole.1
    }
}
