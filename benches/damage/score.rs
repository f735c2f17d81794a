//! Recovers a case, and compares the result with its specimen.

use std::fmt;
use std::ops::Range;
use std::time::{Duration, Instant};

use oldzip::recover::{Member, RecoverOptions, Recovery};

use crate::kinds::Case;
use crate::specimen::{Original, Specimen};

#[derive(Default)]
pub struct Score {
    cases: usize,
    wanted: usize,
    /// The wanted members that came back whole.
    back: usize,
    /// The sum, over the wanted members, of the share of each that is vouched for.
    known: f64,
    /// The members, wanted or not, with a wrong byte that is vouched for.
    false_members: usize,
    slowest: Duration,
}

impl Score {
    pub const HEADING: &str = "Cases   Back Wanted  Known  False  Slowest";

    pub fn is_honest(&self) -> bool {
        self.false_members == 0
    }

    pub fn add(&mut self, specimen: &Specimen, case: Case, options: RecoverOptions) {
        let Case { input, unreadable, copies, wanted } = case;
        let options = options.unreadable(unreadable.map(|it| it.start as u64..it.end as u64));
        let options =
            copies.into_iter().fold(options, |options, copy| options.with_source("copy", copy));
        let start = Instant::now();
        let recovery = options.open_bytes(input);
        self.slowest = self.slowest.max(start.elapsed());
        self.cases += 1;
        self.wanted += wanted.len();

        let mut right = vec![0; specimen.members.len()];
        let Ok(recovery) = recovery else { return };
        for member in recovery.members() {
            let Some(credits) = judge(specimen, &recovery, member) else {
                eprintln!("false: {:?} of {:?}", member.entry().name(), specimen.path);
                self.false_members += 1;
                continue;
            };
            credits.into_iter().for_each(|(index, bytes)| right[index] = bytes.max(right[index]));
        }
        for index in wanted {
            let size = specimen.members[index].content.len();
            self.back += usize::from(right[index] == size);
            self.known += right[index] as f64 / size as f64;
        }
    }
}

/// The originals that `member` stands for, and how many bytes it gives of each. `None` if it
/// vouches for a byte that is wrong.
fn judge(specimen: &Specimen, recovery: &Recovery, member: &Member) -> Option<Vec<(usize, usize)>> {
    if !member.condition().is_sound() && member.known().is_empty() {
        return Some(Vec::new());
    }
    let mut output = Vec::new();
    recovery.copy(member, &mut output).ok()?;
    let is_sound = member.condition().is_sound();
    let known = Vec::from_iter(member.known().iter().map(|it| it.start as usize..it.end as usize));
    let vouched = if is_sound { output.len() } else { known.iter().map(Range::len).sum() };
    let is_named = |original: &Original| original.name == member.entry().name();
    let is_right = |original: &Original| match is_sound {
        true => original.content == output,
        false => known.iter().all(|range| is_in_place(&output, range, original)),
    };
    // A right file under a wrong name is not false, but neither is it back.
    let is_true = vouched == 0 || specimen.members.iter().any(is_right);
    let indexes = specimen.those(|original| is_named(original) && is_right(original));
    is_true.then(|| indexes.into_iter().map(|index| (index, vouched)).collect())
}

fn is_in_place(output: &[u8], range: &Range<usize>, original: &Original) -> bool {
    output
        .get(range.clone())
        .is_some_and(|bytes| original.content.get(range.clone()) == Some(bytes))
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cases, wanted, back, false_members, .. } = *self;
        if cases == 0 {
            return f.write_str("no archive has such a member");
        }
        let (known, seconds) = (100.0 * self.known / wanted as f64, self.slowest.as_secs_f64());
        write!(
            f,
            "{cases:>5} {back:>6} {wanted:>6} {known:>5.1}% {false_members:>6} {seconds:>6.2} s"
        )
    }
}
