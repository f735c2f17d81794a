//! Compresses several members at once, and hands them on in their order.

use rayon::prelude::*;

use super::Packed;
use crate::codec::EncodeError;
use crate::error::{Error, ErrorKind, Result};

/// These bound the memory and the temporary files that wait for their turn.
const MOST_MEMBERS: usize = 64;
const ENOUGH_BYTES: u64 = 256 << 20;

/// Runs `pack` on the threads of the current rayon pool, and `take` on this one, until that fails.
/// `size` tells roughly how much content an item has.
pub(crate) fn pack_in_order<T: Sync>(
    mut items: &[T],
    size: impl Fn(&T) -> u64,
    pack: impl Fn(&T) -> Result<Packed> + Sync,
    mut take: impl FnMut(&T, Result<Packed>) -> Result<()>,
) -> Result<()> {
    while !items.is_empty() {
        let mut bytes = 0_u64;
        let has_room = |item: &&T| {
            let before = bytes;
            bytes = bytes.saturating_add(size(item));
            before < ENOUGH_BYTES
        };
        let (batch, rest) =
            items.split_at(items.iter().take(MOST_MEMBERS).take_while(has_room).count());
        let packed: Vec<Result<Packed>> = batch.par_iter().with_max_len(1).map(&pack).collect();
        batch.iter().zip(packed).try_for_each(|(item, packed)| take(item, packed))?;
        items = rest;
    }
    Ok(())
}

/// Whether a failure to pack one member would befall all the others too.
pub(crate) fn ends_the_archive(error: &Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::Write { .. }
            | ErrorKind::Cancelled
            | ErrorKind::Encode(EncodeError::Unsupported(_))
    )
}
