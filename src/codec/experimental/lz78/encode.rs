//! Finds the phrases first, and numbers them afterwards.
//!
//! The tree outgrows the processor's caches, so a walk from node to node would wait for memory at
//! every bit. Here the tree is cut into twigs four levels deep, each a bitmap in a hash table. A
//! twig's slot follows from the input alone, so the processor fetches all the twigs of a phrase at
//! once. Node numbers are not needed until the phrases are written, in a loop that never waits.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};

use super::{PHRASE_LIMIT, ROOT, code_width, mirror};
use crate::codec::decoder::InputState;
use crate::codec::encoder::{EncodeError, EncoderKind};
use crate::codec::experimental::shared::chunks::{BufferedOutput, buffered, with_lookahead};
use crate::codec::experimental::shared::top_first::{Packer, peek};

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(|input, output, compression| {
    // The length, as far as it bears on the size of the table.
    let length = io::copy(&mut io::Read::take(&mut *input, MOST_SLOTS as u64), &mut io::sink())?;
    input.restart()?;
    buffered(output, compression, |output| {
        let mut parser = Parser::new(length as usize, output);
        with_lookahead(input, |chunk, input_state| parser.parse(chunk, input_state))?;
        Ok(parser.finish()?)
    })
});

const TWIG_DEPTH: usize = 4;
/// A twig needs phrases of its own: its first, and its stem. It shares the stem's parent with at
/// most one other twig, and that one's parent with three. So there are 2.75 phrases or more to each
/// twig, and they are longer than a byte: the table is at most three quarters full.
const MOST_SLOTS: usize = PHRASE_LIMIT as usize / 2;
/// How many phrases go through each step of numbering together.
const BATCH: usize = 512;

/// A node, as its twig's slot and its path in the twig: a 1, and then up to four bits.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct TablePlace(u32);

impl TablePlace {
    const ROOT: Self = Self(0);

    fn new(slot: usize, path: u32) -> Self {
        Self((slot as u32) << 5 | path)
    }

    fn slot(self) -> usize {
        self.0 as usize >> 5
    }

    fn path(self) -> u32 {
        self.0 % 32
    }
}

#[derive(Clone, Copy, Default)]
struct Twig {
    /// A bit for each path that is a phrase. None is set in a free slot.
    paths: u32,
    /// The node that it grows from.
    stem: TablePlace,
}

impl Twig {
    fn has(self, path: u32) -> bool {
        self.paths >> path & 1 != 0
    }
}

struct Parser<'a, 'b> {
    twigs: Vec<Twig>,
    twig_count: usize,
    phrases: Vec<TablePlace>,
    /// The phrase so far, and the hash of its bits.
    prefix: (TablePlace, u64),
    /// Random, so that no input can be made to crowd the table. The output does not depend on it.
    seed: u64,
    /// The bits of the chunk's first byte that are used.
    skip: usize,
    packer: Packer,
    output: &'a mut BufferedOutput<'b>,
}

impl<'a, 'b> Parser<'a, 'b> {
    fn new(length: usize, output: &'a mut BufferedOutput<'b>) -> Self {
        let seed = RandomState::new().hash_one(length);
        Self {
            twigs: vec![Twig::default(); length.max(16).next_power_of_two()],
            twig_count: 0,
            phrases: Vec::new(),
            prefix: (TablePlace::ROOT, seed),
            seed,
            skip: 0,
            packer: Packer::default(),
            output,
        }
    }

