//! Packs bits into bytes, starting at bit 0 of each.

use std::io::{self, Write};

/// The buffer is handed on once it holds this many bytes.
const CAPACITY: usize = 8 * 1024;

/// Writes bit fields, least significant bit first. Nothing is complete until `finish`.
pub(super) struct BitWriter<'a> {
    output: &'a mut dyn Write,
    /// Has room for one whole word past `CAPACITY`, so `put` can store without counting bytes.
    buffer: [u8; CAPACITY + 8],
    filled: usize,
    /// The bits of the byte that is not yet whole.
    pending: u64,
    pending_count: u32,
}

impl<'a> BitWriter<'a> {
    /// The widest field that `put` takes.
    pub(super) const MAX_BITS: u32 = 56;

    pub(super) fn new(output: &'a mut dyn Write) -> Self {
        Self { output, buffer: [0; CAPACITY + 8], filled: 0, pending: 0, pending_count: 0 }
    }

    /// Appends `value`, which must fit in `count` bits.
    #[inline]
    pub(super) fn put(&mut self, value: u64, count: u32) -> io::Result<()> {
        debug_assert!(count <= Self::MAX_BITS && value >> count == 0);
        let word = self.pending | value << self.pending_count;
        let bits = self.pending_count + count;
        self.buffer[self.filled..][..8].copy_from_slice(&word.to_le_bytes());
        self.filled += (bits / 8) as usize;
        self.pending = word >> (bits & !7);
        self.pending_count = bits % 8;
        if self.filled >= CAPACITY { self.hand_on() } else { Ok(()) }
    }

    /// Pads the last byte with zero bits and writes out everything.
    pub(super) fn finish(mut self) -> io::Result<()> {
        self.put(0, (8 - self.pending_count) % 8)?;
        self.hand_on()
    }

    #[cold]
    fn hand_on(&mut self) -> io::Result<()> {
        let filled = std::mem::take(&mut self.filled);
        self.output.write_all(&self.buffer[..filled])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_of_every_width_come_out_low_bit_first() {
        let fields = (0..5000_u64).map(|index| {
            let count = (index % u64::from(BitWriter::MAX_BITS + 1)) as u32;
            (index.wrapping_mul(0x9e37_79b9_7f4a_7c15) & ((1 << count) - 1), count)
        });
        let (mut bytes, mut bits) = (Vec::new(), Vec::new());
        let mut writer = BitWriter::new(&mut bytes);
        for (value, count) in fields {
            writer.put(value, count).unwrap();
            bits.extend((0..count).map(|bit| (value >> bit & 1) as u8));
        }
        writer.finish().unwrap();

        let pack = |bits: &[u8]| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit);
        assert!(bytes.len() > 2 * CAPACITY);
        assert_eq!(bytes, bits.chunks(8).map(pack).collect::<Vec<u8>>());
    }
}
