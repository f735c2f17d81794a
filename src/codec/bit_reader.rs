//! Takes bits from a slice, least significant first.
//!
//! A decoder refills, reads a whole unit (a literal, a match, a code) from [`BitReader::peek`], and
//! only then consumes it. So a unit that the slice cuts short changes nothing and can be read again
//! from a longer slice, and one loop serves both the middle and the end of a stream.

/// The input ran out inside a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Starved;

/// The unread bits of the last byte consumed, kept from one slice to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Carry {
    bits: u8,
    count: u8,
}

#[derive(Clone, Copy)]
pub(super) struct BitReader<'a> {
    input: &'a [u8],
    /// The number of bytes that have gone into `bits`.
    loaded: usize,
    bits: u64,
    /// How many of `bits` may be consumed; below 64. Those above are later input, or zero.
    count: u32,
}

/// The lowest `count` of `bits`, where `count` is below 32.
#[inline(always)]
pub(super) fn low_bits(bits: u64, count: u32) -> usize {
    (bits & ((1 << count) - 1)) as usize
}

impl<'a> BitReader<'a> {
    pub fn new(input: &'a [u8], carry: Carry) -> Self {
        Self { input, loaded: 0, bits: carry.bits.into(), count: carry.count.into() }
    }

    /// Makes at least 56 bits available, or all that are left.
    #[inline(always)]
    pub fn refill(&mut self) {
        let room = (self.count ^ 63) as usize / 8;
        if let Some(word) = self.input.get(self.loaded..self.loaded.wrapping_add(8)) {
            self.bits |= u64::from_le_bytes(word.try_into().unwrap_or_default()) << self.count;
            self.loaded += room;
            self.count |= 56;
        } else {
            let taken = room.min(self.input.len() - self.loaded);
            self.bits |= last_bytes(self.input, self.loaded) << self.count;
            self.loaded += taken;
            self.count += 8 * taken as u32;
        }
    }

    /// The available bits. Past the end of the input they read as zeros.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        self.bits
    }

    /// Drops `count` bits, or none if fewer are available.
    #[inline(always)]
    pub fn consume(&mut self, count: u32) -> Result<(), Starved> {
        self.count = self.count.checked_sub(count).ok_or(Starved)?;
        self.bits >>= count;
        Ok(())
    }

    /// Reads a number of up to eight bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> Result<u8, Starved> {
        self.refill();
        let value = low_bits(self.bits, count) as u8;
        self.consume(count).map(|()| value)
    }

    /// The number of bytes that any bit was consumed from, and what is left of the last one.
    pub fn finish(self) -> (usize, Carry) {
        let count = self.count % 8;
        let carry = Carry { bits: low_bits(self.bits, count) as u8, count: count as u8 };
        (self.loaded - self.count as usize / 8, carry)
    }
}

/// The fewer than eight bytes from `start` on, as a number.
#[cold]
fn last_bytes(input: &[u8], start: usize) -> u64 {
    input[start..].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
}
