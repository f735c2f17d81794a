//! Decodes Implode: two or three trees, then literals and matches.

mod trees;

use self::trees::{RecentTrees, Trees};
use crate::codec::bit_reader::{BitReader, Lookahead, Starved, rarely};
use crate::codec::decoder::DecoderKind;
use crate::codec::settings::{ImplodeVariant, StreamFormat};
use crate::codec::token::{Grammar, Stop, Token};
use crate::codec::window::{Syntax, WindowDecoder, Writer};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Implode>::boxed);

/// The length symbol that eight more bits follow.
const LONG_MATCH: usize = 63;
/// A flag of 1 and a byte.
const RAW_LITERAL_WIDTH: usize = 9;
/// The most raw literals taken at once. Longer runs are rare.
const RUN: usize = 4;

#[derive(Clone, Default)]
pub(crate) struct Implode {
    variant: ImplodeVariant,
    trees: RecentTrees,
}

impl Syntax for Implode {
    const HISTORY: usize = 8192;

    fn reset(&mut self, format: StreamFormat) {
        self.variant = format.implode_variant().unwrap_or_default();
    }

    fn read_header(&mut self, input: &mut BitReader<'_>) -> Result<(), Stop> {
        self.trees.read(self.variant.has_literal_tree(), input.aligned())
    }

    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        let read_units = match (self.variant.has_literal_tree(), self.variant.has_8k_window()) {
            (false, false) => Units::<false, 6>::read_all,
            (false, true) => Units::<false, 7>::read_all,
            (true, false) => Units::<true, 6>::read_all,
            (true, true) => Units::<true, 7>::read_all,
        };
        Ok(read_units(self.trees.current(), self.variant.minimum_match(), input, output)?)
    }
}

impl Grammar for Implode {
    /// A flag, 7 raw bits, two codes of 16 bits, and 8 more for the length.
    fn widest_token(&self) -> u64 {
        48
    }

    #[inline]
    fn read_token(&self, _: &mut u8, input: &mut BitReader<'_>) -> Result<Token, Stop> {
        input.refill();
        let mut ahead = input.look_ahead();
        let token = take_token(self.trees.current(), self.variant, &mut ahead);
        input.accept(ahead)?;
        Ok(token)
    }
}

#[inline(always)]
fn take_token(trees: &Trees, variant: ImplodeVariant, ahead: &mut Lookahead) -> Token {
    if ahead.take(1) == 1 {
        let is_coded = variant.has_literal_tree();
        return Token::Literal(
            if is_coded { trees.literals.read(ahead) } else { ahead.take(8) } as u8
        );
    }
    let raw_width = if variant.has_8k_window() { 7 } else { 6 };
    let low = ahead.take(raw_width);
    let distance = (trees.distances.read(ahead) << raw_width) + low + 1;
    let symbol = trees.lengths.read(ahead);
    let extra = if symbol == LONG_MATCH { ahead.take(8) } else { 0 };
    Token::Match { distance, length: symbol + extra + variant.minimum_match() }
}

/// Reads literals, `CODED` or raw, and matches whose distances have `LOW` raw bits.
#[derive(Clone, Copy)]
struct Units<'a, const CODED: bool, const LOW: u32> {
    trees: &'a Trees,
    minimum_match: usize,
}

impl<const CODED: bool, const LOW: u32> Units<'_, CODED, LOW> {
    /// The hot loop. A unit takes at most 48 bits, so the first after a refill always fits. What
    /// follows it nearly always does, and is otherwise read again after the next refill.
    fn read_all(
        trees: &Trees,
        minimum_match: usize,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Starved> {
        let units = Units::<CODED, LOW> { trees, minimum_match };
        output.with_reader(input, |input, output| {
            while output.has_room() {
                input.refill();
                if units.read_some(input, output).is_err() && input.is_drained() {
                    return Err(Starved);
                }
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn read_some(self, input: &mut BitReader<'_>, output: &mut Writer<'_>) -> Result<(), Starved> {
        if CODED {
            self.read_one(input, output)?;
        } else {
            read_raw_run(input, output);
        }
        if output.has_room() { self.read_one(input, output) } else { Ok(()) }
    }

    #[inline(always)]
    fn read_one(self, input: &mut BitReader<'_>, output: &mut Writer<'_>) -> Result<(), Starved> {
        let mut ahead = input.look_ahead();
        if ahead.take(1) == 1 {
            let byte = if CODED { self.trees.literals.read(&mut ahead) } else { ahead.take(8) };
            input.accept(ahead)?;
            output.push(byte as u8);
            return Ok(());
        }
        let low = ahead.take(LOW);
        let high = self.trees.distances.read(&mut ahead);
        let mut length = self.trees.lengths.read(&mut ahead);
        if length == LONG_MATCH {
            rarely();
            length += ahead.take(8);
        }
        input.accept(ahead)?;
        output.copy((high << LOW) + low + 1, length + self.minimum_match);
        Ok(())
    }
}

/// Takes the raw literals that come next, up to `RUN` and perhaps none. Literals and matches
/// alternate at random, so it counts the flags instead of branching on each, and writes `RUN` bytes
/// whatever the count. It takes nothing if the run would exhaust the input or the output.
#[inline(always)]
fn read_raw_run(input: &mut BitReader<'_>, output: &mut Writer<'_>) {
    let bits = input.peek();
    let flags = (0..RUN).fold(0, |flags, index| flags | 1 << (index * RAW_LITERAL_WIDTH));
    let width = (!bits & flags | 1 << (RUN * RAW_LITERAL_WIDTH)).trailing_zeros();
    // For so few literals, dividing by eight gives the same as dividing by nine.
    let count = width as usize / 8;
    for index in 0..RUN {
        output.place(index, [(bits >> (index * RAW_LITERAL_WIDTH + 1)) as u8]);
    }
    if output.has_room_after(count) && input.consume(width).is_ok() {
        output.advance(count);
    } else {
        rarely();
    }
}
