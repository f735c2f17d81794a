//! Serves neighbouring small members from one read. Old archives are full of them, and a system
//! call for each would cost a tenth of their decoding time.

use std::cell::RefCell;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Source;

const BLOCK_SIZE: usize = 32 << 10;

/// The last block that this thread read.
#[derive(Default)]
struct Block {
    owner: Option<ReadAhead>,
    start: u64,
    length: usize,
    buffer: Vec<u8>,
}

thread_local!(static BLOCK: RefCell<Block> = RefCell::default());

/// Marks the blocks of one source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ReadAhead(u64);

impl ReadAhead {
    pub fn new() -> Self {
        static SOURCES: AtomicU64 = AtomicU64::new(0);
        Self(SOURCES.fetch_add(1, Ordering::Relaxed))
    }

    /// Up to `length` bytes. An error may concern bytes beyond those.
    pub fn bytes(self, source: &dyn Source, position: u64, length: usize) -> io::Result<Vec<u8>> {
        if length > BLOCK_SIZE || !source.allows_reading_ahead() {
            return source.bytes(position, length);
        }
        BLOCK.with_borrow_mut(|block| {
            let offset = position.checked_sub(block.start).filter(|_| block.owner == Some(self));
            let held = offset.and_then(|offset| {
                block.buffer[..block.length].get(usize::try_from(offset).ok()?..)?.get(..length)
            });
            if let Some(held) = held {
                return Ok(held.into());
            }
            block.owner = None;
            block.buffer.resize(BLOCK_SIZE, 0);
            block.length = source.fill(position, &mut block.buffer)?.len();
            (block.owner, block.start) = (Some(self), position);
            Ok(block.buffer[..length.min(block.length)].into())
        })
    }
}
