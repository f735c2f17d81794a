//! The strings that Shrink's codes stand for.
//!
//! A string is cut into pieces of 16 bytes. Its code holds the last piece, the *tail*, and names
//! the ancestor that spells all the pieces before that, the *stem*. With pieces of 4 bytes, the code
//! for `abcdef` would have the tail `ef`, and the code for `abcd` as its stem. So nearly every
//! string takes one copy to write, the longest takes one for each 16 bytes, and none depends on
//! earlier output. A slot with children is never freed, so a stem outlives all that name it.
//!
//! The exception is an *orphan*: a slot filled just after a clear has freed its parent. It keeps
//! only its last byte, and is spelled out when first used, from what its parent means by then.

use super::slots::{CODES, Code, Slots, Vacancies};
use crate::codec::bit_reader::{REFILL, bits_at, low_bits};
use crate::codec::fault::Fault;
use crate::codec::window::Writer;

const PIECE: usize = 16;

/// A code whose string is known and leaves room in its first piece.
#[derive(Clone, Copy)]
struct Short {
    code: Code,
    length: usize,
}

#[repr(align(16))]
pub(super) struct Table {
    tails: [[u8; PIECE]; CODES],
    /// 0 for the escape, a free slot, and an orphan not yet spelled out.
    lengths: [u16; CODES],
    /// Set only for strings longer than a piece.
    stems: [Code; CODES],
    slots: Slots,
    /// The last code taken, and the first byte of its string.
    previous: Option<(Code, u8)>,
}

impl Table {
    pub fn new() -> Box<Self> {
        let mut table = Box::new(Self {
            tails: [[0; PIECE]; CODES],
            lengths: [0; CODES],
            stems: [Code::new(0); CODES],
            slots: Slots::UNUSED,
            previous: None,
        });
        for byte in 0..=u8::MAX {
            table.tails[usize::from(byte)][0] = byte;
            table.lengths[usize::from(byte)] = 1;
        }
        table.slots.reset();
        table
    }

    pub fn reset(&mut self) {
        self.lengths[Code::FIRST_SLOT.index()..self.slots.used()].fill(0);
        self.slots.reset();
        self.previous = None;
    }

    /// Becomes `source`, at a cost that follows the slots in use.
    pub fn copy_from(&mut self, source: &Self) {
        let used = Code::FIRST_SLOT.index()..source.slots.used();
        self.tails[used.clone()].copy_from_slice(&source.tails[used.clone()]);
        self.stems[used.clone()].copy_from_slice(&source.stems[used.clone()]);
        let either = used.start..used.end.max(self.slots.used());
        self.lengths[either.clone()].copy_from_slice(&source.lengths[either]);
        self.slots.copy_from(&source.slots);
        self.previous = source.previous;
    }

    pub fn free_leaves(&mut self) {
        self.slots.free_leaves(&mut self.lengths);
    }

    #[inline]
    fn short(&self, code: Code) -> Option<Short> {
        let length = self.lengths[code.index()].into();
        (1..PIECE).contains(&length).then_some(Short { code, length })
    }

    /// The hot loop. It does what `take` does for as long as this code and the last are short and
    /// a slot is free, and returns how many codes it took. The first is at `bit` of `stream`.
    pub fn take_short_codes<const WIDTH: usize>(
        &mut self,
        stream: &[u8],
        bit: usize,
        output: &mut Writer<'_>,
    ) -> usize {
        let Some(mut last) = self.previous.and_then(|(code, _)| self.short(code)) else { return 0 };
        let mut taken = 0;
        output.locally(|output| {
            while let Some(mut vacancies) = self.slots.vacancies() {
                let start = bit + taken * WIDTH;
                let filled = self.fill::<WIDTH>(&mut vacancies, &mut last, stream, start, output);
                taken += self.slots.leave(vacancies) as usize;
                if filled.is_none() {
                    break;
                }
            }
        });
        self.previous = Some((last.code, self.tails[last.code.index()][0]));
        taken
    }

