//! Reads the codes of a stream with no table and no output, as far as its first partial clear.

use super::{ESCAPE, NARROWEST, PARTIAL_CLEAR, WIDEN, WIDEST};
use crate::codec::bit_reader::{BitReader, Carry, low_bits};

/// A code that is no part of an escape, and where it lies.
#[derive(Clone, Copy)]
pub(crate) struct PlacedCode {
    pub number: u16,
    pub bit: u32,
    pub width: u8,
}

/// Why the codes go no further.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Input,
    PartialClear,
    BadEscape,
}

/// At most `most` codes, or `None` if there are more.
pub(crate) fn read(stream: &[u8], most: usize) -> Option<(Vec<PlacedCode>, End)> {
    let (mut input, mut width) = (BitReader::new(stream, Carry::default()), NARROWEST);
    let mut codes = Vec::new();
    while codes.len() <= most {
        input.refill();
        let (bit, bits) = (input.position() as u32, input.peek());
        let number = low_bits(bits, width) as u16;
        if input.consume(if number == ESCAPE { 2 * width } else { width }).is_err() {
            return Some((codes, End::Input));
        }
        match (number, low_bits(bits >> width, width) as u16) {
            (ESCAPE, WIDEN) if width < WIDEST => width += 1,
            (ESCAPE, PARTIAL_CLEAR) => return Some((codes, End::PartialClear)),
            (ESCAPE, _) => return Some((codes, End::BadEscape)),
            _ => codes.push(PlacedCode { number, bit, width: width as u8 }),
        }
    }
    None
}
