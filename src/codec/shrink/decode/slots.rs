//! Which of Shrink's slots are free, and which a partial clear frees.
//!
//! A clear frees the *leaves*, the slots with no child. After many codes, as in real streams, one
//! pass over the table finds them most cheaply. But a stream may clear after every code, and then
//! a clear must not cost such a pass. For that case each slot counts its children, and a clear
//! looks only at the groups of slots in which something changed.

use std::iter;

use crate::codec::shrink;

pub(super) const CODES: usize = 8192;
/// The slots that one word of a bit set covers.
const WORD: usize = 64;
const WORDS: usize = CODES / WORD;
/// The words that one bit of `Slots::changed` covers.
const GROUP: usize = WORDS / 64;
/// So many codes pay for a pass over the table.
const MANY_CODES: u32 = 256;

/// A byte below 256, the escape, or a slot of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Code(u16);

impl Code {
    pub const ESCAPE: Self = Self(shrink::ESCAPE);
    pub const FIRST_SLOT: Self = Self(shrink::FIRST_SLOT);

    #[inline]
    pub fn new(number: usize) -> Self {
        Self(number as u16)
    }

    pub fn number(self) -> u16 {
        self.0
    }

    /// The number, in a form that needs no bounds check.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize % CODES
    }
}

/// Free slots that lie close together, from the lowest up.
#[derive(Clone, Copy)]
pub(super) struct Vacancies {
    word: usize,
    bits: u64,
}

impl Vacancies {
    #[inline]
    pub fn lowest(self) -> Option<Code> {
        let slot = || self.word % WORDS * WORD + self.bits.trailing_zeros() as usize % WORD;
        (self.bits != 0).then(|| Code::new(slot()))
    }

    #[inline]
    pub fn drop_lowest(&mut self) {
        self.bits &= self.bits.wrapping_sub(1);
    }
}

pub(super) struct Slots {
    parents: [Code; CODES],
    /// How many of the `counted` slots name each code as their parent.
    children: [u16; CODES],
    counted: [u64; WORDS],
    /// Whether any slot is counted, which in real streams none is.
    has_counts: bool,
    free: [u64; WORDS],
    /// How many slots were filled since the last clear.
    filled: u32,
    /// No word before this one has a free slot.
    cursor: usize,
    /// The groups in which a slot was filled or lost a child since the last clear.
    changed: u64,
    /// No word from this one on was used since the reset.
    top: usize,
}

impl Slots {
    pub const UNUSED: Self = Self {
        parents: [Code(0); CODES],
        children: [0; CODES],
        counted: [0; WORDS],
        has_counts: false,
        free: [0; WORDS],
        filled: 0,
        cursor: 0,
        changed: 0,
        top: 0,
    };

    pub fn reset(&mut self) {
        let first = Code::FIRST_SLOT.index();
        self.forget_counts();
        self.cursor = first / WORD;
        self.free[self.cursor..].fill(u64::MAX);
        self.free[self.cursor] <<= first % WORD;
        (self.filled, self.changed, self.top) = (0, 0, self.cursor + 1);
    }

    fn forget_counts(&mut self) {
        if std::mem::take(&mut self.has_counts) {
            let used = self.used();
            self.children[..used].fill(0);
            self.counted[..self.top].fill(0);
        }
        // The escape shares a word with slots, and must never pass for a leaf.
        self.children[Code::ESCAPE.index()] = 1;
    }

    /// All codes from this one on are as a reset leaves them.
    pub fn used(&self) -> usize {
        self.top * WORD
    }

    pub fn copy_from(&mut self, source: &Self) {
        let used = self.used().max(source.used());
        self.parents[..used].copy_from_slice(&source.parents[..used]);
        self.children[..used].copy_from_slice(&source.children[..used]);
        (self.counted, self.free, self.filled) = (source.counted, source.free, source.filled);
        self.has_counts = source.has_counts;
        (self.cursor, self.changed, self.top) = (source.cursor, source.changed, source.top);
    }

    /// The parent of a slot, unless the slot is free.
    pub fn parent(&self, slot: Code) -> Option<Code> {
        let is_free = self.free[slot.index() / WORD] >> (slot.index() % WORD) & 1 == 1;
        (!is_free).then(|| self.parents[slot.index()])
    }

