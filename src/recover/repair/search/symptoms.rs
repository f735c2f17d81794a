//! Where a stream shows its faults, which bytes may be to blame, and which edits are a cure.
//!
//! A *symptom* is a token that breaks a rule of its encoder, or cannot be decoded. A fault that
//! changes the content's length spoils every copy across it, and so shows at once as a *burst* of
//! symptoms. One that only changes some bytes may show anywhere that those are copied to, or never.

use rangemap::RangeSet;

use super::bounds::Bounds;
use super::detours::Detours;
use super::edit::{Edit, EditKind};
use super::origins::{header_origins, origins};
use super::parse::{AfterEdit, Parse};
use super::run::DamagedStream;
use crate::codec::Method;
use crate::codec::rules::{Point, Probe};
use crate::recover::repair::budget::{CHECK_COST, SearchBudget};

/// So many symptoms within so many bytes of the stream are a burst.
const BURST: usize = 4;
const BURST_BYTES: u64 = 512;
/// A token's bits can lie so far after its start, and a breach by a copy can be due to the next.
const AFTER: usize = 6;
/// So many bytes before a symptom may spoil it in any way, as a wrong token upsets those after it.
const CLOSE: usize = 12;
/// The trial of a remedy reads all that lies between it and the symptom, so it may lie only this
/// far back. A burst has its cause nearer than a lone symptom, which may be a late echo.
const BURST_ORIGIN: usize = 1 << 10;
const LONE_ORIGIN: usize = 6 << 10;
/// In Shrink, a wrong code breaks the rule with its neighbours, or else at any distance.
const SHRINK_REACH: usize = 4;
/// A cure is tried on so many bytes of the stream after the symptom, which is some 500 copies.
const TRIAL_BYTES: usize = 2048;
/// A trial ends at this many symptoms. It is more than one, as an encoder may lapse by itself.
const STRIKES: usize = 3;
/// Each symptom that an edit leaves makes it less likely by so many bits. It is a judgement.
const SYMPTOM_BITS: f32 = 5.0;
/// Some edit lets even noise keep the rules for a while. So a cure is in doubt unless they hold for
/// this many bytes, by so many bits for each halving of that.
const FULL_RELIEF: u64 = 512;
const HALVING_BITS: f32 = 3.0;

/// An edit after which the rules hold again.
pub(super) struct Cure {
    pub edit: Edit,
    /// How unlikely it is to be the right one, in bits.
    pub doubt: f32,
}

/// How an edit fared: the bits of its first symptoms, or else the bit where its trial ended.
struct Outcome {
    edit: Edit,
    kind: EditKind,
    strikes: [u64; STRIKES],
}

pub(super) struct Symptoms<'a> {
    stream: DamagedStream<'a>,
    probe: Probe,
    /// In order. A place where decoding stops is there as often as makes a burst.
    points: Vec<Point>,
}

impl<'a> Symptoms<'a> {
    /// `None` if the stream has no rules that can be checked, or the budget is too small.
    pub fn of(stream: DamagedStream<'a>, budget: &SearchBudget<'_>) -> Option<Self> {
        let DamagedStream { data, format, sums, cipher: None, judge: None } = stream else {
            return None;
        };
        let mut probe = Probe::new(format)?;
        budget.affords(sums.size.saturating_mul(CHECK_COST)).then_some(())?;
        // The spare bits of the last byte keep no rule.
        let (mut points, halt) = probe.survey(data.split_last()?.1, sums.size);
        budget.spend(CHECK_COST * probe.take_work());
        points.extend([halt.at; BURST].iter().filter(|_| halt.is_final));
        Some(Self { stream, probe, points })
    }

    pub fn count(&self) -> usize {
        self.points.len()
    }

    /// The start of the first burst.
    pub fn burst(&self) -> Option<Point> {
        let mut runs = self.points.windows(BURST);
        runs.find(|run| run[BURST - 1].bit - run[0].bit <= 8 * BURST_BYTES).map(|run| run[0])
    }

    /// The symptoms to go by: the start of the first burst, and the very first.
    pub fn leads(&self) -> Vec<Point> {
        let mut leads =
            Vec::from_iter(self.burst().into_iter().chain(self.points.first().copied()));
        leads.dedup();
        leads
    }

    /// The bytes that may have caused `symptom`: those up to `reach` before it, and those of the
    /// tokens that its content comes from.
    pub fn suspects(&self, symptom: Point, reach: usize, parse: Option<&Parse>) -> RangeSet<usize> {
        let is_shrink = self.stream.format.method() == Method::SHRINK;
        let (at, reach) = (symptom.bit as usize / 8, if is_shrink { SHRINK_REACH } else { reach });
        let near = at.saturating_sub(reach)..at + AFTER;
        let origins = parse.map_or_else(Vec::new, |it| origins(it, symptom.offset as usize));
        let end = self.stream.data.len();
        let all = origins.into_iter().chain([near]).map(|it| it.start..it.end.min(end));
        all.filter(|it| !it.is_empty()).collect()
    }

