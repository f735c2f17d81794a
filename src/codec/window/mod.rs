//! The output buffer of a decoder, with the history that its copies reach back into.
//!
//! The buffer is flat, not a ring: zeros or earlier output, then new output, then spare room. So a
//! copy never wraps, needs no case for positions before the start, and may write too much.

mod decoder;
#[cfg(test)]
mod tests;

use super::bit_reader::{BitReader, rarely};
use super::fault::Fault;
use super::token::Token;
pub(super) use decoder::{Syntax, WindowDecoder};

/// No unit of output starts at or after this index.
const FULL: usize = 96 * 1024;
/// Room for the longest unit, a Shrink string, and for what a block copy writes beyond it.
const SPARE: usize = 8 * 1024 + 64;
const CAPACITY: usize = FULL + SPARE;
/// Copies move this many bytes at a time.
const BLOCK: usize = 16;

pub(super) struct Window {
    /// A clone holds only the history, until it is written to.
    buffer: Vec<u8>,
    /// How far back a copy can reach. `start` is never less.
    history: usize,
    /// The stream's first byte, or 0 once that has left. Everything before it is zero.
    origin: usize,
    /// The latest output is `start..end`.
    start: usize,
    end: usize,
}

impl Window {
    pub fn new(history: usize) -> Self {
        Self { buffer: vec![0; history], history, origin: history, start: history, end: history }
    }

    pub fn reset(&mut self) {
        self.buffer[self.origin..self.history].fill(0);
        (self.origin, self.start, self.end) = (self.history, self.history, self.history);
    }

    /// Drops the latest output and makes room for more. The writer is full after `wanted` bytes,
    /// if not before.
    #[inline]
    pub fn writer(&mut self, wanted: u64) -> Writer<'_> {
        self.make_room();
        let limit = (self.end + wanted.min(FULL as u64) as usize).min(FULL);
        let buffer = self.buffer.first_chunk_mut().expect("room was just made");
        Writer { buffer, origin: self.origin, position: self.end, limit }
    }

    fn make_room(&mut self) {
        if self.buffer.len() < CAPACITY {
            // Unoptimised, `resize` writes byte by byte, and takes longer than a small member does.
            let history = std::mem::replace(&mut self.buffer, vec![0; CAPACITY]);
            self.buffer[..self.history].copy_from_slice(&history);
        }
        if self.end > FULL - SPARE {
            self.buffer.copy_within(self.end - self.history..self.end, 0);
            (self.origin, self.end) = (0, self.history);
        }
        self.start = self.end;
    }

    /// Takes the first `count` bytes that the writer wrote as the latest output.
    pub fn commit(&mut self, count: usize) {
        self.end = self.start + count;
    }

    pub fn output(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }
}

/// Copies the history alone: the clone's latest output is empty.
impl Clone for Window {
    fn clone(&self) -> Self {
        let mut clone = Self::new(self.history);
        clone.clone_from(self);
        clone
    }

    fn clone_from(&mut self, source: &Self) {
        debug_assert_eq!(self.history, source.history);
        let kept = self.history.min(source.end - source.origin);
        let origin = self.history - kept;
        self.buffer[self.origin.min(origin)..origin].fill(0);
        self.buffer[origin..self.history]
            .copy_from_slice(&source.buffer[source.end - kept..source.end]);
        (self.origin, self.start, self.end) = (origin, self.history, self.history);
    }
}

/// Appends to a [`Window`]. A unit may be written whenever `has_room` holds, however long it is.
pub(super) struct Writer<'a> {
    buffer: &'a mut [u8; CAPACITY],
    origin: usize,
    position: usize,
    limit: usize,
}