    /// The lowest free slots. The caller fills some, and gives the rest to `leave`.
    #[inline]
    pub fn vacancies(&mut self) -> Option<Vacancies> {
        while *self.free.get(self.cursor)? == 0 {
            self.cursor += 1;
        }
        self.changed |= 1 << (self.cursor / GROUP);
        self.top = self.top.max(self.cursor + 1);
        Some(Vacancies { word: self.cursor, bits: self.free[self.cursor] })
    }

    #[inline]
    pub fn link(&mut self, slot: Code, parent: Code) {
        self.parents[slot.index()] = parent;
    }

    /// Returns how many were filled.
    #[inline]
    pub fn leave(&mut self, vacancies: Vacancies) -> u32 {
        let free = &mut self.free[vacancies.word % WORDS];
        let filled = (*free ^ vacancies.bits).count_ones();
        *free = vacancies.bits;
        self.filled += filled;
        filled
    }

    /// Frees every slot that has no child, and sets its entry in `lengths` to 0.
    pub fn free_leaves(&mut self, lengths: &mut [u16; CODES]) {
        if std::mem::take(&mut self.filled) >= MANY_CODES {
            self.free_by_pass(lengths);
        } else {
            self.free_by_counts(lengths);
        }
    }

    /// It only marks the parents: counting makes each step wait for the one before.
    fn free_by_pass(&mut self, lengths: &mut [u16; CODES]) {
        self.forget_counts();
        let (first, used) = (Code::ESCAPE.index(), self.used());
        for word in first / WORD..self.top {
            ones(self.free[word]).for_each(|bit| self.parents[word * WORD + bit] = Code(0));
        }
        let mut is_leaf = [1; CODES];
        is_leaf[first] = 0;
        for parent in &self.parents[first..used] {
            is_leaf[parent.index()] = 0;
        }
        for (length, is_leaf) in lengths[first..used].iter_mut().zip(&is_leaf[first..used]) {
            *length &= u16::from(*is_leaf).wrapping_sub(1);
        }
        for word in first / WORD..self.top {
            self.free[word] |= gather(&is_leaf.as_chunks().0[word]);
        }
        (self.cursor, self.changed) = (first / WORD, u64::MAX);
    }

    fn free_by_counts(&mut self, lengths: &mut [u16; CODES]) {
        self.has_counts = true;
        // The bytes come before the escape, in groups of their own.
        let groups = self.changed & u64::MAX << (Code::ESCAPE.index() / WORD / GROUP);
        let words = ones(groups).flat_map(|group| group * GROUP..(group + 1) * GROUP);
        for word in words.clone() {
            for bit in ones(!self.free[word] & !self.counted[word]) {
                self.children[self.parents[word * WORD + bit].index()] += 1;
            }
        }
        // All leaves are found first: a slot whose last child goes now stays until the next clear.
        let mut leaves = [0; WORDS];
        for word in words.clone() {
            leaves[word] = zeros(&self.children.as_chunks().0[word]) & !self.free[word];
            self.counted[word] = !self.free[word] & !leaves[word];
        }
        self.changed = 0;
        for word in words.filter(|&word| leaves[word] != 0) {
            self.free[word] |= leaves[word];
            self.cursor = self.cursor.min(word);
            for slot in ones(leaves[word]).map(|bit| word * WORD + bit) {
                lengths[slot] = 0;
                let parent = self.parents[slot].index();
                self.children[parent] -= 1;
                self.changed |= 1 << (parent / WORD / GROUP);
            }
        }
    }
}

/// The positions of the set bits.
#[inline]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> + Clone {
    iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(position)
    })
}

/// A bit for each count that is zero.
#[inline]
fn zeros(counts: &[u16; WORD]) -> u64 {
    gather(&counts.map(|count| u8::from(count == 0)))
}

/// A bit for each flag, which is 0 or 1.
#[inline]
fn gather(flags: &[u8; WORD]) -> u64 {
    /// Multiplying by this gathers the lowest bit of each byte in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let eights = flags.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight));
    eights.rfold(0, |bits, eight| bits << 8 | eight.wrapping_mul(GATHER) >> 56)
}
