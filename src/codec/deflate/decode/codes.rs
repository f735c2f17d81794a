//! The two prefix codes of a Deflate block, and what their symbols mean (RFC 1951 3.2.5).
//!
//! A length or distance symbol stands for a *base*, to which some *extra bits* after its code are
//! added. A table entry holds all of that, so one look-up and one shift take the whole field.

use std::sync::LazyLock;

use crate::codec::bit_reader::{Lookahead, low_bits};
use crate::codec::canonical::{Canonical, Coverage, Polarity};
use crate::codec::fault::Fault;

/// The sizes of the two alphabets. The last two symbols of each may have a code, but no use.
pub(in crate::codec) const LITERAL_SYMBOLS: usize = 288;
pub(in crate::codec) const DISTANCE_SYMBOLS: usize = 32;
pub(in crate::codec) const END_OF_BLOCK: usize = 256;

/// The codes of every fixed block (RFC 1951 3.2.6).
pub(in crate::codec) static FIXED: LazyLock<Codes> = LazyLock::new(|| {
    let mut widths = [8; LITERAL_SYMBOLS];
    widths[144..256].fill(9);
    widths[256..280].fill(7);
    let mut codes = Codes::default();
    codes.assign(&widths, &[5; DISTANCE_SYMBOLS]).expect("the fixed codes are complete");
    codes
});

/// From the lowest byte up: the width of the code with its extra bits; that of the code alone,
/// under two flags; and in two bytes, the literal or the base.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry(u32);

impl Entry {
    const LITERAL: u32 = 1 << 15;
    /// Neither a literal nor a base.
    const SPECIAL: u32 = 1 << 14;
    /// No code that fits the table.
    const ABSENT: Self = Self(Self::SPECIAL);
    const UNUSABLE: Self = Self(Self::SPECIAL);
    const END: Self = Self(Self::SPECIAL | 1 << 16);

    const fn number(base: usize, extra_width: usize) -> Self {
        Self((base << 16 | extra_width) as u32)
    }

    #[inline(always)]
    fn with_code_width(self, width: u32) -> Self {
        Self(self.0 + width * 0x101)
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & Self::LITERAL != 0
    }

    #[inline(always)]
    pub fn is_special(self) -> bool {
        self.0 & Self::SPECIAL != 0
    }

    #[inline(always)]
    pub fn is_end(self) -> bool {
        self.0 & !0x3fff == Self::END.0
    }

    /// The bits that the code and its extra bits take. A shift looks at six bits anyway, so it
    /// need not wait for this mask.
    #[inline(always)]
    pub fn width(self) -> u32 {
        self.0 % 64
    }

    #[inline(always)]
    pub fn literal(self) -> u8 {
        (self.0 >> 16) as u8
    }

    /// Takes the code and its extra bits, and returns the length or distance.
    #[inline(always)]
    pub fn take_number(self, ahead: &mut Lookahead) -> usize {
        let field = low_bits(ahead.peek(), self.width());
        ahead.skip(self.width());
        (self.0 >> 16) as usize + (field >> ((self.0 >> 8) % 64))
    }
}

/// After the first eight, each four length symbols have one more extra bit.
static LITERAL_MEANINGS: [Entry; LITERAL_SYMBOLS] = {
    let mut meanings = [Entry::UNUSABLE; LITERAL_SYMBOLS];
    let mut symbol = 0;
    while symbol < END_OF_BLOCK {
        meanings[symbol] = Entry(Entry::LITERAL | (symbol as u32) << 16);
        symbol += 1;
    }
    meanings[END_OF_BLOCK] = Entry::END;
    count_up(meanings.split_at_mut(285).0.split_at_mut(END_OF_BLOCK + 1).1, 3, 4);
    meanings[285] = Entry::number(258, 0);
    meanings
};

/// After the first four, each two distance symbols have one more extra bit.
static DISTANCE_MEANINGS: [Entry; DISTANCE_SYMBOLS] = {
    let mut meanings = [Entry::UNUSABLE; DISTANCE_SYMBOLS];
    count_up(meanings.split_at_mut(30).0, 1, 2);
    meanings
};

/// Gives `meanings` adjoining ranges from `base` up, which double in size with each `group`.
const fn count_up(meanings: &mut [Entry], mut base: usize, group: usize) {
    let mut index = 0;
    while index < meanings.len() {
        let extra_width = (index / group).saturating_sub(1);
        meanings[index] = Entry::number(base, extra_width);
        base += 1 << extra_width;
        index += 1;
    }
}

/// One prefix code. Codes too wide for the table are rare by their nature, and take a search.
#[derive(Clone)]
pub(super) struct Code<const SLOTS: usize> {
    table: [Entry; SLOTS],
    code: Canonical,
    meanings: &'static [Entry],
}

impl<const SLOTS: usize> Code<SLOTS> {
    fn new(meanings: &'static [Entry]) -> Self {
        Self { table: [Entry::ABSENT; SLOTS], code: Canonical::default(), meanings }
    }

    fn fill_table(&mut self) {
        let meanings = self.meanings;
        let entry = |symbol: usize, width| meanings[symbol].with_code_width(width);
        self.code.fill(&mut self.table, Polarity::Plain, Entry::ABSENT, entry);
    }

    /// The entry for the code that `bits` start with. If it is special, ask `search`.
    #[inline(always)]
    pub fn look_up(&self, bits: u64) -> Entry {
        self.table[bits as usize % SLOTS]
    }

    /// Like `look_up`, for a code of any width.
    #[cold]
    pub fn search(&self, bits: u64) -> Entry {
        match self.look_up(bits) {
            Entry::ABSENT => match self.code.search(bits, Polarity::Plain, SLOTS.ilog2()) {
                Some((symbol, width)) => self.meanings[symbol].with_code_width(width),
                None => Entry::ABSENT,
            },
            entry => entry,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Codes {
    /// Literals, lengths and the end of the block.
    pub(super) literals: Code<2048>,
    pub(super) distances: Code<256>,
}

impl Default for Codes {
    fn default() -> Self {
        Self { literals: Code::new(&LITERAL_MEANINGS), distances: Code::new(&DISTANCE_MEANINGS) }
    }
}

impl Codes {
    /// The widths that `assign` took.
    pub fn widths(&self) -> ([u8; LITERAL_SYMBOLS], [u8; DISTANCE_SYMBOLS]) {
        (self.literals.code.widths(), self.distances.code.widths())
    }

    /// Takes the widths of each symbol's code. The distance code may be incomplete, as PKZIP 1.93a
    /// wrote it; only the use of a missing code is then a fault.
    pub(super) fn assign(&mut self, literals: &[u8], distances: &[u8]) -> Result<(), Fault> {
        if literals[END_OF_BLOCK] == 0 {
            return Err(Fault::NoEndOfBlock);
        }
        assign_complete(&mut self.literals.code, literals)?;
        if self.distances.code.assign(distances) == Coverage::Overfull {
            return Err(Fault::OverfullTree);
        }
        self.literals.fill_table();
        self.distances.fill_table();
        Ok(())
    }
}

/// Assigns a code that must be complete, unless it is a lone code of one bit.
pub(super) fn assign_complete(code: &mut Canonical, widths: &[u8]) -> Result<(), Fault> {
    match code.assign(widths) {
        Coverage::Complete => Ok(()),
        Coverage::Incomplete if code.count() == 1 && code.symbols(1).len() == 1 => Ok(()),
        Coverage::Incomplete => Err(Fault::IncompleteTree),
        Coverage::Overfull => Err(Fault::OverfullTree),
    }
}
