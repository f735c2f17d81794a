//! Decodes Implode: two or three trees, then literals and matches.

use std::sync::Arc;

use crate::codec::bit_reader::{BitReader, low_bits};
use crate::codec::decoder::DecoderKind;
use crate::codec::fault::Fault;
use crate::codec::prefix_code::PrefixCode;
use crate::codec::settings::{ImplodeVariant, StreamFormat};
use crate::codec::window::{Stop, Syntax, WindowDecoder, Writer};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Implode>::boxed);

/// The length symbol that eight more bits follow.
const LONG_MATCH: u8 = 63;

#[derive(Clone, Default)]
struct Implode {
    variant: ImplodeVariant,
    /// Shared with checkpoints.
    trees: Arc<Trees>,
}

#[derive(Clone, Default)]
struct Trees {
    literals: PrefixCode<1024>,
    lengths: PrefixCode<512>,
    distances: PrefixCode<256>,
}

impl Syntax for Implode {
    const HISTORY: usize = 8192;

    fn reset(&mut self, format: StreamFormat) {
        self.variant = format.implode_variant().unwrap_or_default();
    }

    fn read_header(&mut self, input: &mut BitReader<'_>) -> Result<(), Stop> {
        let trees = Arc::make_mut(&mut self.trees);
        if self.variant.has_literal_tree() {
            trees.literals.assign(&read_widths::<256>(input)?)?;
        }
        trees.lengths.assign(&read_widths::<64>(input)?)?;
        trees.distances.assign(&read_widths::<64>(input)?)?;
        Ok(())
    }

    #[inline(always)]
    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        let trees = &*self.trees;
        let raw_width = 6 + u32::from(self.variant.has_8k_window());
        let minimum = self.variant.minimum_match();
        while output.has_room() {
            input.refill();
            let bits = input.peek();
            if bits & 1 == 0 {
                let high = trees.distances.decode(bits >> (1 + raw_width));
                let mut width = 1 + raw_width + u32::from(high.width);
                let symbol = trees.lengths.decode(bits >> width);
                width += u32::from(symbol.width);
                let mut length = usize::from(symbol.value) + minimum;
                if symbol.value == LONG_MATCH {
                    length += low_bits(bits >> width, 8);
                    width += 8;
                }
                input.consume(width)?;
                let low = low_bits(bits >> 1, raw_width);
                output.copy((usize::from(high.value) << raw_width) + low + 1, length);
            } else if self.variant.has_literal_tree() {
                let literal = trees.literals.decode(bits >> 1);
                input.consume(1 + u32::from(literal.width))?;
                output.push(literal.value);
            } else {
                input.consume(9)?;
                output.push((bits >> 1) as u8);
            }
        }
        Ok(())
    }
}

/// Reads the description of a tree: runs of symbols whose codes are equally long.
fn read_widths<const SYMBOLS: usize>(input: &mut BitReader<'_>) -> Result<[u8; SYMBOLS], Stop> {
    let mut widths = [0; SYMBOLS];
    let mut described = 0;
    for _ in 0..=input.read(8)? {
        let run = input.read(8)?;
        let start = described;
        described += usize::from(run >> 4) + 1;
        let Some(symbols) = widths.get_mut(start..described) else { break };
        symbols.fill((run & 15) + 1);
    }
    if described != SYMBOLS {
        let (described, expected) = (described as u16, SYMBOLS as u16);
        return Err(Fault::WrongTreeSize { described, expected }.into());
    }
    Ok(widths)
}
