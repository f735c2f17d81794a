//! Decodes Deflate: block after block, each a header and then bytes or tokens.

pub(in crate::codec) mod codes;
pub(in crate::codec) mod header;

use self::codes::{Codes, DeflateCode, Distance};
use self::header::{Block, BlockKind};
use crate::codec::bit_reader::{BitReader, Lookahead, rarely};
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
fn read_common_tokens(codes: &Codes, input: &mut BitReader<'_>, output: &mut Writer<'_>) {
    output.with_reader(input, |input, output| {
        input.refill();
        let mut entry = codes.quick_entry(input.peek());
        // A round takes at most 48 bits, and looks at 11 more.
        while output.has_room() && input.refill_fully() {
            if entry.is_literal() {
                entry = take_literal(entry, codes, input, output);
                if entry.is_literal() {
                    entry = take_literal(entry, codes, input, output);
                    if entry.is_literal() {
                        entry = take_literal(entry, codes, input, output);
                    }
                    continue;
                }
            }
            let mut ahead = input.look_ahead();
            ahead.skip_field(entry.field());
            let mut length = entry.value();
            if !entry.is_whole_length() {
                rarely();
                if !entry.is_length() {
                    return;
                }
                length += ahead.take(entry.extra_width());
            }
            let distance = codes.quick_distance(ahead.peek()).take(&mut ahead);
            if !output.reaches(distance) {
                return;
            }
            input.accept_covered(ahead);
            entry = codes.quick_entry(input.peek());
            output.copy(distance, length);
        }
    });
}

/// Writes the literal of `entry`, and returns the next entry.
#[inline]
fn take_literal(
    entry: DeflateCode,
    codes: &Codes,
    input: &mut BitReader<'_>,
    output: &mut Writer<'_>,
) -> DeflateCode {
    input.consume_field(entry.field());
    let next = codes.quick_entry(input.peek());
    output.push(entry.value() as u8);
    next
}

impl Grammar for Codes {
    /// Two codes of 15 bits, with 5 and 13 extra bits.
    fn widest_token(&self) -> u64 {
        48
    }

    #[inline(always)]
    fn read_token(&self, _: &mut u8, input: &mut BitReader<'_>) -> Result<Token, Stop> {
        input.refill();
        let mut ahead = input.look_ahead();
        let token = self.take_token(&mut ahead);
        input.accept(ahead)?;
        token
    }
}

impl Codes {
    #[inline(always)]
    fn take_token(&self, ahead: &mut Lookahead) -> Result<Token, Stop> {
        let entry = self.entry(ahead.peek());
        ahead.skip_field(entry.field());
        if entry.is_literal() {
            return Ok(Token::Literal(entry.value() as u8));
        }
        if !entry.is_length() {
            return Err(if entry.is_end() {
                Stop::EndMarker
            } else {
                Fault::UnassignedCode.into()
            });
        }
        let length = entry.value() + ahead.take(entry.extra_width());
        match self.distance(ahead.peek()).take(ahead) {
            Distance::UNKNOWN => Err(Fault::UnassignedCode.into()),
            distance => Ok(Token::Match { distance, length }),
        }
    }
}