    /// The edits that may be a cure of `symptom`, in order: those of each kind that lie within its
    /// reach and change the content's length, and those that change what the symptom is made of.
    pub fn remedies(
        &self,
        symptom: Point,
        reaches: &[(EditKind, usize)],
        parse: Option<&Parse>,
    ) -> Vec<(Edit, EditKind)> {
        let (data, at) = (self.stream.data, symptom.bit as usize / 8);
        let close = self.suspects(symptom, CLOSE, None);
        let mut origins = self.suspects(symptom, CLOSE, parse);
        let farthest = if self.burst() == Some(symptom) { BURST_ORIGIN } else { LONE_ORIGIN };
        origins.remove(0..at.saturating_sub(farthest).max(1));
        if let Some(parse) = parse.filter(|_| at <= LONE_ORIGIN) {
            origins.extend(header_origins(parse, at + AFTER));
        }

        let (mut detours, mut remedies) = (Detours::new(), Vec::new());
        let mut keeps_length = |edit: Edit| {
            let after =
                parse.and_then(|it| Some(detours.follow(it, it.step_before(edit.at)?, edit)));
            matches!(after, Some(AfterEdit::Rejoined { drift: 0, .. }))
        };
        for &(kind, reach) in reaches {
            // To try every value wherever the symptom's bytes come from would take too long.
            let origins = if kind.has_few_choices() { &origins } else { &close };
            let first_token = parse.map_or(0, Parse::header_length);
            let reach = reach.min(at.saturating_sub(first_token));
            for at in (&self.suspects(symptom, reach, None) | origins).into_iter().flatten() {
                let edits =
                    kind.edits(data, at).filter(|it| origins.contains(&at) || !keeps_length(*it));
                remedies.extend(edits.map(|edit| (edit, kind)));
            }
        }
        remedies.sort_by_key(|(edit, _)| edit.at);
        remedies
    }

    /// Those `remedies` after which the rules hold best beyond `symptom`.
    pub fn cures(
        &mut self,
        symptom: Point,
        remedies: &[(Edit, EditKind)],
        bounds: Bounds,
        budget: &SearchBudget<'_>,
    ) -> Vec<Cure> {
        let data = self.stream.data;
        let end = (symptom.bit as usize / 8 + TRIAL_BYTES).min(data.len() - 1);
        let is_in_trial = |it: &&Point| (symptom.bit..8 * end as u64 + 8).contains(&it.bit);
        // To be a cure, an edit must leave fewer symptoms than there are.
        let allowed = self.points.iter().filter(is_in_trial).count().clamp(1, STRIKES);
        let (mut edited, mut outcomes) = (data[..end].to_vec(), Vec::new());
        self.probe.restart();
        let remedies = remedies.iter().take_while(|(edit, _)| edit.at < end && bounds.hold(budget));
        let mut reached = 0;
        for &(edit, kind) in remedies {
            if std::mem::replace(&mut reached, edit.at) < edit.at {
                self.probe.advance(&data[..edit.at]);
            }
            let back = edit.make(&mut edited);
            let strikes = self.strikes(&edited, edit, symptom, allowed);
            back.make(&mut edited);
            if strikes[allowed - 1] > symptom.bit + 8 * AFTER as u64 {
                outcomes.push(Outcome { edit, kind, strikes });
            }
            budget.spend(CHECK_COST * self.probe.take_work());
        }
        best_of(outcomes, symptom, allowed, 8 * end as u64)
    }

    /// Where the first `allowed` symptoms lie once `edit` has made `edited`, in bits of the unedited
    /// stream. Those before `symptom` count only if they are new.
    fn strikes(
        &mut self,
        edited: &[u8],
        edit: Edit,
        symptom: Point,
        allowed: usize,
    ) -> [u64; STRIKES] {
        let unedited = |bit: u64| match bit > 8 * edit.at as u64 {
            true => bit.saturating_add_signed(-8 * edit.growth() as i64),
            false => bit,
        };
        let (mut strikes, mut count) = ([0; STRIKES], 0);
        let halt = self.probe.look_ahead(edited, |point| {
            let bit = unedited(point.bit);
            let is_old = self.points.binary_search_by_key(&bit, |it| it.bit).is_ok();
            if count < allowed && !(is_old && bit < symptom.bit) {
                strikes[count] = bit;
                count += 1;
            }
            count < allowed
        });
        strikes[count..].fill(unedited(halt.at.bit));
        strikes
    }
}

/// Those of the `outcomes` that got about as far as the best before their last strike, in a trial
/// up to the bit `end`.
fn best_of(mut outcomes: Vec<Outcome>, symptom: Point, allowed: usize, end: u64) -> Vec<Cure> {
    let relief = |it: &Outcome| it.strikes[allowed - 1] - symptom.bit;
    // The next fault stops them all, but a wrong edit may happen to see it a little later.
    let enough = outcomes.iter().map(relief).max().unwrap_or(0) / 4 * 3;
    outcomes.retain(|it| relief(it) >= enough);
    let weight = |it: &Outcome| {
        let left = it.strikes[..allowed].iter().filter(|bit| **bit < symptom.bit + enough).count();
        (-SYMPTOM_BITS * left as f32).exp2() / it.kind.choices() as f32
    };
    let total: f32 = outcomes.iter().map(weight).sum();
    let full = end.saturating_sub(symptom.bit).min(8 * FULL_RELIEF) as f32;
    let cure = |it: &Outcome| {
        // Sites are too few for one to help by chance, and the next may be close.
        let shortfall = if it.kind == EditKind::PutBack { 1.0 } else { full / relief(it) as f32 };
        let doubt = (total / weight(it)).log2() + HALVING_BITS * shortfall.max(1.0).log2();
        Cure { edit: it.edit, doubt }
    };
    outcomes.iter().map(cure).collect()
}
