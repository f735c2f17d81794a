//! One to three kinds of damage at once, with and without a map or a copy.

use oldzip::recover::RecoverOptions;

use super::sample::*;
use crate::support::content;
use crate::support::mishaps::Honesty;

const CASES: u64 = 150;
/// The percentages of partial members in which a known byte may be wrong, and over 1% of them. Some
/// damage leaves no trace, such as a wrong literal in a member that is also cut.
const MOST_WRONG: f64 = 6.0;
const MOST_GROSS: f64 = 2.0;
/// The percentage of the missing bytes that must be known, so that calling nothing known fails too.
const LEAST_COVERED: f64 = 10.0;

/// A text and a program in each old method, so that a damaged member has a sound one of its kind.
fn sample(seed: u64) -> Sample {
    let files = (0..).zip(OLD_METHODS).flat_map(|(index, method)| {
        let seed = 10 * seed + index;
        [
            file(&format!("FILE{index}.TXT"), method, content::text(seed, 5000)),
            file(&format!("FILE{index}.EXE"), method, content::executable(seed, 4000)),
        ]
    });
    Sample::new(files.collect())
}

#[test]
fn recovery_stays_honest_under_mixed_damage() {
    let (samples, options) = ([0, 1, 2].map(sample), RecoverOptions::new().budget(1 << 20));
    let mut honesty = Honesty::default();
    for (seed, sample) in (0..CASES).zip(samples.iter().cycle()) {
        let truths = Vec::from_iter(sample.files.iter().map(|it| (&*it.name, &*it.content)));
        honesty.add_case(&sample.bytes, &truths, &options, seed);
    }
    let (wrong, gross) = honesty.error_rates();
    eprintln!("{wrong} {gross} {} {honesty:#?}", honesty.coverage());
    assert!(honesty.false_members.is_empty() && honesty.lost_by_aid.is_empty(), "{honesty:#?}");
    assert!(wrong <= MOST_WRONG && gross <= MOST_GROSS, "{honesty:#?}");
    assert!(honesty.coverage() >= LEAST_COVERED, "{honesty:#?}");
}
