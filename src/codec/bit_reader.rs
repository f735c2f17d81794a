//! Takes bits from a slice, least significant first.
//!
//! A decoder refills, looks ahead over a whole *unit* (a literal, a match, a code), and only then
//! consumes it. So a unit that the slice cuts short changes nothing and can be read again from a
//! longer slice. Hot loops stay clear of the slice's end, where a full refill covers all they take.

/// The fewest bits available after a refill, unless the input ends first: seven whole bytes.
pub(super) const REFILL: u32 = 56;

/// The available bits ran out inside a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Starved;

/// The unread bits of the last byte consumed, kept from one slice to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Carry {
    bits: u8,
    count: u8,
}

#[derive(Clone, Copy)]
pub(crate) struct BitReader<'a> {
    input: &'a [u8],
    /// The bytes that have not gone into `bits`.
    rest: &'a [u8],
    bits: u64,
    /// How many of `bits` are available; below 64. Those above are later input, or zero.
    count: u32,
}

/// The lowest `count` of `bits`, where `count` is below 32.
#[inline]
pub(super) fn low_bits(bits: u64, count: u32) -> usize {
    (bits & ((1 << count) - 1)) as usize
}

/// The 57 or more bits from `bit` on, unless `input` ends within the eight bytes that hold them.
#[inline]
pub(super) fn bits_at(input: &[u8], bit: usize) -> Option<u64> {
    let word = input.get(bit / 8..bit / 8 + 8)?.first_chunk()?;
    Some(u64::from_le_bytes(*word) >> (bit % 8))
}

/// Marks the branch that calls it as unlikely.
#[cold]
#[inline]
pub(super) fn rarely() {}

impl<'a> BitReader<'a> {
    #[inline]
    pub fn new(input: &'a [u8], carry: Carry) -> Self {
        Self { input, rest: input, bits: carry.bits.into(), count: carry.count.into() }
    }

