//! Deflate, one field at a time, with what UnZip allows for PKZIP 1.93a.

use super::bits::Tree;
use super::{Bits, copy};

const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const LENGTH_BASES: [usize; 29] = [
    3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99, 115, 131,
    163, 195, 227, 258,
];
const LENGTH_EXTRA: [usize; 29] =
    [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 0];
const DISTANCE_BASES: [usize; 30] = [
    1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 49, 65, 97, 129, 193, 257, 385, 513, 769, 1025, 1537,
    2049, 3073, 4097, 6145, 8193, 12289, 16385, 24577,
];

pub fn decode(bits: &mut Bits<'_>, size: usize, content: &mut Vec<u8>) -> Option<()> {
    loop {
        let is_last = bits.number(1)? == 1;
        match bits.number(2)? {
            0 => stored(bits, content)?,
            1 => coded(&fixed_trees()?, bits, size, content)?,
            2 => coded(&dynamic_trees(bits)?, bits, size, content)?,
            _ => return None,
        }
        if is_last {
            return (content.len() == size).then_some(());
        }
    }
}

fn stored(bits: &mut Bits<'_>, content: &mut Vec<u8>) -> Option<()> {
    bits.align();
    let length = bits.number(16)?;
    if length + bits.number(16)? != 0xffff {
        return None;
    }
    for _ in 0..length {
        content.push(bits.number(8)? as u8);
    }
    Some(())
}

fn fixed_trees() -> Option<(Tree, Tree)> {
    let widths = [vec![8; 144], vec![9; 112], vec![7; 24], vec![8; 8]].concat();
    Some((Tree::new(&widths)?, Tree::new(&[5; 32])?))
}

fn dynamic_trees(bits: &mut Bits<'_>) -> Option<(Tree, Tree)> {
    let (literals, distances) = (bits.number(5)? + 257, bits.number(5)? + 1);
    let mut widths = [0; 19];
    for &symbol in &ORDER[..bits.number(4)? + 4] {
        widths[symbol] = bits.number(3)?;
    }
    let tree = complete_or_lone(&widths)?;
    let mut widths = Vec::new();
    while widths.len() < literals + distances {
        widths.extend(match tree.plain_symbol(bits)? {
            16 => vec![*widths.last()?; 3 + bits.number(2)?],
            17 => vec![0; 3 + bits.number(3)?],
            18 => vec![0; 11 + bits.number(7)?],
            width => vec![width],
        });
    }
    if widths.len() > literals + distances || widths[256] == 0 {
        return None;
    }
    Some((complete_or_lone(&widths[..literals])?, Tree::with_gaps(&widths[literals..])?))
}

fn complete_or_lone(widths: &[usize]) -> Option<Tree> {
    if widths.iter().sum::<usize>() == 1 { Tree::with_gaps(widths) } else { Tree::new(widths) }
}

fn coded(
    (literals, distances): &(Tree, Tree),
    bits: &mut Bits<'_>,
    size: usize,
    content: &mut Vec<u8>,
) -> Option<()> {
    while content.len() <= size {
        match literals.plain_symbol(bits)? {
            byte @ ..256 => content.push(byte as u8),
            256 => return Some(()),
            symbol => {
                let base = LENGTH_BASES.get(symbol - 257)?;
                let length = base + bits.number(LENGTH_EXTRA[symbol - 257])?;
                let symbol = distances.plain_symbol(bits)?;
                let base = DISTANCE_BASES.get(symbol)?;
                let distance = base + bits.number((symbol / 2).saturating_sub(1))?;
                if distance > content.len() {
                    return None;
                }
                copy(content, distance, length);
            }
        }
    }
    None
}
