//! `rle` (0xE004): a length for every run of equal bytes.
//!
//! This is the "Standard-RLE" that Meo Mespotine's paper sets out to improve (sections 1 and 2.5).
//! `mespotine.rs` has the reference.
//!
//! # Format
//!
//! Each run becomes two bytes: its length less 1, and its value. A run longer than 256 is written as
//! runs of 256 and then any remainder. `BBBBAAO` becomes `03 42 01 41 00 4f`.
//!
//! The paper counts lengths from 1 to 256, and does not say which byte stands for each.

use std::io::{self, Write};

use super::shared::chunks::{BufferedOutput, buffered};
use super::shared::expander::{Expand, Pause, Sink, decoder};
use super::shared::runs::{Piece, each_piece};
use crate::codec::decoder::DecoderKind;
use crate::codec::encoder::EncoderKind;
use crate::codec::fault::Fault;

const LONGEST_RUN: u64 = 256;

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(|input, output, compression| {
    buffered(output, compression, |output| each_piece(input, |piece| write_piece(piece, output)))
});

fn write_piece(piece: Piece, output: &mut BufferedOutput) -> io::Result<()> {
    match piece {
        Piece::Singles(singles) => singles.chunks(64).try_for_each(|group| {
            let mut pairs = [[0; 2]; 64];
            for (pair, &byte) in pairs.iter_mut().zip(group) {
                *pair = (u16::from(byte) << 8).to_le_bytes();
            }
            output.write_all(pairs[..group.len()].as_flattened())
        }),
        Piece::Run { value, length } => {
            for _ in 0..(length - 1) / LONGEST_RUN {
                output.write_all(&[u8::MAX, value])?;
            }
            output.write_all(&[((length - 1) % LONGEST_RUN) as u8, value])
        }
    }
}

pub(crate) const DECODER: DecoderKind = decoder::<Rle>();

#[derive(Clone, Default)]
struct Rle;

impl Expand for Rle {
    fn expand(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<Pause, Fault> {
        loop {
            copy_singles(input, sink)?;
            if let Some(pause) = sink.pause() {
                return Ok(pause);
            }
            let Some((&[extra, value], rest)) = input.split_first_chunk() else {
                return Ok(Pause::Starved);
            };
            *input = rest;
            sink.run(value, usize::from(extra) + 1)?;
        }
    }
}

/// A short cut through runs of one byte, eight pairs at a time.
#[inline]
fn copy_singles(input: &mut &[u8], sink: &mut Sink) -> Result<(), Fault> {
    const LENGTHS: u128 = u128::MAX / 0xffff * 0x00ff;
    while let Some(pairs) = input.first_chunk::<16>()
        && sink.room() >= 8
    {
        let values: [u8; 8] = std::array::from_fn(|index| pairs[2 * index + 1]);
        let lengths = u128::from_le_bytes(*pairs) & LENGTHS;
        if lengths != 0 {
            let singles = lengths.trailing_zeros() as usize / 16;
            *input = &input[2 * singles..];
            return sink.prefix(&values, singles);
        }
        *input = &input[16..];
        sink.extend(&values)?;
    }
    Ok(())
}
