//! Bits that fill each byte from its top.

use super::expander::{Pause, Sink};
use crate::codec::fault::Fault;

/// The most bits that `Packer` takes at once.
pub const WIDEST: u32 = 56;

/// Gathers bits into bytes.
#[derive(Clone, Copy, Default)]
pub struct Packer {
    /// The bits that do not yet fill a byte are the lowest `count`.
    bits: u64,
    count: u32,
}

impl Packer {
    /// Adds the `width` bits of `value`. Returns the bytes now complete, and how many they are.
    #[inline]
    pub fn push(&mut self, value: u64, width: u32) -> ([u8; 8], usize) {
        self.bits = self.bits << width | value;
        let count = self.count + width;
        self.count = count % 8;
        (self.bits.rotate_right(count).to_be_bytes(), count as usize / 8)
    }

    /// The last byte, padded with zeros, if one was begun.
    pub fn finish(self) -> Option<u8> {
        (self.count > 0).then(|| (self.bits << (8 - self.count)) as u8)
    }

    /// Adds bits to a decoder's output.
    #[inline]
    pub fn emit(&mut self, value: u64, width: u32, sink: &mut Sink) -> Result<(), Fault> {
        let (bytes, complete) = self.push(value, width);
        sink.prefix(&bytes, complete)
    }

    /// The bits from here to the stated size.
    #[inline]
    pub fn missing(self, sink: &Sink) -> u64 {
        sink.missing().saturating_mul(8).saturating_sub(self.count.into())
    }

    /// `Sink::pause`, for an output that must end with a whole byte.
    #[inline]
    pub fn pause(self, sink: &Sink) -> Result<Option<Pause>, Fault> {
        match sink.pause() {
            Some(Pause::Done) if self.count > 0 => Err(Fault::TooLong),
            pause => Ok(pause),
        }
    }
}

/// The 57 or more bits from bit `position` on, at the top of a word. Past the end they are zero.
#[inline]
pub fn peek(bytes: &[u8], position: usize) -> u64 {
    let rest = bytes.get(position / 8..).unwrap_or_default();
    let word = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
    u64::from_be_bytes(word) << (position % 8)
}

/// The first `N` bytes, with zeros for those that are lacking.
#[inline]
pub fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut array = [0; N];
        array[..bytes.len()].copy_from_slice(bytes);
        array
    })
}
