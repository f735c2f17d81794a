//! Decodes Deflate: block after block, each a header and then bytes or tokens.

pub(in crate::codec) mod codes;
pub(in crate::codec) mod header;

use self::codes::Codes;
use self::header::{Block, BlockKind};
use crate::codec::bit_reader::{BitReader, Lookahead};
use crate::codec::decoder::DecoderKind;
use crate::codec::fault::Fault;
use crate::codec::settings::StreamFormat;
use crate::codec::token::{Grammar, Stop, Token};
use crate::codec::window::{Syntax, WindowDecoder, Writer};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Deflate>::boxed);

#[derive(Clone, Default)]
struct Deflate {
    block: Block,
    /// Whether the block's header has been read, and its end has not.
    is_inside: bool,
}

impl Syntax for Deflate {
    const HISTORY: usize = 32 * 1024;
    const HAS_END_MARKER: bool = true;

    fn reset(&mut self, _: StreamFormat) {
        self.is_inside = false;
    }

    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        while output.has_room() {
            if !self.is_inside {
                input.whole(|input| self.block.read_header(input))?;
                self.is_inside = true;
            }
            let result = match &mut self.block.kind {
                BlockKind::Stored(left) => read_stored(left, input, output),
                _ => read_coded(self.block.codes(), input, output),
            };
            match result {
                Err(Stop::EndMarker) if !self.block.is_last => self.is_inside = false,
                result => result?,
            }
        }
        Ok(())
    }
}

/// Copies what it can of the `left` bytes of a stored block.
fn read_stored(
    left: &mut u16,
    input: &mut BitReader<'_>,
    output: &mut Writer<'_>,
) -> Result<(), Stop> {
    let bytes = input.aligned();
    let count = output.fill_from(&bytes[..bytes.len().min((*left).into())]);
    *bytes = &bytes[count..];
    *left -= count as u16;
    match *left {
        0 => Err(Stop::EndMarker),
        _ if output.has_room() => Err(Stop::Starved),
        _ => Ok(()),
    }
}

/// Decodes tokens while `output` has room. Each that the hot loop leaves takes one round here.
fn read_coded(
    codes: &Codes,
    input: &mut BitReader<'_>,
    output: &mut Writer<'_>,
) -> Result<(), Stop> {
    loop {
        read_common_tokens(codes, input, output);
        if !output.has_room() {
            return Ok(());
        }
        output.write_within_reach(codes.read_token(&mut 0, input)?)?;
    }
}

/// The hot loop. It stops before a token that is cut short, faulty or not in the tables.
///
/// The time goes into the chain from one look-up to the next, and into mispredicted branches. So
/// each entry is fetched as early as it can be: before the refill, and before the last copy.
#[inline(never)]
fn read_common_tokens(codes: &Codes, input: &mut BitReader<'_>, output: &mut Writer<'_>) {
    output.with_reader(input, |input, output| {
        input.refill();
        let mut entry = codes.literals.look_up(input.peek());
        // A round takes at most 48 bits, and looks at 11 more.
        while output.has_room() && input.refill_fully() {
            let mut ahead = input.look_ahead();
            if entry.is_literal() {
                ahead.skip(entry.width());
                output.push(entry.literal());
                entry = codes.literals.look_up(ahead.peek());
                if entry.is_literal() {
                    ahead.skip(entry.width());
                    output.push(entry.literal());
                    entry = codes.literals.look_up(ahead.peek());
                    input.accept_covered(ahead);
                    continue;
                }
                input.accept_covered(ahead);
            }
            if entry.is_special() {
                return;
            }
            let length = entry.take_number(&mut ahead);
            let second = codes.distances.look_up(ahead.peek());
            let distance = second.take_number(&mut ahead);
            if second.is_special() || distance > output.reach() {
                return;
            }
            entry = codes.literals.look_up(ahead.peek());
            input.accept_covered(ahead);
            output.copy(distance, length);
        }
    });
}

impl Grammar for Codes {
    /// Two codes of 15 bits, with 5 and 13 extra bits.
    fn widest_token(&self) -> u64 {
        48
    }

    #[inline]
    fn read_token(&self, _: &mut u8, input: &mut BitReader<'_>) -> Result<Token, Stop> {
        input.refill();
        let mut ahead = input.look_ahead();
        let token = self.take_token(&mut ahead);
        input.accept(ahead)?;
        token
    }
}

impl Codes {
    #[inline]
    fn take_token(&self, ahead: &mut Lookahead) -> Result<Token, Stop> {
        let first = self.literals.search(ahead.peek());
        let length = first.take_number(ahead);
        if first.is_literal() {
            return Ok(Token::Literal(first.literal()));
        }
        if first.is_special() {
            return Err(if first.is_end() {
                Stop::EndMarker
            } else {
                Fault::UnassignedCode.into()
            });
        }
        let second = self.distances.search(ahead.peek());
        let distance = second.take_number(ahead);
        if second.is_special() {
            return Err(Fault::UnassignedCode.into());
        }
        Ok(Token::Match { distance, length })
    }
}
