//! Checks a stream from its start.

use super::checker::Checker;
use super::rule::Rule;
use super::trace::{Point, Trace};
use crate::codec::fault::Fault;
use crate::codec::method::Method;
use crate::codec::reduce::decode::Reduce;
use crate::codec::settings::StreamFormat;
use crate::codec::shrink::decode::greed::GreedReader;
use crate::codec::tables::{Block, BlockKind, Tables};
use crate::codec::token::{Cursor, Grammar, Stop, Token};

impl Trace {
    /// Checks `stream`, which may be only a start, until it ends, has a fault, or has given `most`
    /// bytes of content. `None` if the method has no rules.
    pub fn of_stream(format: StreamFormat, stream: &[u8], most: u64) -> Option<Self> {
        if format.method() == Method::SHRINK {
            return Some(Self::of_shrink(stream, most));
        }
        let checker = Checker::new(format, [])?;
        let has_zeros_before_start =
            ![Method::DEFLATE, Method::DCL_IMPLODE].contains(&format.method());
        let mut reader = TokenReader {
            stream,
            most,
            has_zeros_before_start,
            checker,
            cursor: Cursor::default(),
        };
        let stop = match Tables::read(format, stream) {
            Some(Ok((tables, first))) => {
                reader.cursor = first;
                match &tables {
                    Tables::Reduce(reduce) => reader.read_tokens(reduce, Some(reduce)),
                    _ => reader.read_tokens(&tables, None),
                }
            }
            Some(Err(stop)) => stop,
            None => reader.read_blocks(),
        };
        Some(reader.checker.finish(reader.cursor.bit, matches!(stop, Stop::Failed(_))))
    }

    fn of_shrink(stream: &[u8], most: u64) -> Self {
        let (mut trace, mut codes) = (Self::new(Method::SHRINK), GreedReader::new(stream));
        let mut at = Point::default();
        while at.offset < most {
            let code = match codes.read() {
                Ok(code) => code,
                Err(stop) => return trace.ending_at(at, matches!(stop, Stop::Failed(_))),
            };
            if code.extends_previous {
                trace.add_breach(Rule::EndsLate, at);
            }
            trace.add_test(at);
            at = Point { bit: code.end_bit, offset: at.offset + code.length as u64 };
        }
        trace.ending_at(at, false)
    }
}

/// Feeds a checker. To have given `most` bytes counts as running out of input.
struct TokenReader<'a> {
    stream: &'a [u8],
    most: u64,
    has_zeros_before_start: bool,
    checker: Checker,
    cursor: Cursor,
}

impl TokenReader<'_> {
    fn read_blocks(&mut self) -> Stop {
        let mut block = Block::default();
        loop {
            let header = self.cursor.read(self.stream, |input| block.read_header(input));
            let stop = match (header, block.kind) {
                (Err(stop), _) => return stop,
                (Ok(()), BlockKind::Stored(length)) => self.read_stored(length),
                (Ok(()), _) => self.read_tokens(block.codes(), None),
            };
            if stop != Stop::EndMarker || block.is_last {
                return stop;
            }
        }
    }

    fn read_stored(&mut self, length: u16) -> Stop {
        for _ in 0..length {
            let byte = self.stream.get((self.cursor.bit / 8) as usize);
            if byte.is_none() || self.checker.offset() >= self.most {
                return Stop::Starved;
            }
            self.checker.push_stored(byte.copied(), self.cursor.bit);
            self.cursor.bit += 8;
        }
        Stop::EndMarker
    }

    fn read_tokens(&mut self, grammar: &impl Grammar, reduce: Option<&Reduce>) -> Stop {
        while self.checker.offset() < self.most {
            let start = self.cursor;
            match grammar.token_at(self.stream, &mut self.cursor) {
                Ok(Token::Match { distance, .. })
                    if distance as u64 > self.checker.offset() && !self.has_zeros_before_start =>
                {
                    return Stop::Failed(Fault::CopyBeforeStart);
                }
                Ok(token) => {
                    if reduce.is_some_and(|it| it.spells_follower(self.stream, start)) {
                        self.checker.add_breach(Rule::UsesFollowers, start.bit);
                    }
                    self.checker.push(token, start.bit);
                }
                Err(stop) => return stop,
            }
        }
        Stop::Starved
    }
}
