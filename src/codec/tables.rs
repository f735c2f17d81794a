//! Reads the tokens of a stream from any bit on, with no window and no output.
//!
//! Reduce, Implode and DCL have one header, which gives [`Tables`] for the whole stream. Deflate
//! has one for each [`Block`].

use super::bit_reader::BitReader;
use super::dcl::Dcl;
pub(crate) use super::deflate::decode::header::{Block, BlockKind};
use super::implode::decode::Implode;
use super::method::Method;
use super::reduce::decode::Reduce;
use super::settings::StreamFormat;
use super::token::{Cursor, Grammar, Stop, Token};
use super::window::Syntax;

/// What the header of a stream said.
#[derive(Clone)]
pub(crate) enum Tables {
    Reduce(Reduce),
    Implode(Implode),
    Dcl(Dcl),
}

impl Tables {
    /// Reads the header that `stream` starts with, and tells where the first token is. `None` for
    /// any method but these three.
    pub fn read(format: StreamFormat, stream: &[u8]) -> Option<Result<(Self, Cursor), Stop>> {
        let mut cursor = Cursor::default();
        let tables = match format.method() {
            Method::REDUCE1 | Method::REDUCE2 | Method::REDUCE3 | Method::REDUCE4 => {
                read_header(format, stream, &mut cursor).map(Self::Reduce)
            }
            Method::IMPLODE => read_header(format, stream, &mut cursor).map(Self::Implode),
            Method::DCL_IMPLODE => read_header(format, stream, &mut cursor).map(Self::Dcl),
            _ => return None,
        };
        Some(tables.map(|tables| (tables, cursor)))
    }

    fn grammar(&self) -> &dyn Grammar {
        match self {
            Self::Reduce(tables) => tables,
            Self::Implode(tables) => tables,
            Self::Dcl(tables) => tables,
        }
    }
}

fn read_header<S: Syntax>(
    format: StreamFormat,
    stream: &[u8],
    cursor: &mut Cursor,
) -> Result<S, Stop> {
    let mut syntax = S::default();
    syntax.reset(format);
    cursor.read(stream, |input| syntax.read_header(input))?;
    Ok(syntax)
}

impl Grammar for Tables {
    fn widest_token(&self) -> u64 {
        self.grammar().widest_token()
    }

    fn highest_context(&self) -> u8 {
        self.grammar().highest_context()
    }

    #[inline(always)]
    fn read_token(&self, context: &mut u8, input: &mut BitReader<'_>) -> Result<Token, Stop> {
        match self {
            Self::Reduce(tables) => tables.read_token(context, input),
            Self::Implode(tables) => tables.read_token(context, input),
            Self::Dcl(tables) => tables.read_token(context, input),
        }
    }
}
