//! Decodes Implode. `read_token` reads any token, and `read_common` the usual ones much faster.

mod codes;
mod trees;

use self::codes::Codes;
use self::trees::RecentTrees;
use crate::codec::bit_reader::BitReader;
use crate::codec::decoder::DecoderKind;
use crate::codec::settings::{ImplodeVariant, StreamFormat};
use crate::codec::token::{Grammar, Stop, Token};
use crate::codec::window::{Syntax, WindowDecoder, Writer};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Implode>::boxed);

/// The length symbol that eight more bits follow.
const LONG_MATCH: usize = 63;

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
        self.trees.read(self.variant, input.aligned())
    }

    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        let read_common = match (self.variant.has_literal_tree(), self.variant.has_8k_window()) {
            (false, false) => Codes::read_common::<false, 6>,
            (false, true) => Codes::read_common::<false, 7>,
            (true, false) => Codes::read_common::<true, 6>,
            (true, true) => Codes::read_common::<true, 7>,
        };
        loop {
            read_common(self.trees.current(), input, output);
            if !output.has_room() {
                return Ok(());
            }
            output.write(self.read_token(&mut 0, input)?);
        }
    }
}

impl Grammar for Implode {
    /// A flag, 7 raw bits, two codes of 16 bits, and 8 more for the length.
    fn widest_token(&self) -> u64 {
        48
    }

    #[inline(always)]
    fn read_token(&self, _: &mut u8, input: &mut BitReader<'_>) -> Result<Token, Stop> {
        let codes = self.trees.current();
        input.refill();
        let mut ahead = input.look_ahead();
        let token = if ahead.take(1) == 1 {
            let is_coded = self.variant.has_literal_tree();
            let byte = if is_coded { codes.literals.read(&mut ahead) } else { ahead.take(8) };
            Token::Literal(byte as u8)
        } else {
            let low = ahead.take(codes.low_width);
            let distance = (codes.distances.read(&mut ahead) << codes.low_width) + low + 1;
            let symbol = codes.lengths.read(&mut ahead);
            let extra = if symbol == LONG_MATCH { ahead.take(8) } else { 0 };
            Token::Match { distance, length: symbol + extra + codes.minimum_match }
        };
        input.accept(ahead)?;
        Ok(token)
    }
}
