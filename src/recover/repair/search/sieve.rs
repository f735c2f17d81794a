//! Rules out changes to one byte of a Shrink stream, with nothing decoded.
//!
//! Shrink is LZW: each *code* names a byte or a *slot* of the table, and fills the next free slot.
//! An *escape* is the code that widens the codes or clears part of the table.
//!
//! Unless it makes or mars an escape, a changed byte alters one or two codes and leaves the others
//! in place. If some code names a slot that is not yet filled, the edit must mend the first such
//! code. Otherwise it must bring the content to its stated size, and that can be worked out. Until
//! the first partial clear, the slot filled after a code holds one byte more than that code. So a
//! change in a code's length counts once for itself, and once for each later code that descends
//! from its slot. That number is the code's *uses*.

use super::edit::{Edit, EditKind};
use super::run::DamagedStream;
use crate::codec::Method;
use crate::codec::shrink::codes::{self, End, PlacedCode};
use crate::codec::shrink::{ESCAPE, FIRST_SLOT};

/// Bounds the memory for a stream with no partial clear. PKZIP clears the table as soon as its
/// 8,192 slots are full, but other writers need not.
const MOST_CODES: usize = 1 << 20;

/// The codes of the damaged stream, and what an edit must do to them.
pub(super) struct Sieve<'a> {
    data: &'a [u8],
    codes: Vec<PlacedCode>,
    /// The length of each code's content, up to the first code that names an unfilled slot.
    lengths: Vec<i64>,
    need: Need,
}

/// What an edit that leaves the escapes alone must do.
enum Need {
    /// Change the code with this index, which is past the last if the fault is in an escape.
    Mend(usize),
    /// Make the content longer by `missing`.
    Size { missing: i64, uses: Vec<i64> },
}

/// The index of the code after which the slot `number` is filled. `None` for a byte.
fn origin(number: u16) -> Option<usize> {
    number.checked_sub(FIRST_SLOT).map(usize::from)
}

/// The number that `code` has once the `flipped` bits of the byte at `at` are changed. It must have
/// a bit in that byte.
fn edited(code: &PlacedCode, at: usize, flipped: u8) -> u16 {
    // The code may start up to 7 bits into the byte, so the shift goes 8 too far and then back.
    let within = u32::from(flipped) << (8 * at + 8 - code.bit as usize) >> 8;
    code.number ^ (within % (1 << code.width)) as u16
}

impl<'a> Sieve<'a> {
    /// `None` if it could rule nothing out.
    pub fn new(stream: DamagedStream<'a>, kind: EditKind) -> Option<Self> {
        let DamagedStream { data, format, sums, cipher: None, judge: None } = stream else {
            return None;
        };
        let keeps_places = matches!(kind, EditKind::Flip | EditKind::Replace);
        (keeps_places && format.method() == Method::SHRINK).then_some(())?;
        let (codes, end) = codes::read(data, MOST_CODES)?;
        let mut lengths: Vec<i64> = Vec::new();
        for code in &codes {
            match origin(code.number).map_or(Some(0), |origin| lengths.get(origin).copied()) {
                Some(before) => lengths.push(before + 1),
                None => break,
            }
        }
        let need = match end {
            _ if lengths.len() < codes.len() => Need::Mend(lengths.len()),
            End::BadEscape => Need::Mend(codes.len()),
            End::PartialClear => return None,
            End::Input => {
                let mut uses = vec![1; codes.len()];
                for (index, code) in codes.iter().enumerate().rev() {
                    if let Some(origin) = origin(code.number) {
                        uses[origin] += uses[index];
                    }
                }
                let missing = i64::try_from(sums.size).ok()? - lengths.iter().sum::<i64>();
                Need::Size { missing, uses }
            }
        };
        Some(Self { data, codes, lengths, need })
    }

    /// Those of the edits at index `at` that may give the right content.
    pub fn edits(&self, at: usize, kind: EditKind) -> impl Iterator<Item = Edit> {
        let touched = self.touched(at);
        kind.edits(self.data, at).filter(move |edit| {
            touched.is_none_or(|(first, codes)| self.allows(*edit, first, codes))
        })
    }

