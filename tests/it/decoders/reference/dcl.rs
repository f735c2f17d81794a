//! DCL implode, one field at a time.

use super::bits::Tree;
use super::{Bits, copy};

/// The width of each symbol's code, as a hex digit.
const LITERALS: &str = "\
    bcccccccc87cc7ccccccccccccdccccc4a8caca87789767876777787788cb79b\
    c676657886b967667b66679899b8b9c8c566656665b756556a55558788abbccc\
    ddddddddddddddddddddddddddddddddddddddddddddddddcccccccccccccccc\
    ccccccccccccccccccccccccccccccccdcdddcdddcddddcdddcccddddddddddd";
const LENGTHS: &str = "2333444555566677";
const DISTANCES: &str = "2445555666666666666666777777777777777777777777778888888888888888";

pub fn decode(bits: &mut Bits<'_>, size: usize, content: &mut Vec<u8>) -> Option<()> {
    let (literals, lengths, distances) = (tree(LITERALS)?, tree(LENGTHS)?, tree(DISTANCES)?);
    let is_coded = bits.number(8).filter(|&mode| mode <= 1)? == 1;
    let window_bits = bits.number(8).filter(|width| (4..=6).contains(width))?;
    while content.len() <= size {
        if bits.number(1)? == 0 {
            let byte = if is_coded { literals.symbol(bits)? } else { bits.number(8)? };
            content.push(byte as u8);
            continue;
        }
        let length = match lengths.symbol(bits)? {
            0 => 3,
            1 => 2,
            symbol @ 2..8 => symbol + 2,
            symbol => 8 + (1 << (symbol - 7)) + bits.number(symbol - 7)?,
        };
        if length == 519 {
            return (content.len() == size).then_some(());
        }
        let raw_width = if length == 2 { 2 } else { window_bits };
        let distance = (distances.symbol(bits)? << raw_width) + bits.number(raw_width)? + 1;
        if distance > content.len() {
            return None;
        }
        copy(content, distance, length);
    }
    None
}

fn tree(digits: &str) -> Option<Tree> {
    let widths = digits.chars().map(|digit| Some(digit.to_digit(16)? as usize));
    Tree::new(&widths.collect::<Option<Vec<_>>>()?)
}
