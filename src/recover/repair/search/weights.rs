//! Gives the CRC of each edited stream without decoding the rest of it.
//!
//! A CRC is linear, and so is copying. So each byte of content has a *weight*: what a change to it
//! does to the CRC, through itself and through all later copies of it. Going through the tokens
//! from the last to the first, each copy hands its weights back to the bytes that it copies. An
//! edit then costs only as much as the few bytes that it changes.

use std::cmp::Reverse;
use std::ops::Range;

use super::crc_math::later;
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

/// The content as a fixed guess up to a *cut*, and as the parse's tokens make it from there on.
struct Weights<'a> {
    parse: &'a Parse<'a>,
    guess: Vec<u8>,
    weights: Vec<u32>,
    /// The first step after the cut.
    cut: usize,
    /// Where the content of that step starts.
    position: usize,
    /// How the CRC of that content differs from the stated one.
    error: u32,
}

impl<'a> Weights<'a> {
    fn new(parse: &'a Parse<'a>, end: usize, sums: CrcAndSizes) -> Self {
        let size = sums.size as usize;
        let mut guess = parse.content.clone();
        guess.resize(size, 0);
        let (mut weights, mut weight) = (vec![0; size], 0x80);
        for slot in weights.iter_mut().rev() {
            weight = (0..8).fold(weight, |weight, _| later(weight));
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

/// Those of the `finalists` that give the stated CRC. Edits that differ only in which of two equal
/// stretches they copy from both do.
pub(super) fn winners(
    parse: &Parse<'_>,
    kind: EditKind,
    mut finalists: Vec<Finalist>,
    sums: CrcAndSizes,
) -> impl Iterator<Item = Edit> {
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