    /// The codes that the byte at `at` lies in, and the index of the first. `None` if any of its
    /// bits are in no code.
    fn touched(&self, at: usize) -> Option<(usize, &[PlacedCode])> {
        let (start, end) = (8 * at, 8 * at + 8);
        let end_of = |code: &PlacedCode| code.bit as usize + usize::from(code.width);
        let first = self.codes.partition_point(|code| end_of(code) <= start);
        let count = self.codes[first..].iter().take_while(|code| (code.bit as usize) < end).count();
        let codes = &self.codes[first..first + count];
        let is_covered = codes.first()?.bit as usize <= start && end_of(codes.last()?) >= end;
        is_covered.then_some((first, codes))
    }

    /// Whether `edit` may do what is needed. It lies in the `touched` codes, from index `first` on.
    fn allows(&self, edit: Edit, first: usize, touched: &[PlacedCode]) -> bool {
        let (at, flipped) = (edit.at, self.data[edit.at] ^ edit.byte.unwrap_or_default());
        if touched.iter().any(|code| edited(code, at, flipped) == ESCAPE) {
            return true;
        }
        // No code can name a slot that is filled after it.
        let mut origins = touched.iter().map(|code| origin(edited(code, at, flipped))).zip(first..);
        if origins.any(|(origin, index)| origin.is_some_and(|it| it >= index)) {
            return false;
        }
        let (missing, uses) = match &self.need {
            Need::Mend(index) => return (first..first + touched.len()).contains(index),
            Need::Size { missing, uses } => (*missing, uses),
        };
        // Of two codes, the second may name the slot of the first, before the edit or after it.
        let (mut gain, mut first_gain) = (0, 0);
        for (index, code) in (first..).zip(touched) {
            let inherited = |number| if origin(number) == Some(first) { first_gain } else { 0 };
            let new = edited(code, at, flipped);
            let length = origin(new).map_or(0, |it| self.lengths[it]) + 1 + inherited(new);
            gain += (length - self.lengths[index] - inherited(code.number)) * uses[index];
            first_gain = length - self.lengths[index];
        }
        gain == missing
    }
}

#[cfg(test)]
mod tests {
    use super::super::run::DecoderRun;
    use super::*;
    use crate::codec::compress;
    use crate::format::header::CrcAndSizes;

    fn stream(data: &[u8], size: u64) -> DamagedStream<'_> {
        let sums = CrcAndSizes { size, ..CrcAndSizes::default() };
        DamagedStream { data, format: Method::SHRINK.into(), sums, cipher: None, judge: None }
    }

    /// The size that all of `data` decodes to, if it has no fault.
    fn decoded_size(data: &[u8]) -> Option<u64> {
        let mut run = DecoderRun::new(stream(data, 1 << 20));
        run.feed(data);
        run.is_running().then(|| run.produced())
    }

    #[test]
    fn it_keeps_every_edit_that_gives_the_size_and_few_others() {
        let runs = b"aaaaaaaaaabababababaabbaabbbbbbbbbbabcabcabcaaaaab".to_vec();
        let with_widening = Vec::from_iter((0..700_u32).map(|it| (it * it / 7 % 61) as u8));
        for (content, kind) in [(runs, EditKind::Replace), (with_widening, EditKind::Flip)] {
            let data = compress(Method::SHRINK, &content).unwrap().into_bytes();
            let sizes = [-3, 0, 1, 4].map(|more| (content.len() as i64 + more) as u64);
            let sieves = sizes.map(|size| Sieve::new(stream(&data, size), kind).unwrap());
            let (mut right, mut kept) = (0, 0);
            for edit in (0..data.len()).flat_map(|at| kind.edits(&data, at)) {
                let Some((first, codes)) = sieves[0].touched(edit.at) else { continue };
                let mut edited = data.clone();
                edited[edit.at] = edit.byte.unwrap();
                let decoded = decoded_size(&edited);
                for (size, sieve) in sizes.iter().zip(&sieves) {
                    let is_kept = sieve.allows(edit, first, codes);
                    assert!(is_kept || decoded != Some(*size), "{edit:?} gives {size}");
                    right += usize::from(decoded == Some(*size));
                    kept += usize::from(is_kept);
                }
            }
            assert!(right > 100 && kept < right + right / 4, "{kept} kept, {right} right");
        }
    }
}
