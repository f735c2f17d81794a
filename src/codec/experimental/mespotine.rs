//! `mespotine` (0xE005): run lengths follow only those byte values for which they pay.
//!
//! From Meo Mespotine, "Mespotine-RLE-basic v0.9: An overhead-reduced and improved
//! Run-Length-Encoding Method", 20 January 2015. The author puts the paper and its methods under
//! CC BY-SA 3.0 DE (section 5).
//!
//! # Format
//!
//! The stream opens with a list of 32 bytes that *marks* some byte values: value v is bit
//! 7 − (v mod 8) of byte ⌊v / 8⌋. After the list, an unmarked value is one byte of output. A marked
//! value starts a run, whose length is the sum of what the length bytes after it add:
//!
//! | Length byte | Adds | Then |
//! |---|---|---|
//! | `00` to `fe` | Its value plus 1 | The run ends |
//! | `ff` | 255 | Another length byte follows |
//!
//! A marked run of n thus takes 1 + ⌈n / 255⌉ bytes. The encoder adds up, for each value, what
//! marking would save over the whole input, and marks the value if that is above zero. So a stream is
//! never more than 32 bytes longer than its input.
//!
//! `AAAABBCCCDB` marks `A` and `C`, so byte 8 of its list is `50`, and it goes on
//! `41 03 42 42 43 02 44 42`. A marked run of 260 `A` is `41 ff 04`.
//!
//! # Beside the paper
//!
//! - When it weighs a value, it charges 1/256 of a byte for each 256 bytes of a run (section 2.5,
//!   rule a.1), though each further length byte costs a whole one. It can then mark a value that
//!   loses, and pass its own bound: 511 `A` followed by 508 `BA` would grow by 33 bytes. We charge
//!   the whole byte. The decoder reads a stream that was marked either way.
//! - It counts lengths from 1 to 256 (section 2.5) and holds them in 0 to 255 (section 3.3), which we
//!   take to mean the length less 1.
//! - It orders the list by value (section 3.4). The order of the bits in a byte is ours.
//! - The figures of its section 3 are missing from the copy that this was checked against.

use std::io::{self, Read, Write};

use super::shared::chunks::{BufferedOutput, buffered, each_chunk};
use super::shared::expander::{Expand, Pause, Sink, decoder};
use super::shared::runs::{Piece, each_piece};
use crate::codec::decoder::DecoderKind;
use crate::codec::encoder::{EncodeError, EncoderKind, Rewind};
use crate::codec::fault::Fault;

/// As a length byte: this many, and another length byte follows.
const CONTINUED: u8 = 255;

/// For each byte value, whether a run length follows it.
#[derive(Clone)]
struct Marks([bool; 256]);

impl Marks {
    /// Makes one pass, and marks the values whose runs save bytes in all.
    fn choose(input: &mut dyn Rewind) -> Result<Self, EncodeError> {
        let mut saved = [0_i64; 256];
        each_piece(input, |piece| {
            match piece {
                Piece::Singles(singles) => {
                    singles.iter().for_each(|&value| saved[usize::from(value)] -= 1);
                }
                Piece::Run { value, length } => {
                    let coded = 1 + length.div_ceil(CONTINUED.into());
                    saved[usize::from(value)] += length as i64 - coded as i64;
                }
            }
            Ok(())
        })?;
        Ok(Self(saved.map(|saved| saved > 0)))
    }

    fn from_list(list: &[u8; 32]) -> Self {
        Self(std::array::from_fn(|value| list[value / 8] & (0x80 >> (value % 8)) != 0))
    }

    fn to_list(&self) -> [u8; 32] {
        let eights = self.0.as_chunks::<8>().0;
        std::array::from_fn(|at| eights[at].iter().fold(0, |byte, &on| byte << 1 | u8::from(on)))
    }

    fn has(&self, value: u8) -> bool {
        self.0[usize::from(value)]
    }
}

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(|input, output, compression| {
    let marks = Marks::choose(input)?;
    input.restart()?;
    buffered(output, compression, |output| {
        output.write_all(&marks.to_list())?;
        if marks.0.contains(&true) {
            each_piece(input, |piece| write_piece(piece, &marks, output))
        } else {
            each_chunk(input, |chunk| Ok(output.write_all(chunk)?))
        }
    })
});

fn write_piece(piece: Piece, marks: &Marks, output: &mut BufferedOutput) -> io::Result<()> {
    match piece {
        Piece::Singles(singles) => singles.chunks(64).try_for_each(|group| {
            // A marked value steps over a zero, which is its length byte.
            let (mut coded, mut end) = ([0; 128], 0);
            for &value in group {
                coded[end % 128] = value;
                end += 1 + usize::from(marks.has(value));
            }
            output.write_all(&coded[..end])
        }),
        Piece::Run { value, length } if marks.has(value) => {
            output.write_all(&[value])?;
            for _ in 0..(length - 1) / u64::from(CONTINUED) {
                output.write_all(&[CONTINUED])?;
            }
            output.write_all(&[((length - 1) % u64::from(CONTINUED)) as u8])
        }
        Piece::Run { value, length: 2 } => output.write_all(&[value; 2]),
        Piece::Run { value, length } => {
            io::copy(&mut io::repeat(value).take(length), output).map(drop)
        }
    }
}

pub(crate) const DECODER: DecoderKind = decoder::<Mespotine>();

#[derive(Clone, Default)]
struct Mespotine {
    marks: Option<Marks>,
    /// The value whose length byte comes next.
    running: Option<u8>,
}

impl Expand for Mespotine {
    fn expand(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<Pause, Fault> {
        let marks = match (&mut self.marks, input.split_first_chunk()) {
            (Some(marks), _) => marks,
            (None, None) => return Ok(Pause::Starved),
            (unread, Some((list, rest))) => {
                *input = rest;
                unread.insert(Marks::from_list(list))
            }
        };
        loop {
            match (sink.pause(), self.running) {
                (Some(Pause::Done), Some(_)) => return Err(Fault::TooLong),
                (Some(pause), _) => return Ok(pause),
                (None, _) if input.is_empty() => return Ok(Pause::Starved),
                (None, Some(value)) => {
                    let length = input[0];
                    *input = &input[1..];
                    self.running = (length == CONTINUED).then_some(value);
                    sink.run(value, length.saturating_add(1).into())?;
                }
                (None, None) => {
                    let ahead = &input[..input.len().min(sink.room())];
                    let plain = ahead.iter().take_while(|&&value| !marks.has(value)).count();
                    sink.extend(&ahead[..plain])?;
                    self.running = ahead.get(plain).copied();
                    *input = &input[ahead.len().min(plain + 1)..];
                }
            }
        }
    }
}
