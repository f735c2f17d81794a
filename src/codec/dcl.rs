//! Method 10 (APPNOTE 4.4.5): the implode of PKWARE's Data Compression Library, which APPNOTE names
//! but does not describe. It is LZ77 with fixed prefix codes, and unrelated to method 6.
//!
//! Two bytes tell whether literals are coded, and how many low bits of a distance are raw. Then each
//! token starts with a flag bit:
//!
//! | Flag | Token | Fields |
//! |---|---|---|
//! | 0 | Literal | A literal code, or 8 raw bits |
//! | 1 | Match | A length code and its extra bits, a code for the distance's high bits, and its low bits |
//!
//! A length of 519 ends the stream. No match may reach before the start of the content.

use std::sync::LazyLock;

use super::bit_reader::BitReader;
use super::decoder::DecoderKind;
use super::fault::Fault;
use super::prefix_code::PrefixCode;
use super::settings::StreamFormat;
use super::token::{Grammar, Stop, Token};
use super::window::{Syntax, WindowDecoder, Writer};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Dcl>::boxed);

#[rustfmt::skip]
const LITERAL_WIDTHS: [u8; 256] = [
    11, 12, 12, 12, 12, 12, 12, 12, 12,  8,  7, 12, 12,  7, 12, 12,
    12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 13, 12, 12, 12, 12, 12,
     4, 10,  8, 12, 10, 12, 10,  8,  7,  7,  8,  9,  7,  6,  7,  8,
     7,  6,  7,  7,  7,  7,  8,  7,  7,  8,  8, 12, 11,  7,  9, 11,
    12,  6,  7,  6,  6,  5,  7,  8,  8,  6, 11,  9,  6,  7,  6,  6,
     7, 11,  6,  6,  6,  7,  9,  8,  9,  9, 11,  8, 11,  9, 12,  8,
    12,  5,  6,  6,  6,  5,  6,  6,  6,  5, 11,  7,  5,  6,  5,  5,
     6, 10,  5,  5,  5,  5,  8,  7,  8,  8, 10, 11, 11, 12, 12, 12,
    13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13,
    13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13,
    13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13,
    12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12,
    12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12,
    12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12,
    13, 12, 13, 13, 13, 12, 13, 13, 13, 12, 13, 13, 13, 13, 12, 13,
    13, 13, 12, 12, 12, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13, 13,
];
const LENGTH_WIDTHS: [u8; 16] = [2, 3, 3, 3, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 7, 7];
/// Each width, and how many distance symbols in a row have it.
const DISTANCE_WIDTHS: [(u8, usize); 6] = [(2, 1), (4, 2), (5, 4), (6, 15), (7, 26), (8, 16)];
/// For each length symbol, the least length that it stands for and the number of bits added to it.
const LENGTH_BASES: [u16; 16] = [3, 2, 4, 5, 6, 7, 8, 9, 10, 12, 16, 24, 40, 72, 136, 264];
const LENGTH_EXTRA_WIDTHS: [u8; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8];
/// The length that ends a stream.
const END_MARKER: usize = 519;

#[derive(Default)]
struct Codes {
    literals: PrefixCode<2048>,
    lengths: PrefixCode<128>,
    distances: PrefixCode<256>,
}

static CODES: LazyLock<Codes> = LazyLock::new(|| {
    let mut codes = Codes::default();
    let distance_widths = DISTANCE_WIDTHS.map(|(width, count)| vec![width; count]).concat();
    (codes.literals.assign(&LITERAL_WIDTHS))
        .and(codes.lengths.assign(&LENGTH_WIDTHS))
        .and(codes.distances.assign(&distance_widths))
        .expect("the fixed codes are complete");
    codes
});

#[derive(Clone, Default)]
pub(crate) struct Dcl {
    has_coded_literals: bool,
    /// How many low bits of a distance are not coded, unless the length is 2.
    raw_width: u32,
}

impl Syntax for Dcl {
    const HISTORY: usize = 4096;
    const HAS_END_MARKER: bool = true;

    /// The header sets everything.
    fn reset(&mut self, _: StreamFormat) {}

    fn read_header(&mut self, input: &mut BitReader<'_>) -> Result<(), Stop> {
        self.has_coded_literals = match input.read(8)? {
            mode @ 0..=1 => mode == 1,
            mode => return Err(Fault::UnknownLiteralMode(mode).into()),
        };
        self.raw_width = match input.read(8)? {
            width @ 4..=6 => width.into(),
            width => return Err(Fault::UnknownWindowSize(width).into()),
        };
        Ok(())
    }

    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        let codes = &*CODES;
        output.with_reader(input, |input, output| {
            while output.has_room() {
                output.write_within_reach(self.read_with(codes, input)?)?;
            }
            Ok(())
        })
    }
}

impl Grammar for Dcl {
    /// A flag, a length of 7 and 8 bits, and a distance of 8 and 6.
    fn widest_token(&self) -> u64 {
        30
    }

    fn read_token(&self, _: &mut u8, input: &mut BitReader<'_>) -> Result<Token, Stop> {
        self.read_with(&CODES, input)
    }
}

impl Dcl {
    #[inline(always)]
    fn read_with(&self, codes: &Codes, input: &mut BitReader<'_>) -> Result<Token, Stop> {
        input.refill();
        let mut ahead = input.look_ahead();
        if ahead.take(1) == 0 {
            let coded = self.has_coded_literals;
            let byte = if coded { codes.literals.read(&mut ahead) } else { ahead.take(8) };
            input.accept(ahead)?;
            return Ok(Token::Literal(byte as u8));
        }
        let symbol = codes.lengths.read(&mut ahead);
        let extra = ahead.take(LENGTH_EXTRA_WIDTHS[symbol].into());
        let length = usize::from(LENGTH_BASES[symbol]) + extra;
        if length == END_MARKER {
            input.accept(ahead)?;
            return Err(Stop::EndMarker);
        }
        let high = codes.distances.read(&mut ahead);
        let raw_width = if length == 2 { 2 } else { self.raw_width };
        let distance = (high << raw_width) + ahead.take(raw_width) + 1;
        input.accept(ahead)?;
        Ok(Token::Match { distance, length })
    }
}