impl Writer<'_> {
    #[inline]
    pub fn has_room(&self) -> bool {
        self.position < self.limit
    }

    /// It grows by one for each byte written.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Runs `action` on a copy of the writer, which a loop can keep in registers.
    #[inline]
    pub fn locally<T>(&mut self, action: impl FnOnce(&mut Writer<'_>) -> T) -> T {
        let mut local = Writer { buffer: self.buffer, limit: self.limit.min(FULL), ..*self };
        let result = action(&mut local);
        self.position = local.position;
        result
    }

    /// Like `locally`, for a loop that also reads.
    #[inline]
    pub fn with_reader<T>(
        &mut self,
        input: &mut BitReader<'_>,
        action: impl FnOnce(&mut BitReader<'_>, &mut Writer<'_>) -> T,
    ) -> T {
        input.locally(|input| self.locally(|output| action(input, output)))
    }

    /// Whether the stream's own output goes back so far.
    #[inline]
    pub fn reaches(&self, distance: usize) -> bool {
        self.position.wrapping_sub(distance).cast_signed() >= self.origin.cast_signed()
    }

    #[inline]
    pub fn write(&mut self, token: Token) {
        match token {
            Token::Literal(byte) => self.push(byte),
            Token::Match { distance, length } => self.copy(distance, length),
        }
    }

    /// Like `write`, for a method in which no match may reach back before the start.
    #[inline]
    pub fn write_within_reach(&mut self, token: Token) -> Result<(), Fault> {
        if matches!(token, Token::Match { distance, .. } if !self.reaches(distance)) {
            return Err(Fault::CopyBeforeStart);
        }
        self.write(token);
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.buffer[self.position] = byte;
        self.position += 1;
    }

    /// Writes `bytes` at `offset` past the position, which stays.
    #[inline]
    pub fn place<const N: usize>(&mut self, offset: usize, bytes: [u8; N]) {
        let at = self.position + offset;
        self.buffer[at..at + N].copy_from_slice(&bytes);
    }

    /// Whether there is room even after `count` more bytes.
    #[inline]
    pub fn has_room_after(&self, count: usize) -> bool {
        self.position < self.limit.saturating_sub(count).min(FULL)
    }

    #[inline]
    pub fn advance(&mut self, count: usize) {
        self.position += count;
    }

    /// Appends the first `count` of `bytes`, which must hold `N` or more.
    #[inline]
    pub fn extend<const N: usize>(&mut self, bytes: &[u8], count: usize) {
        if count <= N {
            self.buffer[self.position..][..N].copy_from_slice(&bytes[..N]);
            self.position += count;
        } else {
            rarely();
            self.fill_from(&bytes[..count]);
        }
    }

    /// Appends as many of `bytes` as there is room for, and returns their number.
    #[inline]
    pub fn fill_from(&mut self, bytes: &[u8]) -> usize {
        let count = bytes.len().min(self.limit.saturating_sub(self.position));
        self.buffer[self.position..][..count].copy_from_slice(&bytes[..count]);
        self.position += count;
        count
    }

    /// Like `copy`, for a length of at most `N`. It refuses a match that overlaps itself, and so
    /// has no loop to take up a caller's registers.
    #[inline]
    pub fn try_copy<const N: usize>(&mut self, distance: usize, length: usize) -> Option<()> {
        let (from, to) = (self.position.wrapping_sub(distance), self.position);
        (length <= distance && from < FULL).then(|| {
            self.buffer.copy_within(from..from + N, to);
            self.position += length;
        })
    }

    /// Repeats `length` bytes from `distance` back, which is from 1 to the window's history.
    #[inline]
    pub fn copy(&mut self, distance: usize, length: usize) {
        let (from, to) = (self.position - distance, self.position);
        // One comparison that spares the compiler several.
        assert!(from < FULL);
        if length <= 2 * BLOCK && length <= distance {
            self.buffer.copy_within(from..from + 2 * BLOCK, to);
        } else {
            rarely();
            copy_long(self.buffer, from, to, to + length);
        }
        self.position += length;
    }
}

/// A copy that takes several blocks or overlaps itself.
#[inline]
fn copy_long(buffer: &mut [u8; CAPACITY], mut from: usize, mut to: usize, end: usize) {
    // A run of one byte is common, and need not wait to read back each block that it writes.
    if to - from == 1 {
        let block = [buffer[from]; BLOCK];
        while to < end {
            buffer[to..to + BLOCK].copy_from_slice(&block);
            to += BLOCK;
        }
    }
    // Each round doubles a short pattern, until a block no longer overlaps its source.
    while to - from < BLOCK && to < end {
        buffer.copy_within(from..from + BLOCK, to);
        to += to - from;
    }
    while to < end {
        buffer.copy_within(from..from + BLOCK, to);
        from += BLOCK;
        to += BLOCK;
    }
}
