//! Which rules an encoder keeps, and what a trace means in that light.
//!
//! Some encoders break a rule now and then, as 7-Zip's Deflate and our own Implode do. Where no sound
//! stream shows that, such a lapse is taken for damage, and less of the content is known.

use std::collections::HashMap;
use std::ops::Range;

use super::rule::Rule;
use super::trace::{Breach, Breaches, Point, Trace};
use crate::codec::method::Method;
use crate::codec::settings::StreamFormat;

/// Each time that a sound stream breaks a rule, its probation grows by so many tests.
const TESTS_A_LAPSE: u64 = 4000;
/// With so many tests of sound streams, more would change little.
const ENOUGH_TESTS: u64 = 16_000;
/// The most content that is read of one sound stream, and of all those of one method.
const MOST_OF_A_STREAM: u64 = 128 << 10;
const MOST_OF_A_METHOD: u64 = 1 << 20;
/// The shortest stream counts as so many bytes, since a check has tables to set up.
const LEAST_WORK: u64 = 4 << 10;
/// Noise breaks rules again and again. A breach that stands alone may instead be the *echo* of one
/// wrong token further back, which changed what there was to copy. Nine in ten of the flipped bits
/// that are seen at all are seen within so many tests.
const ECHO: u64 = 512;
/// Noise mostly breaks a rule within so many tests. Unlike a rule's margin, that is too few to vouch
/// for a stretch alone, but enough where later tokens copy from it and keep the rules.
const SHORT_MARGIN: u64 = 16;
/// Tokens after a guessed hole may start with the rest of its noise. Their first tests are the
/// weakest, as little content is known that a copy could have been taken from.
const SETTLING_TESTS: u64 = 24;
/// A rule that is broken once in so many tests is broken as a routine. 7-Zip and `zip -1` break one
/// at about every eighth and every fourth copy.
const ROUTINE: u64 = 32;

/// What was seen of the sound streams of one method.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    /// The bytes that were read or decoded.
    work: u64,
    tests: u64,
    lapses: [u64; Rule::COUNT],
}

/// What is known of the encoders behind some streams, such as those of one archive. The default
/// knows nothing, and judges each stream by its own start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Habits(HashMap<Method, Tally>);

/// What the rules say of a series of tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Verdict {
    /// The first token that breaks a kept rule, or else a fault at the end.
    pub broken: Option<Point>,
    /// Whether no other rule breaks soon after `broken`, as one would in noise.
    pub is_lone: bool,
    /// If so, where noise shows later: from a safe way before its first broken rule, to that.
    pub later_noise: Option<Range<Point>>,
    /// The rules vouch for what comes before this. It lies a safe way before `broken`, or else
    /// before the end, as damage just there had no time to show. With too little evidence it is zero.
    pub safe: Point,
    /// The same with a short margin, unless `broken` is lone. It takes other evidence to rely on it.
    pub nearly_safe: Point,
    /// How many tests were passed before `broken`, or in all. It is 0 if the encoder is not known
    /// to keep a rule that would show damage.
    pub tests: u64,
    /// Long stretches of content with no test, such as stored blocks, in order. The rules say
    /// nothing of their bytes, even before `safe`.
    pub untested: Vec<Range<u64>>,
    /// An offset a short margin before the first of those, as noise may pass a few tests first.
    pub before_untested: Option<u64>,
    /// The tokens from this on have enough tests in front of them to be clear of any noise at the
    /// start. `None` with too little evidence.
    pub settled: Option<Point>,
}

impl Breaches {
    /// Whether they come often among so many `tests`, and from the start. Much noise also breaks a
    /// rule often, but only from where it begins.
    fn is_routine(&self, tests: u64) -> bool {
        self.count > tests / ROUTINE && self.first.tests < ROUTINE
    }
}

impl Habits {
    /// The most bytes of a stream that [`Self::learn`] needs.
    pub const SAMPLE: usize = MOST_OF_A_STREAM as usize;

    /// Whether another sound stream of this format would add anything.
    pub fn wants(&self, format: StreamFormat) -> bool {
        let Tally { work, tests, .. } = self.tally(format.method());
        !Rule::of(format.method()).is_empty() && tests < ENOUGH_TESTS && work < MOST_OF_A_METHOD
    }

    /// Learns from a sound stream, or the start of one. The work for all calls together is bounded.
    pub fn learn(&mut self, format: StreamFormat, stream: &[u8]) {
        let stream = &stream[..stream.len().min(Self::SAMPLE)];
        if self.wants(format)
            && let Some(trace) = Trace::of_stream(format, stream, MOST_OF_A_STREAM)
        {
            let tally = self.0.entry(trace.method).or_default();
            tally.work += trace.end.offset.max(stream.len() as u64).max(LEAST_WORK);
            tally.tests += trace.tests;
            for (lapses, breaches) in tally.lapses.iter_mut().zip(trace.breaches) {
                *lapses += breaches.map_or(0, |it| it.count);
            }
        }
    }

