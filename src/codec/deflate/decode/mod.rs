//! Decodes Deflate: block after block, each a header and then bytes or tokens.

pub(in crate::codec) mod codes;
pub(in crate::codec) mod header;

use std::hint::select_unpredictable;

use self::codes::{Codes, Distance};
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

/// Decodes tokens while `output` has room. Each that a hot loop leaves takes one round here.
fn read_coded(
    codes: &Codes,
    input: &mut BitReader<'_>,
    output: &mut Writer<'_>,
) -> Result<(), Stop> {
    loop {
        if codes.are_mostly_literals() {
            read_literals(codes, input, output);
        } else {
            read_common_tokens(codes, input, output);
        }
        if !output.has_room() {
            return Ok(());
        }
        output.write_within_reach(codes.read_token(&mut 0, input)?)?;
    }
}

/// The hot loop. It stops before a token that is cut short, faulty or not in the tables.
///
/// A processor cannot foresee whether a literal or a match comes next, and a wrong guess costs more
/// than a token does. So each round does the work of both, and selects the results with no branch.
/// While a match looks up its distance, a literal has time to look up a second one.
fn read_common_tokens(codes: &Codes, input: &mut BitReader<'_>, output: &mut Writer<'_>) {
    /// Literals copy nothing from so far back, where no recent write is still under way.
    const IDLE_DISTANCE: usize = 8192;
    output.with_reader(input, |input, output| {
        input.refill();
        let mut entry = codes.quick_entry(input.peek());
        // A round takes at most 37 bits. It looks at 11 more, so as not to wait for the refill.
        while output.has_room() && input.refill_fully() {
            let mut ahead = input.look_ahead();
            ahead.skip_field(entry.field());
            let mut value = entry.value();
            if !entry.is_whole() {
                rarely();
                if !entry.is_length() {
                    return;
                }
                value += ahead.take(entry.extra_width());
            }
            let (is_literal, second) = (entry.is_literal(), codes.quick_entry(ahead.peek()));
            let distance_code = codes.quick_distance(ahead.peek());
            let distance = distance_code.value(ahead.peek());
            let second_field = select_unpredictable(second.is_literal(), second.field(), 0);
            ahead.skip_field(select_unpredictable(is_literal, second_field, distance_code.width()));
            if !output.reaches(select_unpredictable(is_literal, 0, distance)) {
                return;
            }
            input.accept_covered(ahead);
            entry = codes.quick_entry(input.peek());

            let length = select_unpredictable(is_literal, 0, value);
            output.copy(select_unpredictable(is_literal, IDLE_DISTANCE, distance), length);
            output.place(0, [value as u8, second.value() as u8]);
            output.advance(usize::from(is_literal) + usize::from(is_literal & second.is_literal()));
        }
    });
}

/// The hot loop where a match is so rare that it pays to expect none. It stops before anything else
/// than a literal that is in the table.
fn read_literals(codes: &Codes, input: &mut BitReader<'_>, output: &mut Writer<'_>) {
    /// With the look at the next, so many codes of 11 bits are within one refill.
    const RUN: usize = 4;
    output.with_reader(input, |input, output| {
        input.refill();
        let mut entry = codes.quick_entry(input.peek());
        while output.has_room() && input.refill_fully() {
            for _ in 0..RUN {
                if !entry.is_literal() {
                    return;
                }
                input.consume_field(entry.field());
                output.push(entry.value() as u8);
                entry = codes.quick_entry(input.peek());
            }
        }
    });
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
