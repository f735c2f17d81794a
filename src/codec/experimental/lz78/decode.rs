//! Spells each phrase from the dictionary.

use std::sync::Arc;

use super::{PHRASE_LIMIT, ROOT, code_width, mirror};
use crate::codec::decoder::DecoderKind;
use crate::codec::experimental::shared::expander::{Expand, Pause, Sink, decoder};
use crate::codec::experimental::shared::top_first::{Packer, peek};
use crate::codec::fault::{Fault, StreamFlaw};

/// A phrase as a link to an ancestor and the bits after it, so that spelling it takes one step
/// for each `TAIL_BITS`. The ancestor's node is in the top bits, and a 1 stands before the tail.
#[derive(Clone, Copy)]
struct Phrase(u64);

const TAIL_BITS: u32 = 42;

impl Phrase {
    const EMPTY: Self = Self(1);

    fn ancestor(self) -> u32 {
        (self.0 >> (TAIL_BITS + 1)) as u32
    }

    /// The bits after the ancestor, and how many they are.
    fn tail(self) -> (u64, u32) {
        let marked = self.0 & ((2 << TAIL_BITS) - 1);
        let width = marked.ilog2();
        (marked ^ 1 << width, width)
    }

    /// This phrase, which is at `node`, and one more bit.
    fn child(self, node: u32, bit: u64) -> Self {
        let (ancestor, (tail, width)) = match self.tail() {
            (_, TAIL_BITS) => (node, (0, 0)),
            tail => (self.ancestor(), tail),
        };
        Self(u64::from(ancestor) << (TAIL_BITS + 1) | 2 << width | tail << 1 | bit)
    }
}

const PAGE_SIZE: usize = 1024;

/// The phrases, by number. They take up to 8 MB, so copies share the full pages.
#[derive(Default)]
struct Dictionary {
    pages: Vec<Arc<[Phrase; PAGE_SIZE]>>,
    latest: Vec<Phrase>,
    /// Two bits for each node: which children it has. Damage soon repeats a phrase, and shows here.
    taken: Vec<u8>,
}

impl Clone for Dictionary {
    fn clone(&self) -> Self {
        Self { pages: self.pages.clone(), latest: self.latest.clone(), taken: self.taken.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        let pairs = self.pages.iter().zip(&source.pages);
        let common = pairs.take_while(|(ours, theirs)| Arc::ptr_eq(ours, theirs)).count();
        self.pages.truncate(common);
        self.pages.extend_from_slice(&source.pages[common..]);
        self.latest.clone_from(&source.latest);
        self.taken.clone_from(&source.taken);
    }
}

impl Dictionary {
    fn len(&self) -> u32 {
        (self.pages.len() * PAGE_SIZE + self.latest.len()) as u32
    }

    fn get(&self, node: u32) -> Phrase {
        let Some(number) = (node as usize).checked_sub(1) else { return Phrase::EMPTY };
        match self.pages.get(number / PAGE_SIZE) {
            Some(page) => page[number % PAGE_SIZE],
            None => self.latest[number % PAGE_SIZE],
        }
    }

    /// Adds the child of `parent` that ends in `bit`. Returns whether it was new.
    fn add(&mut self, parent: u32, bit: u64, phrase: Phrase) -> bool {
        if self.latest.is_empty() {
            self.taken.resize((self.pages.len() + 1) * PAGE_SIZE / 4, 0);
        }
        let (flags, flag) = (&mut self.taken[parent as usize / 4], 1 << (parent % 4 * 2) << bit);
        let is_new = *flags & flag == 0;
        *flags |= flag;
        self.latest.push(phrase);
        if self.len() == PHRASE_LIMIT {
            self.clone_from(&Self::default());
        } else if let Ok(page) = self.latest[..].try_into() {
            self.pages.push(Arc::new(page));
            self.latest.clear();
        }
        is_new
    }
}

pub(crate) const DECODER: DecoderKind = decoder::<Lz78>();

#[derive(Default)]
struct Lz78 {
    dictionary: Dictionary,
    packer: Packer,
    /// The bits of the input's first byte that are used.
    skip: usize,
}

impl Clone for Lz78 {
    fn clone(&self) -> Self {
        Self { dictionary: self.dictionary.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.dictionary.clone_from(&source.dictionary);
        (self.packer, self.skip) = (source.packer, source.skip);
    }
}

impl Expand for Lz78 {
    fn expand(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<Pause, Fault> {
        let mut position = self.skip;
        let mut outcome = self.expand_from(input, &mut position, sink);
        if outcome == Ok(Pause::Done) {
            let padding = position.next_multiple_of(8) - position;
            if (peek(input, position).leading_zeros() as usize) < padding {
                outcome = Err(StreamFlaw::Padding.into());
            }
            position += padding;
        }
        *input = &input[position / 8..];
        self.skip = position % 8;
        outcome
    }
}

impl Lz78 {
    fn expand_from(
        &mut self,
        input: &[u8],
        position: &mut usize,
        sink: &mut Sink,
    ) -> Result<Pause, Fault> {
        let mut ancestors = Vec::new();
        loop {
            if let Some(pause) = self.packer.pause(sink)? {
                return Ok(pause);
            }
            let number = self.dictionary.len();
            let width = code_width(number);
            if (*position + width as usize).div_ceil(8) > input.len() {
                return Ok(Pause::Starved);
            }
            let code = peek(input, *position) >> (u64::BITS - width);
            *position += width as usize;
            let (reference, bit) = ((code >> 1) as u32, code & 1);
            if reference > number {
                return Err(StreamFlaw::UnknownPhrase.into());
            }
            let parent = mirror(number, reference);
            let phrase = self.dictionary.get(parent).child(parent, bit);
            self.spell(phrase, &mut ancestors, sink)?;
            if !self.dictionary.add(parent, bit, phrase) && sink.missing() > 0 {
                return Err(StreamFlaw::RepeatedPhrase.into());
            }
        }
    }

    /// `stack` is empty, and only lends its memory.
    fn spell(
        &mut self,
        mut phrase: Phrase,
        stack: &mut Vec<Phrase>,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        while phrase.ancestor() != ROOT {
            stack.push(phrase);
            phrase = self.dictionary.get(phrase.ancestor());
        }
        loop {
            let (tail, width) = phrase.tail();
            self.packer.emit(tail, width, sink)?;
            let Some(next) = stack.pop() else { return Ok(()) };
            phrase = next;
        }
    }
}