    /// Runs `action` on a copy of the reader, which a loop can keep in registers.
    #[inline]
    pub fn locally<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let mut local = *self;
        let result = action(&mut local);
        *self = local;
        result
    }

    /// Runs `read`, and consumes nothing if the input runs out before it is done.
    #[inline]
    pub fn whole<T, E: From<Starved> + PartialEq>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let start = *self;
        read(self).inspect_err(|error| {
            if *error == Starved.into() {
                *self = start;
            }
        })
    }

    /// Makes at least [`REFILL`] bits available, or all that are left.
    #[inline(always)]
    pub fn refill(&mut self) {
        if !self.refill_fully() {
            rarely();
            while let (0..REFILL, [byte, rest @ ..]) = (self.count, self.rest) {
                self.bits |= u64::from(*byte) << self.count;
                self.rest = rest;
                self.count += 8;
            }
        }
    }

    /// Makes at least [`REFILL`] bits available, and all 64 of `peek` true. Near the end of the
    /// input it does nothing, and returns false.
    #[inline]
    pub fn refill_fully(&mut self) -> bool {
        let Some(word) = self.rest.first_chunk() else { return false };
        self.bits |= u64::from_le_bytes(*word) << self.count;
        self.rest = &self.rest[(!self.count % 64 / 8) as usize..];
        self.count |= REFILL;
        true
    }

    /// The available bits. Past the end of the input they read as zeros.
    #[inline]
    pub fn peek(&self) -> u64 {
        self.bits
    }

    /// Drops `count` bits, or none if fewer are available.
    #[inline]
    pub fn consume(&mut self, count: u32) -> Result<(), Starved> {
        self.count = self.count.checked_sub(count).ok_or(Starved)?;
        self.bits >>= count;
        Ok(())
    }

    /// Drops `count` bits that a full refill has covered.
    #[inline]
    pub fn consume_covered(&mut self, count: u32) {
        self.count -= count;
        self.bits >>= count;
    }

    /// Like `consume_covered`, with the count as in [`Lookahead::skip_field`].
    #[inline]
    pub fn consume_field(&mut self, entry: u32) {
        let mut ahead = self.look_ahead();
        ahead.skip_field(entry);
        self.accept_covered(ahead);
    }

    /// Reads a number of up to eight bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> Result<u8, Starved> {
        self.refill();
        let value = low_bits(self.bits, count) as u8;
        self.consume(count).map(|()| value)
    }

    /// Drops any number of bits.
    #[inline]
    pub fn skip(&mut self, count: u64) -> Result<(), Starved> {
        let Some(beyond) = count.checked_sub(self.count.into()) else {
            return self.consume(count as u32);
        };
        let bytes = usize::try_from(beyond / 8).map_err(|_| Starved)?;
        self.rest = self.rest.get(bytes..).ok_or(Starved)?;
        (self.bits, self.count) = (0, 0);
        self.read(beyond as u32 % 8).map(drop)
    }

    /// The input from the current byte on, and how many bits of that byte are consumed. `None`
    /// while bits of the carry are left.
    #[inline]
    pub fn unread(&self) -> Option<(&'a [u8], u64)> {
        let start =
            self.input.len().checked_sub(self.rest.len() + self.count.div_ceil(8) as usize)?;
        Some((&self.input[start..], (self.count.wrapping_neg() % 8).into()))
    }

    /// The bits consumed from the input, for a reader that began with no carry.
    #[inline]
    pub fn position(&self) -> u64 {
        8 * (self.input.len() - self.rest.len()) as u64 - u64::from(self.count)
    }

    #[inline]
    pub fn look_ahead(&self) -> Lookahead {
        Lookahead { bits: self.bits, count: self.count.cast_signed() }
    }

    /// Consumes what `ahead` took, or nothing if that was more than is available.
    #[inline]
    pub fn accept(&mut self, ahead: Lookahead) -> Result<(), Starved> {
        self.count = ahead.count.try_into().map_err(|_| Starved)?;
        self.bits = ahead.bits;
        Ok(())
    }

    /// Consumes what `ahead` took, which was at most [`REFILL`] bits after a full refill.
    #[inline]
    pub fn accept_covered(&mut self, ahead: Lookahead) {
        debug_assert!(ahead.count >= 0);
        (self.bits, self.count) = (ahead.bits, ahead.count.cast_unsigned());
    }

    /// Drops the rest of the current byte, and gives the input from there as whole bytes.
    #[inline]
    pub fn aligned(&mut self) -> &mut &'a [u8] {
        self.rest = &self.input[self.input.len() - self.finish().0..];
        (self.bits, self.count) = (0, 0);
        &mut self.rest
    }

    /// The number of bytes that no bit was consumed from, and what is left of the one before them.
    #[inline]
    pub fn finish(self) -> (usize, Carry) {
        let count = self.count % 8;
        let carry = Carry { bits: low_bits(self.bits, count) as u8, count: count as u8 };
        (self.rest.len() + self.count as usize / 8, carry)
    }
}

/// Takes the fields of one unit unchecked. They count only once [`BitReader::accept`] agrees.
#[derive(Clone, Copy)]
pub(crate) struct Lookahead {
    bits: u64,
    /// Negative after taking more than was available.
    count: i32,
}

impl Lookahead {
    #[inline]
    pub fn peek(self) -> u64 {
        self.bits
    }

    #[inline]
    pub fn take(&mut self, count: u32) -> usize {
        let value = low_bits(self.bits, count);
        self.skip(count);
        value
    }

    #[inline]
    pub fn skip(&mut self, count: u32) {
        self.bits >>= count;
        self.count -= count.cast_signed();
    }

    /// Like `skip`, for a count below 32 in the low six bits of a table's `entry`.
    #[inline]
    pub fn skip_field(&mut self, entry: u32) {
        // A shift looks at six bits anyway. With a mask of its own, it need not wait for the other.
        self.bits >>= entry % 64;
        self.count -= (entry % 32).cast_signed();
    }
}
