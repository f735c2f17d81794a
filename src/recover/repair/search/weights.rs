//! Gives the CRC of each edited stream without decoding the rest of it.
//!
//! A CRC is linear, and so is copying. So each byte of content has a *weight*: what a change to it
//! does to the CRC, through itself and through all later copies of it. Going through the tokens
//! from the last to the first, each copy hands its weights back to the bytes that it copies. An
//! edit then costs only as much as the few bytes that it changes.

use std::cmp::Reverse;
use std::ops::Range;

use super::crc_math::{by_a_byte, later};
use super::edit::{Edit, EditKind};
use super::parse::{Parse, expand};
use crate::format::crc::Crc32;
use crate::format::header::CrcAndSizes;

/// An edit after which the parse rejoins, and whose content has the stated size.
pub(super) struct Finalist {
    pub edit: Edit,
    /// The steps that it replaces.
    pub steps: Range<usize>,
    /// The step before which the stream then ends.
    pub end: usize,
}

/// What flipping `bits` of a byte does to the CRC. `weight` is what its top bit does.
fn effect(bits: u8, mut weight: u32) -> u32 {
    (0..8).rev().fold(0, |sum, bit| {
        let own = weight * u32::from(bits >> bit & 1);
        weight = later(weight);
        sum ^ own
    })
}

/// The weights for all edits that rejoin the parse at one step, the *cut*.
///
/// They are those of a model of the content, which has the stated size. Before the cut it is the
/// `guess`, and from there on it is what the parse's tokens make of that. An edit that rejoins at
/// the cut differs from the model only in the bytes just before it.
struct Weights<'a> {
    parse: &'a Parse<'a>,
    /// The unedited content, cut or padded to the stated size.
    guess: Vec<u8>,
    /// For each byte before the cut, what flipping its top bit does to the model's CRC.
    weights: Vec<u32>,
    /// The first step after the cut.
    cut: usize,
    /// Where the content of that step starts.
    position: usize,
    /// How the model's CRC differs from the stated one.
    error: u32,
}

impl<'a> Weights<'a> {
    /// With the cut at step `end`, the end of the content, where no byte has been copied yet.
    fn new(parse: &'a Parse<'a>, end: usize, sums: CrcAndSizes) -> Self {
        let size = sums.size as usize;
        let mut guess = parse.content.clone();
        guess.resize(size, 0);
        let (mut weights, mut weight) = (vec![0; size], 0x80);
        for slot in weights.iter_mut().rev() {
            weight = by_a_byte(later, weight);
            *slot = weight;
        }
        let error = Crc32::of(&guess).0 ^ sums.crc.0;
        Self { parse, guess, weights, cut: end, position: size, error }
    }

    /// Moves the cut back to `step`, whose content must start within the stated size.
    fn move_cut(&mut self, step: usize) {
        for pair in self.parse.steps[step..=self.cut].windows(2).rev() {
            let (start, distance) = (pair[0].start as usize, usize::from(pair[0].distance));
            for index in (start..pair[1].start as usize).rev() {
                self.position -= 1;
                let weight = self.weights[self.position];
                let byte = match self.position.checked_sub(distance) {
                    _ if distance == 0 => self.parse.content[index],
                    Some(from) => {
                        self.weights[from] ^= weight;
                        self.guess[from]
                    }
                    None => 0,
                };
                self.error ^= effect(byte ^ self.guess[self.position], weight);
            }
        }
        self.cut = step;
    }

    /// Whether the CRC is right with `new` as the bytes just before the cut.
    fn is_right_with(&self, new: &[u8]) -> bool {
        let start = self.position - new.len();
        let old = self.guess[start..].iter().zip(&self.weights[start..]);
        let changes = new.iter().zip(old).map(|(new, (old, weight))| effect(new ^ old, *weight));
        changes.fold(self.error, |error, change| error ^ change) == 0
    }
}

/// Those of the `finalists` that give the stated CRC. There can be several, as when two edits make
/// a match copy the same bytes from different places.
pub(super) fn winners(
    parse: &Parse<'_>,
    kind: EditKind,
    mut finalists: Vec<Finalist>,
    sums: CrcAndSizes,
) -> impl Iterator<Item = Edit> {
    // The cut only moves backwards, and each end needs weights of its own.
    finalists.sort_by_key(|it| Reverse((it.end, it.steps.end, it.edit.at)));
    let (mut current, mut new): (Option<(usize, Weights<'_>)>, _) = (None, Vec::new());
    finalists.into_iter().filter_map(move |Finalist { edit, steps, end }| {
        current.take_if(|(weighed_end, _)| *weighed_end != end);
        let (_, weights) = current.get_or_insert_with(|| (end, Weights::new(parse, end, sums)));
        weights.move_cut(steps.end);
        let before = &parse.content[..parse.steps[steps.start].start as usize];
        new.clear();
        parse.follow(steps.start, (edit, kind), |token| expand(token, before, &mut new));
        weights.is_right_with(&new).then_some(edit)
    })
}
