//! A member that a file system has put in several places, where no table tells which.
//!
//! A file is broken only between sectors. So a member's data falls into *slots*, one for each
//! sector that it touches, and a *fragment* is a run of slots that lie in a row on the disk. The
//! *head* lies just behind the member's header, the *tail* just before the next record, and a
//! *break* between any two fragments. An *island* is a run of unowned sectors with one kind of
//! content, which is likely to be one whole fragment (`sectors`).

mod ends;
mod sectors;

use std::ops::Range;

use self::ends::Ends;
use self::sectors::Sectors;
use crate::error::Result;
use crate::recover::RecoverOptions;
use crate::recover::found::State;
use crate::recover::image::Space;
use crate::recover::input::{SECTOR, is_in_sectors};
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed};
use crate::recover::repair::search::splice::{SectorSlots, Splice};
use crate::recover::report::change::GaveUp;

/// The most breaks that are tried at any sector. Each multiplies the candidates by thousands.
const MOST_BREAKS: usize = 3;
/// The most islands that are tried between a head and a tail, and the most steps in choosing them.
/// The choices grow exponentially, so both are a judgement: higher bounds reach files in more
/// fragments, and waste more time on each member that is beyond repair. The steps grow with a
/// budget above the default.
const MOST_ISLANDS: usize = 8;
const MOST_ISLAND_STEPS: u64 = 200_000;
/// What such a step is charged: an estimate of its time, in bytes decoded.
const STEP_COST: u64 = 16;

/// The search for an open end may take the budget divided by this. A member that was merely cut
/// short has an open end too, and there all of that is wasted.
const OPEN_END_SHARE: u64 = 16;

/// The three searches for fragments, which differ in cost and so have their own turns.
pub(super) enum Fragments {
    /// A head and a tail.
    OneBreak,
    /// Further fragments between the two.
    MoreBreaks,
    /// A head, and a tail that no record follows.
    OpenEnd,
}

/// A member's head and tail, and the sectors around them.
struct Puzzle<'a> {
    case: &'a Case<'a>,
    sectors: &'a Sectors<'a>,
    slots: SectorSlots,
    /// Where the data starts.
    start: u64,
}

impl Fragments {
    /// Where the member's data may start and end. `None` if it cannot be in fragments, as in a file
    /// that a table has put together, or if its head and tail do not both fit in memory.
    fn ends(&self, case: &Case<'_>) -> Result<Option<Ends>> {
        let is_in_whole_file = matches!(case.found.place_of(case.member).space, Space::File { .. });
        let entry = &case.hypothesis.entry;
        if !is_in_sectors(&*case.found.input)
            || is_in_whole_file
            || !case.can_be_judged()
            || !(1..=case.circumstances.memory_left / 2).contains(&entry.compressed_size())
            || entry.compressed_size() > case.found.input.length()
        {
            return Ok(None);
        }
        Ends::find(case)
    }
}

impl Strategy for Fragments {
    fn needs_no_data(&self) -> bool {
        true
    }

    fn is_always_run(&self) -> bool {
        matches!(self, Self::OneBreak)
    }

    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let Some(ends) = self.ends(case)? else { return Ok(None) };
        let has_evidence =
            if matches!(self, Self::OpenEnd) { ends.may_be_open } else { !ends.tails.is_empty() };
        if !has_evidence || case.budget.set_up().is_none() {
            return Ok(None);
        }
        let sectors = Sectors::new(case);
        for start in ends.heads {
            let slots = SectorSlots::new(start, case.hypothesis.entry.compressed_size());
            let puzzle = Puzzle { case, sectors: &sectors, slots, start };
            let mut tails = ends.tails.iter().copied();
            let found = match self {
                Self::OneBreak => tails
                    .find_map(|end| puzzle.splice(end).and_then(|it| it.one_break()).transpose()),
                Self::MoreBreaks => puzzle.more_breaks(&ends.tails).transpose(),
                Self::OpenEnd => puzzle.open_end().transpose(),
            };
            if found.is_some() {
                return found.transpose();
            }
        }
        Ok(None)
    }

    /// On a sound disk, a deleted member that fails has most likely been overwritten.
    fn is_promising(&self, case: &Case<'_>) -> Result<bool> {
        let is_deleted = case.found.place_of(case.member).space == Space::Free;
        Ok(!is_deleted && case.member.state == State::Failed)
    }
}

