//! Implode, one field at a time.

use super::bits::Tree;
use super::{Bits, Implode, copy};

pub fn decode(
    settings: Implode,
    bits: &mut Bits<'_>,
    size: usize,
    content: &mut Vec<u8>,
) -> Option<()> {
    let (literals, lengths, distances) = bits.header(size, |bits| {
        let literals = if settings.has_literal_tree { Some(read_tree(bits, 256)?) } else { None };
        Some((literals, read_tree(bits, 64)?, read_tree(bits, 64)?))
    })?;
    let raw_width = if settings.has_8k_window { 7 } else { 6 };
    while content.len() < size {
        if bits.number(1)? == 1 {
            let byte = match &literals {
                Some(tree) => tree.symbol(bits)?,
                None => bits.number(8)?,
            };
            content.push(byte as u8);
        } else {
            let low = bits.number(raw_width)?;
            let distance = (distances.symbol(bits)? << raw_width) + low + 1;
            let symbol = lengths.symbol(bits)?;
            let extra = if symbol == 63 { bits.number(8)? } else { 0 };
            copy(content, distance, symbol + extra + settings.minimum_match);
        }
    }
    Some(())
}

fn read_tree(bits: &mut Bits<'_>, symbols: usize) -> Option<Tree> {
    let mut widths = Vec::new();
    for _ in 0..=bits.number(8)? {
        let (width, count) = (bits.number(4)? + 1, bits.number(4)? + 1);
        widths.extend(vec![width; count]);
    }
    if widths.len() == symbols { Tree::new(&widths) } else { None }
}