    /// Takes a short code for each of `vacancies`, or stops early with `None`.
    #[inline]
    fn fill<const WIDTH: usize>(
        &mut self,
        vacancies: &mut Vacancies,
        last: &mut Short,
        stream: &[u8],
        mut bit: usize,
        output: &mut Writer<'_>,
    ) -> Option<()> {
        let group = REFILL as usize / WIDTH;
        loop {
            let bits = bits_at(stream, bit)?;
            bit += group * WIDTH;
            for index in 0..group {
                let Some(slot) = vacancies.lowest() else { return Some(()) };
                // The slot gets all but its last byte first, so that the code may name it.
                self.slots.link(slot, last.code);
                self.tails[slot.index()] = self.tails[last.code.index()];
                self.lengths[slot.index()] = last.length as u16 + 1;
                let code = Code::new(low_bits(bits >> (index * WIDTH), WIDTH as u32));
                let Some(next) = self.short(code).filter(|_| output.has_room()) else {
                    self.lengths[slot.index()] = 0;
                    return None;
                };
                self.tails[slot.index()][last.length % PIECE] = self.tails[code.index()][0];
                output.place(0, self.tails[code.index()]);
                output.advance(next.length);
                vacancies.drop_lowest();
                *last = next;
            }
        }
    }

    /// Writes the string of any `code` but the escape, and gives the lowest free slot the last
    /// string with the first byte of this one added.
    #[inline]
    pub fn take(&mut self, code: Code, output: &mut Writer<'_>) -> Result<(), Fault> {
        let first = if self.resolve(code) {
            let first = self.spell(code, output);
            self.add(first);
            first
        } else {
            // KwKwK: only the slot about to be filled can give the code a meaning. Then its string
            // starts with the last one, and so with the same byte.
            self.add(self.previous.map_or(0, |(_, first)| first));
            if !self.resolve(code) {
                return Err(Fault::UndefinedCode(code.number()));
            }
            self.spell(code, output)
        };
        self.previous = Some((code, first));
        Ok(())
    }

    /// The last code taken, unless a clear has freed it since.
    pub fn previous(&self) -> Option<Code> {
        self.previous.map(|(code, _)| code).filter(|code| self.lengths[code.index()] != 0)
    }

    /// The slot that the next code fills.
    pub fn next_slot(&mut self) -> Option<Code> {
        self.slots.vacancies()?.lowest()
    }

    /// Whether `slot` stands for the string of `parent` with `byte` added.
    pub fn extends(&self, slot: Code, parent: Code, byte: u8) -> bool {
        let last = usize::from(self.lengths[slot.index()]).checked_sub(1);
        self.slots.parent(slot) == Some(parent)
            && last.is_some_and(|last| self.tails[slot.index()][last % PIECE] == byte)
    }

    /// Whether `code` stands for a string. An orphan does once its parent does.
    #[inline]
    fn resolve(&mut self, code: Code) -> bool {
        if self.lengths[code.index()] == 0
            && let Some(parent) = self.slots.parent(code)
        {
            self.define(code, parent, self.tails[code.index()][0]);
        }
        self.lengths[code.index()] != 0
    }

    #[inline]
    fn add(&mut self, byte: u8) {
        let Some((parent, _)) = self.previous else { return };
        let Some(mut vacancies) = self.slots.vacancies() else { return };
        let Some(slot) = vacancies.lowest() else { return };
        vacancies.drop_lowest();
        self.slots.leave(vacancies);
        self.slots.link(slot, parent);
        self.define(slot, parent, byte);
    }

    #[inline]
    fn define(&mut self, slot: Code, parent: Code, byte: u8) {
        let length = self.lengths[parent.index()];
        let place = usize::from(length) % PIECE;
        self.stems[slot.index()] = if place == 0 { parent } else { self.stems[parent.index()] };
        self.tails[slot.index()] = self.tails[parent.index()];
        self.tails[slot.index()][place] = byte;
        self.lengths[slot.index()] = if length == 0 { 0 } else { length + 1 };
    }

    /// Writes a known string from its last piece to its first, and returns its first byte.
    #[inline]
    fn spell(&self, mut code: Code, output: &mut Writer<'_>) -> u8 {
        let length = usize::from(self.lengths[code.index()]);
        for piece in (1..length.div_ceil(PIECE)).rev() {
            output.place(piece * PIECE, self.tails[code.index()]);
            code = self.stems[code.index()];
        }
        output.place(0, self.tails[code.index()]);
        output.advance(length);
        self.tails[code.index()][0]
    }
}
