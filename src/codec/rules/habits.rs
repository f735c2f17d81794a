//! Which rules an encoder keeps, and what a trace means in that light.

use std::collections::HashMap;
use std::ops::Range;

use super::rule::Rule;
use super::trace::{Breach, Point, Trace};
use crate::codec::method::Method;
use crate::codec::settings::StreamFormat;

/// A rule counts as kept once it has held for so many tests.
const FEWEST_TESTS: u64 = 64;
/// And for so many more for each time that a sound stream broke it.
const TESTS_A_LAPSE: u64 = 4000;
/// With so many tests of sound streams, more would change little.
const ENOUGH_TESTS: u64 = 16_000;
/// The most content that is read of one sound stream, and of all those of one method.
const MOST_OF_A_STREAM: u64 = 128 << 10;
const MOST_OF_A_METHOD: u64 = 1 << 20;
/// Damage is taken to lie within so many tests of a breach.
const MARGIN: u64 = 96;

/// What was seen of the sound streams of one method.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    content: u64,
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
    /// The rules vouch for what comes before this. It lies a safe way before `broken`, or else
    /// before `end`, as damage just there had no time to show. With too little evidence it is zero.
    pub safe: Point,
    /// A point a safe way after the last breach, from which the tokens are clean to the end. `None`
    /// if nothing is broken, or too little follows.
    pub clean_again: Option<Point>,
    /// Where the tokens end.
    pub end: Point,
    /// How many tests were passed before `broken`, or in all. It is 0 if the encoder is not known
    /// to keep a rule that would show damage.
    pub tests: u64,
    /// Long stretches of content with no test, such as stored blocks, in order. The rules say
    /// nothing of their bytes, even before `safe`.
    pub untested: Vec<Range<u64>>,
}

impl Habits {
    /// The most bytes of a stream that [`Self::learn`] needs.
    pub const SAMPLE: usize = MOST_OF_A_STREAM as usize;

    /// Whether another sound stream of this format would add anything.
    pub fn wants(&self, format: StreamFormat) -> bool {
        let Tally { content, tests, .. } = self.tally(format.method());
        !Rule::of(format.method()).is_empty() && tests < ENOUGH_TESTS && content < MOST_OF_A_METHOD
    }

    /// Learns from a sound stream, or the start of one. The work for all calls together is bounded.
    pub fn learn(&mut self, format: StreamFormat, stream: &[u8]) {
        if self.wants(format)
            && let Some(trace) = Trace::of_stream(format, stream, MOST_OF_A_STREAM)
        {
            let tally = self.0.entry(trace.method).or_default();
            // An empty stream takes work too.
            tally.content += trace.end.offset.max(1 << 10);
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

    pub fn judge(&self, trace: &Trace) -> Verdict {
        let rules = Rule::of(trace.method).iter().copied();
        let kept: Vec<_> = rules.clone().filter(|rule| self.keeps(*rule, trace)).collect();
        // A strong rule that is broken at once, where sound streams do not tell that this is the
        // encoder's way, may as well be early damage.
        let tally = self.tally(trace.method);
        let is_explained = |rule: Rule| kept.contains(&rule) || tally.lapses[rule as usize] > 0;
        let has_evidence = kept.iter().any(|rule| rule.is_strong())
            && rules.filter(|rule| rule.is_strong()).all(is_explained);

        let breaches = kept.iter().filter_map(|rule| trace.breaches[*rule as usize]);
        let fault = trace.has_fault.then_some(Breach { tests: trace.tests, at: trace.end });
        let first = breaches.clone().map(|it| it.first).chain(fault).min();
        let last = breaches.map(|it| it.last).chain(fault).max().filter(|_| has_evidence);
        let tests = if has_evidence { first.map_or(trace.tests, |it| it.tests) } else { 0 };
        let safe = tests.checked_sub(MARGIN).and_then(|tests| trace.point_before(tests));
        Verdict {
            broken: first.map(|it| it.at),
            safe: safe.unwrap_or_default(),
            clean_again: last.and_then(|it| trace.point_after(it.tests + MARGIN)),
            end: trace.end,
            tests,
            untested: trace.untested.clone(),
        }
    }

    fn tally(&self, method: Method) -> Tally {
        self.0.get(&method).copied().unwrap_or_default()
    }

    /// Whether the sound streams and the start of `trace` show that the encoder keeps `rule`.
    fn keeps(&self, rule: Rule, trace: &Trace) -> bool {
        let tally = self.tally(trace.method);
        let own = trace.breaches[rule as usize].map_or(trace.tests, |it| it.first.tests);
        tally.tests + own >= FEWEST_TESTS + TESTS_A_LAPSE * tally.lapses[rule as usize]
    }
}
