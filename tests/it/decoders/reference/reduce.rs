//! Reduce, one intermediate byte at a time.

use super::{Bits, copy};

const ESCAPE: usize = 144;

pub fn decode(
    factor: usize,
    bits: &mut Bits<'_>,
    size: usize,
    content: &mut Vec<u8>,
) -> Option<()> {
    let sets = bits.header(size, read_sets)?;
    let mut last = 0;
    let mut next = || {
        last = read_byte(&sets[last], bits)?;
        Some(last)
    };
    let mask = 0xff >> factor;
    while content.len() < size {
        let byte = next()?;
        let head = if byte == ESCAPE { next()? } else { 0 };
        if head == 0 {
            content.push(byte as u8);
            continue;
        }
        let extra = if head & mask == mask { next()? } else { 0 };
        let distance = (head >> (8 - factor)) * 256 + next()? + 1;
        copy(content, distance, (head & mask) + extra + 3);
    }
    Some(())
}

fn read_sets(bits: &mut Bits<'_>) -> Option<Vec<Vec<usize>>> {
    let mut sets = vec![Vec::new(); 256];
    for set in sets.iter_mut().rev() {
        for _ in 0..bits.number(6).filter(|&count| count <= 32)? {
            set.push(bits.number(8)?);
        }
    }
    Some(sets)
}

fn read_byte(set: &[usize], bits: &mut Bits<'_>) -> Option<usize> {
    if set.is_empty() || bits.number(1)? == 1 {
        return bits.number(8);
    }
    let width = (1..=5).find(|width| set.len() <= 1 << width)?;
    set.get(bits.number(width)?).copied()
}
