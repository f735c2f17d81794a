//! Compares two copies of a member's data of which one or both have lost or gained bytes.
//!
//! As `diff` does with lines, it follows both while they agree, and after a difference looks for
//! the nearest place where they agree again. Each copy's bytes in between are one version.

use super::Piece;
use super::plan::{Plan, Version};
use super::vote::FILLER_DOUBT;

/// Copies that agree on so many bytes in a row are taken to be in step.
const PROBE: usize = 16;
/// For being the shorter version in a copy that is too short, or the longer in one too long.
const LENGTH_DOUBT: u32 = 4;

/// The choices between `pieces[0]` and `pieces[1]` for data of `length`. Not all have that length.
pub(super) fn plan(pieces: [&Piece; 2], length: usize) -> Plan {
    let [a, b] = [&*pieces[0].bytes, &*pieces[1].bytes];
    let tail = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    let aligner = Aligner::new(&a[..a.len() - tail], &b[..b.len() - tail]);
    let (mut stretches, mut at) = (Vec::new(), [0, 0]);
    loop {
        let shared = aligner.agreement(at);
        stretches.push(vec![Version::of(0, at[0]..at[0] + shared, 0)]);
        let from = at.map(|at| at + shared);
        at = aligner.next_in_step(from);
        if at == from {
            break;
        }
        let version = |side: usize| {
            let (piece, range) = (&pieces[side], from[side]..at[side]);
            let trend = range.len().cmp(&(at[1 - side] - from[1 - side]));
            let explains_length = trend.is_ne() && trend == piece.bytes.len().cmp(&length);
            let is_filler = !range.is_empty() && piece.is_filler(piece.start + range.start);
            let doubt =
                u32::from(explains_length) * LENGTH_DOUBT + u32::from(is_filler) * FILLER_DOUBT;
            Version::of(side, range, doubt)
        };
        let mut versions = vec![version(0), version(1)];
        // Copies that have lost neighbouring runs differ in one place, and each has half of it.
        if a.len() < length && b.len() < length && at[0] > from[0] && at[1] > from[1] {
            let both = |first: usize| Version {
                slices: [version(first).slices, version(1 - first).slices].concat(),
                doubt: LENGTH_DOUBT,
            };
            versions.extend([both(0), both(1)]);
        }
        stretches.push(versions);
    }
    stretches.push(vec![Version::of(0, a.len() - tail..a.len(), 0)]);
    Plan::new(stretches)
}

struct Aligner<'a> {
    a: &'a [u8],
    b: &'a [u8],
    /// `b` cut into probes, each with its position, sorted.
    probes: Vec<(&'a [u8], usize)>,
}

impl<'a> Aligner<'a> {
    fn new(a: &'a [u8], b: &'a [u8]) -> Self {
        let mut probes = Vec::from_iter(b.chunks_exact(PROBE).zip((0..).step_by(PROBE)));
        // A run of one byte is found anywhere, and so tells nothing.
        probes.retain(|(probe, _)| probe.iter().any(|byte| *byte != probe[0]));
        probes.sort();
        Self { a, b, probes }
    }

    fn agreement(&self, [in_a, in_b]: [usize; 2]) -> usize {
        self.a[in_a..].iter().zip(&self.b[in_b..]).take_while(|(a, b)| a == b).count()
    }

    /// The positions where both agree again, passing over the fewest bytes, or else their ends.
    fn next_in_step(&self, [from_a, from_b]: [usize; 2]) -> [usize; 2] {
        let mut best = [self.a.len(), self.b.len()];
        for (in_a, probe) in (from_a..).zip(self.a[from_a..].windows(PROBE)) {
            if in_a + from_b >= best[0] + best[1] {
                break;
            }
            let level = from_b + (in_a - from_a);
            let level = self.b.get(level..level + PROBE).filter(|it| *it == probe).map(|_| level);
            let next = self.probes.get(self.probes.partition_point(|it| *it < (probe, from_b)));
            let shifted = next.filter(|(found, _)| *found == probe).map(|(_, in_b)| *in_b);
            for in_b in level.into_iter().chain(shifted) {
                if in_a + in_b < best[0] + best[1] {
                    best = [in_a, in_b];
                }
            }
        }
        let before = self.a[from_a..best[0]].iter().rev().zip(self.b[from_b..best[1]].iter().rev());
        let shared = before.take_while(|(a, b)| a == b).count();
        best.map(|at| at - shared)
    }
}