    /// These habits with what the start of a damaged stream adds, to judge its later parts by.
    pub fn with_start(&self, start: &Trace) -> Self {
        let (mut habits, tests) = (self.clone(), self.judge(start).tests);
        let tally = habits.0.entry(start.method).or_default();
        tally.tests += tests;
        for (lapses, breaches) in tally.lapses.iter_mut().zip(start.breaches) {
            *lapses += breaches.filter(|it| it.first.tests < tests).map_or(0, |it| it.count);
        }
        habits
    }

    /// What `trace` says by the rules that its encoder keeps.
    pub fn judge(&self, trace: &Trace) -> Verdict {
        let rules = Rule::of(trace.method).iter().filter(|rule| self.keeps(**rule, trace));
        let kept: Vec<Rule> = rules.copied().collect();
        let breaches = kept.iter().filter_map(|rule| trace.breaches[*rule as usize]);
        let fault = trace.has_fault.then_some(Breach { tests: trace.tests, at: trace.end });
        let burst = breaches.clone().filter_map(|it| it.burst).chain(fault).min();
        let mut seen: Vec<Breach> =
            breaches.flat_map(|it| [Some(it.first), it.second]).flatten().collect();
        seen.extend(fault);
        seen.sort_unstable();
        seen.dedup_by_key(|breach| breach.at);

        let mut verdict = Verdict {
            broken: seen.first().map(|first| first.at),
            is_lone: false,
            later_noise: None,
            settled: None,
            safe: Point::default(),
            nearly_safe: Point::default(),
            tests: 0,
            untested: trace.untested.clone(),
            before_untested: trace.untested.first().map(|first| {
                let tests = trace.tests_before(first.start).checked_sub(SHORT_MARGIN);
                tests.and_then(|it| trace.point_before(it)).map_or(0, |it| it.offset)
            }),
        };
        if let Some(margin) = self.margin(&kept, trace) {
            verdict.tests = seen.first().map_or(trace.tests, |first| first.tests);
            let next = seen.get(1).map_or(trace.tests, |second| second.tests);
            verdict.is_lone = next > verdict.tests + margin;
            verdict.later_noise = burst.filter(|_| verdict.is_lone).and_then(|burst| {
                Some(trace.point_before(burst.tests.checked_sub(margin)?)?..burst.at)
            });
            verdict.settled = trace.point_before(SETTLING_TESTS);
            let back = match (verdict.is_lone, trace.method) {
                // Shrink's one rule can hold through a whole sector of noise, which is up to 455 codes.
                (false, Method::SHRINK) if verdict.broken.is_some() => ECHO,
                (false, _) => margin,
                // A wrong code stays in the table, and its echo may come at any time.
                (true, Method::SHRINK) => u64::MAX,
                (true, _) => ECHO,
            };
            let before =
                |back| verdict.tests.checked_sub(back).and_then(|it| trace.point_before(it));
            verdict.safe = before(back).unwrap_or_default();
            let nearly_safe = before(SHORT_MARGIN).filter(|_| !verdict.is_lone);
            verdict.nearly_safe = nearly_safe.unwrap_or(verdict.safe);
        }
        verdict
    }

    /// Within how many tests the `kept` rules show noise. `None` if they cannot be relied on for that,
    /// as when a strict rule breaks early for no known reason. At the start of a stream there is
    /// little to copy from, so that may be all that shows of a sector of noise.
    fn margin(&self, kept: &[Rule], trace: &Trace) -> Option<u64> {
        let mut strict = Rule::of(trace.method).iter().filter(|rule| rule.is_strict());
        let is_clear = strict.all(|rule| kept.contains(rule) || self.ignores(*rule, trace));
        kept.iter().filter_map(|rule| rule.margin()).min().filter(|_| is_clear)
    }

    /// Whether it is the encoder's way to break `rule`. If not, a breach that comes before the end
    /// of its probation may be early damage.
    fn ignores(&self, rule: Rule, trace: &Trace) -> bool {
        let breaches = trace.breaches[rule as usize];
        self.tally(trace.method).lapses[rule as usize] > 0
            || breaches.is_some_and(|it| it.is_routine(trace.tests))
    }

    fn tally(&self, method: Method) -> Tally {
        self.0.get(&method).copied().unwrap_or_default()
    }

    /// Whether the sound streams and the start of `trace` show that the encoder keeps `rule`.
    fn keeps(&self, rule: Rule, trace: &Trace) -> bool {
        let tally = self.tally(trace.method);
        let own = trace.breaches[rule as usize].map_or(trace.tests, |it| it.first.tests);
        let probation = if rule.is_presumed() { 0 } else { rule.probation() };
        tally.tests + own >= probation + TESTS_A_LAPSE * tally.lapses[rule as usize]
    }
}
