//! The strings that Shrink's codes stand for.

use std::hint::select_unpredictable;

use crate::codec::fault::Fault;
use crate::codec::window::Writer;

const CODES: usize = 8192;
const FIRST_SLOT: usize = 257;
const WORDS: usize = CODES / 64;
const PIECE: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Code(u16);

impl Code {
    pub const ESCAPE: Self = Self(256);

    pub fn new(number: usize) -> Self {
        Self(number as u16)
    }

    fn index(self) -> usize {
        usize::from(self.0) % CODES
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    tail: u64,
    length: u16,
    stem: Code,
    parent: Code,
    first: u8,
}

impl Entry {
    #[inline(always)]
    fn extended(self, code: Code, byte: u8) -> Self {
        let used = usize::from(self.length) % PIECE;
        let (tail, stem) = select_unpredictable(used == 0, (0, code), (self.tail, self.stem));
        let tail = tail | u64::from(byte) << (8 * used);
        Self { tail, length: self.length + 1, stem, parent: code, first: self.first }
    }
}

#[derive(Clone)]
pub(super) struct Table {
    entries: Box<[Entry; CODES]>,
    children: [u16; CODES],
    free: [u64; WORDS],
    word: usize,
    suspects: Vec<Code>,
    top: usize,
}

impl Default for Table {
    fn default() -> Self {
        let mut entries = Box::new([Entry::default(); CODES]);
        for (byte, entry) in (0..=u8::MAX).zip(entries.iter_mut()) {
            *entry = Entry { tail: byte.into(), length: 1, first: byte, ..Entry::default() };
        }
        let (children, free) = ([0; CODES], [0; WORDS]);
        Self { entries, children, free, word: 0, suspects: Vec::new(), top: FIRST_SLOT }
    }
}

impl Table {
    pub fn reset(&mut self) {
        self.entries[FIRST_SLOT..self.top].fill(Entry::default());
        self.children[..self.top].fill(0);
        self.word = FIRST_SLOT / 64;
        self.free[self.word..].fill(u64::MAX);
        self.free[self.word] <<= FIRST_SLOT % 64;
        self.suspects.clear();
        self.top = FIRST_SLOT;
    }

    #[inline(always)]
    fn claim(&mut self) -> Option<Code> {
        loop {
            let word = self.free.get_mut(self.word)?;
            if *word != 0 {
                let slot = self.word * 64 + word.trailing_zeros() as usize;
                *word &= *word - 1;
                self.top = self.top.max(slot + 1);
                self.suspects.push(Code::new(slot));
                return Some(Code::new(slot));
            }
            self.word += 1;
        }
    }

    fn is_free(&self, code: Code) -> bool {
        self.free[code.index() / 64] >> (code.index() % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn take(&mut self, previous: Option<Code>, code: Code) -> Result<(), Fault> {
        if let Some(previous) = previous
            && let Some(slot) = self.claim()
        {
            let (parent, entry) = (self.entries[previous.index()], self.entries[code.index()]);
            let adopted = self.entries[entry.parent.index()].first;
            let byte = match entry.length {
                0 if code == slot || entry.parent == slot => parent.first,
                0 => adopted,
                _ => entry.first,
            };
            self.children[previous.index()] = self.children[previous.index()].wrapping_add(1);
            self.entries[slot.index()] = match parent.length {
                0 => Entry { tail: byte.into(), parent: previous, ..Entry::default() },
                _ => parent.extended(previous, byte),
            };
        }
        let entry = self.entries[code.index()];
        if entry.length == 0 {
            let parent = self.entries[entry.parent.index()];
            if self.is_free(code) || parent.length == 0 {
                return Err(Fault::UndefinedCode(code.0));
            }
            self.entries[code.index()] = parent.extended(entry.parent, entry.tail as u8);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn spell(&self, code: Code, output: &mut Writer<'_>) {
        let mut entry = &self.entries[code.index()];
        let length = usize::from(entry.length);
        let mut offset = (length - 1) / PIECE * PIECE;
        output.place(offset, entry.tail);
        while offset > 0 {
            offset -= PIECE;
            entry = &self.entries[entry.stem.index()];
            output.place(offset, entry.tail);
        }
        output.advance(length);
    }

    pub fn free_leaves(&mut self) {
        let mut leaves = std::mem::take(&mut self.suspects);
        leaves.retain(|code| self.children[code.index()] == 0);
        leaves.retain_mut(|code| {
            let slot = code.index();
            self.entries[slot].length = 0;
            self.free[slot / 64] |= 1 << (slot % 64);
            self.word = self.word.min(slot / 64);
            *code = self.entries[slot].parent;
            let children = &mut self.children[code.index()];
            *children = children.wrapping_sub(1);
            *children == 0 && code.index() >= FIRST_SLOT && !self.is_free(*code)
        });
        self.suspects = leaves;
    }
}