impl Puzzle<'_> {
    /// The splice of the head with the tail that ends at `end`. Each reaches as far as its sectors
    /// are no other member's. The first and last slots share theirs with records, and are exempt.
    fn splice(&self, end: u64) -> Result<Splice<'_>> {
        let (slots, sectors) = (self.slots, self.sectors);
        let in_head =
            (1..slots.count()).take_while(|it| !sectors.is_owned(self.start + slots.offset(*it)));
        let in_tail = (0..slots.count()).rev().take_while(|&slot| {
            let start = end.checked_sub(slots.length - slots.offset(slot));
            start.is_some_and(|at| slot == 0 || slot + 1 == slots.count() || !sectors.is_owned(at))
        });
        Splice::new(self.case, slots, (self.start, 1 + in_head.count()), (end, in_tail.count()))
    }

    /// Tries whole islands between the head and each of the `tails`, and then any free sectors.
    fn more_breaks(&self, tails: &[u64]) -> Result<Option<Confirmed>> {
        let Some(free) = self.sectors.free_near(self.start)? else { return Ok(None) };
        let budgets = self.case.budget.options.budget.div_ceil(RecoverOptions::DEFAULT_BUDGET);
        let steps_left = MOST_ISLAND_STEPS * budgets.max(1);
        for end in tails {
            let splice = self.splice(*end)?;
            let mut islands = Islands { splice: &splice, free: &free, steps_left };
            if let Some(confirmed) = islands.search()? {
                return Ok(Some(confirmed));
            }
        }
        for breaks in 2..=MOST_BREAKS {
            for end in tails {
                if let Some(confirmed) = self.splice(*end)?.with_middles(breaks - 1, &free.all)? {
                    return Ok(Some(confirmed));
                }
            }
        }
        Ok(None)
    }

    /// Tries one break, with each free sector as the tail's last.
    fn open_end(&self) -> Result<Option<Confirmed>> {
        let Some(free) = self.sectors.free_near(self.start)? else { return Ok(None) };
        if free.all.len() < self.slots.count() {
            return Ok(None);
        }
        // A file's last sector is likeliest at the end of an island, or just before that.
        let last_slot = self.slots.length - self.slots.offset(self.slots.count() - 1);
        let likeliest = free.islands.iter().map(|island| island.end - SECTOR);
        let budget = self.case.budget;
        let last_work = budget.spent().saturating_add(budget.options.budget / OPEN_END_SHARE);
        for sector in likeliest.chain(free.all.iter().copied()) {
            if budget.is_over() {
                break;
            }
            if budget.spent() > last_work {
                budget.give_up(GaveUp::LongShot);
                break;
            }
            if let Some(confirmed) = self.splice(sector + last_slot)?.quick_break()? {
                return Ok(Some(confirmed));
            }
        }
        Ok(None)
    }
}

/// The search for fragments that each fill an island, which needs no decoder until the lengths fit.
struct Islands<'a> {
    splice: &'a Splice<'a>,
    free: &'a sectors::Free,
    steps_left: u64,
}

impl Islands<'_> {
    /// Tries one island, then two and so on, after each head that ends where the content changes.
    fn search(&mut self) -> Result<Option<Confirmed>> {
        let heads = self.splice.heads().filter(|head| self.free.edges.contains(&head.end));
        let heads = Vec::from_iter(heads);
        for count in 1..=MOST_ISLANDS {
            for head in &heads {
                if let Some(confirmed) = self.extend(&mut vec![head.clone()], count)? {
                    return Ok(Some(confirmed));
                }
            }
        }
        Ok(None)
    }

    /// Adds `count` islands to `fragments`, and then the tail.
    fn extend(
        &mut self,
        fragments: &mut Vec<Range<u64>>,
        count: usize,
    ) -> Result<Option<Confirmed>> {
        let placed = fragments.iter().map(|it| it.end - it.start).sum();
        if count == 0 {
            let tail =
                self.splice.tail_after(placed).filter(|it| self.free.edges.contains(&it.start));
            return tail
                .map_or(Ok(None), |tail| self.splice.check(&[&fragments[..], &[tail]].concat()));
        }
        for island in &self.free.islands {
            let budget = self.splice.budget();
            if budget.is_over() {
                break;
            }
            if self.steps_left == 0 {
                budget.give_up(GaveUp::LongShot);
                break;
            }
            self.steps_left -= 1;
            budget.spend(STEP_COST);
            let is_used = fragments.iter().any(|it| it.start < island.end && island.start < it.end);
            if is_used || placed + (island.end - island.start) >= self.splice.slots.length {
                continue;
            }
            fragments.push(island.clone());
            if let Some(confirmed) = self.extend(fragments, count - 1)? {
                return Ok(Some(confirmed));
            }
            fragments.pop();
        }
        Ok(None)
    }
}
