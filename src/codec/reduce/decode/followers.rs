//! Reduce's lower layer: each byte is coded by the follower set of the byte before it.

use std::hint::select_unpredictable;

use crate::codec::bit_reader::BitReader;
use crate::codec::fault::Fault;
use crate::codec::token::Stop;

const LARGEST_SET: usize = 32;
/// What an index past the end of its set finds: no byte.
const NO_FOLLOWER: u16 = 0x100;
/// The bits that a byte takes after an empty set, and after a flag of 1. A flag and an index
/// always take fewer.
const BARE_WIDTH: u8 = 8;
const FLAGGED_WIDTH: u8 = 9;

#[derive(Clone)]
#[repr(align(64))]
pub(super) struct FollowerSets {
    /// Each set repeats to fill its row, so that a look-up need not wait for the index's width.
    followers: [[u16; LARGEST_SET]; 256],
    /// The bits that the next byte takes, by the last byte and the next bit.
    widths: [[u8; 2]; 256],
}

impl Default for FollowerSets {
    fn default() -> Self {
        Self { followers: [[NO_FOLLOWER; LARGEST_SET]; 256], widths: [[BARE_WIDTH; 2]; 256] }
    }
}

impl FollowerSets {
    pub fn read(&mut self, input: &mut BitReader<'_>) -> Result<(), Stop> {
        input.locally(|input| (0..256).rev().try_for_each(|byte| self.read_set(byte, input)))
    }

    #[inline(always)]
    fn read_set(&mut self, byte: usize, input: &mut BitReader<'_>) -> Result<(), Stop> {
        let count = input.read(6)?;
        if count == 0 {
            self.widths[byte] = [BARE_WIDTH; 2];
            return Ok(());
        }
        let mut set = [NO_FOLLOWER; LARGEST_SET];
        for follower in set.get_mut(..count.into()).ok_or(Fault::FollowerSetTooLarge(count))? {
            *follower = input.read(8)?.into();
        }
        // A set of one still has an index of one bit.
        let indices = usize::from(count).next_power_of_two().max(2);
        self.widths[byte] = [1 + indices.ilog2() as u8, FLAGGED_WIDTH];
        let pairs = set.as_chunks::<2>().0;
        for (index, pair) in self.followers[byte].as_chunks_mut().0.iter_mut().enumerate() {
            *pair = pairs[index & (indices / 2 - 1)];
        }
        Ok(())
    }

    /// Reads the byte after `last`, and tells how many bits it took. Whether it is a follower is
    /// close to random, so both readings are worked out and one is picked without a branch.
    #[inline(always)]
    pub fn next(&self, last: u8, input: &mut BitReader<'_>) -> Result<(u8, u32), Stop> {
        let bits = input.peek();
        let width = u32::from(self.widths[usize::from(last)][bits as usize % 2]);
        let follower = self.followers[usize::from(last)][bits as usize / 2 % LARGEST_SET];
        // A byte that is spelled out is the last eight of the bits taken.
        let spelled = bits.rotate_right(width) >> 56;
        let byte = select_unpredictable(width < BARE_WIDTH.into(), follower.into(), spelled);
        input.consume(width)?;
        Ok((byte.try_into().map_err(|_| Fault::NoSuchFollower)?, width))
    }
}
