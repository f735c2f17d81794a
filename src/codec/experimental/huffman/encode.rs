//! One pass counts blocks of every size at once, and a second writes the codes.

use std::io::Write;

use super::table::{LONGEST_CODE, Table};
use crate::codec::bit_writer::BitWriter;
use crate::codec::code_lengths::code_lengths;
use crate::codec::encoder::{EncodeError, EncoderKind, Rewind};
use crate::codec::experimental::shared::chunks::each_chunk;
use crate::codec::settings::BlockBits;

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(|input, output, compression| {
    let census = Census::take(input)?;
    let sizes = compression.block_bits.as_ref().map_or(&BlockBits::ALL[..], std::slice::from_ref);
    let plans = sizes.iter().filter_map(|&size| census.plan(size));
    // An empty input has no plan, and an empty stream.
    if let Some((table, _)) = plans.min_by_key(|&(_, bits)| bits.div_ceil(8)) {
        input.restart()?;
        if write_stream(&table, input, output)? != census.length {
            return Err(EncodeError::InputChanged);
        }
    }
    Ok(compression.method().into())
});

/// How often each 16-bit block occurs, from which the counts of the smaller ones follow.
struct Census {
    /// Those that occur, in ascending order. A last odd byte is padded with zeros.
    pairs: Vec<(u16, u64)>,
    bytes: [u64; 256],
    length: u64,
}

impl Census {
    fn take(input: &mut dyn Rewind) -> Result<Self, EncodeError> {
        let (mut counts, mut length) = (vec![0_u64; 1 << 16], 0);
        each_chunk(input, |chunk| {
            let (pairs, odd) = chunk.as_chunks();
            pairs.iter().for_each(|&pair| counts[usize::from(u16::from_be_bytes(pair))] += 1);
            odd.iter().for_each(|&byte| counts[usize::from(byte) << 8] += 1);
            length += chunk.len() as u64;
            Ok(())
        })?;
        let pairs = occurring(&counts);
        let mut bytes = [0; 256];
        for &(pair, count) in &pairs {
            pair.to_be_bytes().iter().for_each(|&byte| bytes[usize::from(byte)] += count);
        }
        bytes[0] -= length % 2;
        Ok(Self { pairs, bytes, length })
    }

    fn blocks(&self, block_bits: BlockBits) -> Vec<(u16, u64)> {
        let bits = usize::from(block_bits.get());
        if bits == 16 {
            return self.pairs.clone();
        }
        let mut counts = vec![0; 1 << bits];
        for (byte, count) in self.bytes.iter().enumerate() {
            (0..8).step_by(bits).for_each(|shift| counts[(byte >> shift) % (1 << bits)] += count);
        }
        occurring(&counts)
    }

    /// The best table for a block size, and the bits of the whole stream with it.
    fn plan(&self, block_bits: BlockBits) -> Option<(Table, u128)> {
        let (blocks, counts): (Vec<u16>, Vec<u64>) = self.blocks(block_bits).into_iter().unzip();
        if blocks.is_empty() {
            return None;
        }
        let lengths = code_lengths(&counts, LONGEST_CODE);
        let costs = counts.iter().zip(&lengths);
        let data: u128 = costs.map(|(&count, &bits)| u128::from(count) * u128::from(bits)).sum();
        let table = Table { block_bits, lengths: blocks.into_iter().zip(lengths).collect() };
        let header: u128 = table.fields().map(|(_, width)| u128::from(width)).sum();
        Some((table, header + data))
    }
}

fn occurring(counts: &[u64]) -> Vec<(u16, u64)> {
    (0..=u16::MAX).zip(counts.iter().copied()).filter(|&(_, count)| count > 0).collect()
}

/// Returns the length of the input.
fn write_stream(
    table: &Table,
    input: &mut dyn Rewind,
    output: &mut dyn Write,
) -> Result<u64, EncodeError> {
    let mut writer = BitWriter::new(output);
    table.fields().try_for_each(|(value, width)| writer.put(value, width))?;
    let is_wide = table.block_bits.get() == 16;
    let mut codes = vec![Code::default(); if is_wide { 1 << 16 } else { 1 << 8 }];
    for word in table.unit_codewords() {
        codes[usize::from(word.value)] = Code { bits: word.code.reverse_bits(), width: word.width };
    }
    let mut length = 0;
    each_chunk(input, |chunk| {
        length += chunk.len() as u64;
        if is_wide {
            let (pairs, odd) = chunk.as_chunks();
            write_units(pairs, |pair| codes[usize::from(u16::from_be_bytes(pair))], &mut writer)?;
            write_units(odd, |byte| codes[usize::from(byte) << 8], &mut writer)
        } else {
            let codes = &codes[..256];
            write_units(chunk, |byte| codes[usize::from(byte)], &mut writer)
        }
    })?;
    writer.finish()?;
    Ok(length)
}

/// A unit's code as the writer takes it. A unit that the census did not see has no width.
#[derive(Clone, Copy, Default)]
struct Code {
    bits: u32,
    width: u8,
}

/// Joins the codes of four units where they fit one field, since writing is the slow part.
#[inline]
fn write_units<U: Copy>(
    units: &[U],
    code_of: impl Fn(U) -> Code,
    writer: &mut BitWriter,
) -> Result<(), EncodeError> {
    let (fours, rest) = units.as_chunks::<4>();
    for four in fours {
        let (mut bits, mut width, mut all_seen) = (0, 0, true);
        for &unit in four {
            let code = code_of(unit);
            bits |= u64::from(code.bits).wrapping_shl(width);
            width += u32::from(code.width);
            all_seen &= code.width > 0;
        }
        if all_seen && width <= BitWriter::MAX_BITS {
            writer.put(bits, width)?;
        } else {
            four.iter().try_for_each(|&unit| write_code(code_of(unit), writer))?;
        }
    }
    rest.iter().try_for_each(|&unit| write_code(code_of(unit), writer))
}

fn write_code(code: Code, writer: &mut BitWriter) -> Result<(), EncodeError> {
    if code.width == 0 {
        return Err(EncodeError::InputChanged);
    }
    Ok(writer.put(code.bits.into(), code.width.into())?)
}
