//! Lets an `Expand` read bits that fill each byte from its bottom.

use super::expander::Pause;
use crate::codec::bit_reader::{BitReader, Carry, Starved};
use crate::codec::fault::{Fault, StreamFlaw};

/// Why a decoder cannot go on. As an error, both causes travel by `?`.
pub enum Halt {
    Starved,
    Failed(Fault),
}

impl From<Starved> for Halt {
    fn from(_: Starved) -> Self {
        Self::Starved
    }
}

impl<F: Into<Fault>> From<F> for Halt {
    fn from(fault: F) -> Self {
        Self::Failed(fault.into())
    }
}

/// Runs `expand` on the bits of `carry` and `input`, and leaves in them what it did not consume.
/// At the end of the stream, the rest of the last byte must be zero.
pub fn read_bits(
    input: &mut &[u8],
    carry: &mut Carry,
    expand: impl FnOnce(&mut BitReader) -> Result<Pause, Halt>,
) -> Result<Pause, Fault> {
    let mut reader = BitReader::new(input, *carry);
    let outcome = expand(&mut reader);
    let unread;
    (unread, *carry) = reader.finish();
    *input = &input[input.len() - unread..];
    match outcome {
        Ok(Pause::Done) if BitReader::new(&[], *carry).peek() != 0 => {
            Err(StreamFlaw::Padding.into())
        }
        Ok(pause) => Ok(pause),
        Err(Halt::Starved) => Ok(Pause::Starved),
        Err(Halt::Failed(fault)) => Err(fault),
    }
}
