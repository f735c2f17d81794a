//! Measures how often `known` is wrong under several kinds of damage at once.

use oldzip::recover::RecoverOptions;

use crate::content::Rng;
use crate::mishaps::Honesty;
use crate::specimen::Specimen;

/// Prints the figures. False if a wrong file was called sound, or an aid lost a member.
pub fn run(specimens: &[Specimen], cases: usize, seed: u64, options: &RecoverOptions) -> bool {
    println!("mixed: one to three kinds at once, with and without a map or a copy");
    let (mut rng, mut honesty) = (Rng(seed), Honesty::default());
    for _ in 0..cases {
        let specimen = &specimens[rng.below(specimens.len())];
        let truths = Vec::from_iter(specimen.members.iter().map(|it| (&*it.name, &*it.content)));
        honesty.add_case(&specimen.bytes, &truths, options, rng.next());
    }
    honesty.false_members.iter().for_each(|member| eprintln!("false: {member}"));
    honesty.lost_by_aid.iter().for_each(|member| eprintln!("lost by an aid: {member}"));
    let (wrong, gross) = honesty.error_rates();
    for (label, figure) in [
        ("cases", cases.to_string()),
        ("recoveries", honesty.recoveries.to_string()),
        ("wrong files called sound", honesty.false_members.len().to_string()),
        ("members lost by an aid", honesty.lost_by_aid.len().to_string()),
        ("partial files with known bytes", honesty.partial.to_string()),
        ("  with any of those wrong", format!("{wrong:.1}%")),
        ("  with over 1% of those wrong", format!("{gross:.1}%")),
        ("bytes known, of the members that are not back", format!("{:.1}%", honesty.coverage())),
    ] {
        println!("  {label:<48}{figure:>7}");
    }
    honesty.false_members.is_empty() && honesty.lost_by_aid.is_empty()
}