    /// Returns the bytes used.
    fn parse(&mut self, chunk: &[u8], input_state: InputState) -> Result<usize, EncodeError> {
        let (mut position, end) = (self.skip, 8 * chunk.len());
        let reserve = if input_state == InputState::More { TWIG_DEPTH - 1 } else { 0 };
        let (mut node, mut hash) = self.prefix;
        while end - position > reserve {
            let depth = TWIG_DEPTH.min(end - position);
            let path = 1 << depth | (peek(chunk, position) >> (64 - depth)) as u32;
            let slot = self.find(node, hash);
            let twig = self.twigs[slot];
            if twig.has(path) {
                hash = (hash.rotate_left(29) ^ u64::from(path)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                (node, position) = (TablePlace::new(slot, path), position + depth);
            } else {
                let unused = (1..TWIG_DEPTH).filter(|&up| path >> up > 1 && !twig.has(path >> up));
                let unused = unused.count();
                self.add(node, TablePlace::new(slot, path >> unused))?;
                (node, hash, position) = (TablePlace::ROOT, self.seed, position + depth - unused);
            }
        }
        (self.prefix, self.skip) = ((node, hash), position % 8);
        Ok(position / 8)
    }

    /// The slot of the twig that grows from `stem`, or the free one where it belongs.
    #[inline]
    fn find(&self, stem: TablePlace, hash: u64) -> usize {
        let mask = self.twigs.len() - 1;
        let mut slot = (hash >> 40) as usize & mask;
        while (self.twigs[slot].stem != stem) & (self.twigs[slot].paths != 0) {
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[inline]
    fn add(&mut self, stem: TablePlace, phrase: TablePlace) -> Result<(), EncodeError> {
        let twig = &mut self.twigs[phrase.slot()];
        self.twig_count += usize::from(twig.paths == 0);
        twig.stem = stem;
        twig.paths |= 1 << phrase.path();
        self.phrases.push(phrase);
        if self.phrases.len() == PHRASE_LIMIT as usize {
            self.write_phrases()?;
            self.twigs.fill(Twig::default());
            self.twig_count = 0;
        }
        // Only an input that has grown can fill the table.
        if self.twig_count == self.twigs.len() { Err(EncodeError::InputChanged) } else { Ok(()) }
    }

    /// Each step is a short loop of its own, so that many of its loads are under way at once.
    fn write_phrases(&mut self) -> io::Result<()> {
        let ranks = Ranks::of(&self.twigs);
        let mut nodes = vec![ROOT; self.phrases.len() + 1];
        let mut number = 0;
        for batch in self.phrases.chunks(BATCH) {
            let parents: Vec<TablePlace> =
                batch.iter().map(|&phrase| self.parent(phrase)).collect();
            let (ranks, mut parents) = (ranks.look_up(batch), ranks.look_up(&parents));
            for ((node, rank), parent) in (number + 1..).zip(ranks).zip(&mut parents) {
                *parent = nodes[*parent as usize];
                nodes[rank as usize] = node;
            }
            for (phrase, parent) in batch.iter().zip(parents) {
                let code = mirror(number, parent) << 1 | (phrase.path() % 2);
                let (bytes, complete) = self.packer.push(code.into(), code_width(number));
                self.output.write_all(&bytes[..complete])?;
                number += 1;
            }
        }
        self.phrases.clear();
        Ok(())
    }

    fn parent(&self, phrase: TablePlace) -> TablePlace {
        let (stem, path) = (self.twigs[phrase.slot()].stem, phrase.path() / 2);
        std::hint::select_unpredictable(path == 1, stem, TablePlace::new(phrase.slot(), path))
    }

    fn finish(mut self) -> io::Result<()> {
        if self.prefix.0 != TablePlace::ROOT {
            self.phrases.push(self.prefix.0);
        }
        self.write_phrases()?;
        self.output.write_all(self.packer.finish().as_slice())
    }
}

/// Numbers the nodes of a finished tree without gaps. For each slot: its twig's paths, and the
/// nodes before it. The root counts as path 0 of slot 0.
struct Ranks(Vec<(u32, u32)>);

impl Ranks {
    fn of(twigs: &[Twig]) -> Self {
        let mut total = 0;
        let entry = |(slot, twig): (usize, &Twig)| {
            let (paths, before) = (twig.paths | u32::from(slot == 0), total);
            total += paths.count_ones();
            (paths, before)
        };
        Self(twigs.iter().enumerate().map(entry).collect())
    }

    fn look_up(&self, places: &[TablePlace]) -> Vec<u32> {
        let entries: Vec<(u32, u32)> = places.iter().map(|place| self.0[place.slot()]).collect();
        let rank = |((paths, before), place): ((u32, u32), &TablePlace)| {
            before + (paths & ((1 << place.path()) - 1)).count_ones()
        };
        entries.into_iter().zip(places).map(rank).collect()
    }
}
