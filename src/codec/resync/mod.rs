//! Reads what can be read of a stream that has holes.
//!
//! A *hole* is a stretch of the stream whose bytes are lost, and a *piece* lies between two holes.
//! No one knows at which bit of a piece the next token starts. But parses that start at different
//! bits soon fall into step, and once every possible one has, the parse is certain (`converge`).
//!
//! A *run* is what an unbroken series of tokens decodes to. The *head* is the run at the start of
//! the stream and the *tail* the one at its end, whose place follows from the stated size by
//! counting back. Runs between them have no known place. The *gap* is the content between head and
//! tail. A match that reaches back before its run is filled in once the run is placed, unless it
//! copies from the gap. Each run then becomes a *segment* of the result (`place`).
//!
//! | Method | After a hole |
//! |---|---|
//! | Stored | Every byte (`stored`) |
//! | Reduce, Implode, DCL | The tokens, if the header is whole (`tokens`) |
//! | Deflate | The rest of the block, if its codes are confirmed, and all later blocks (`deflate`) |
//! | Any other | Nothing, since the decoder's state is built from what was lost |

mod budget;
mod converge;
mod deflate;
mod piece;
mod place;
mod run;
mod segment;
mod stored;
#[cfg(test)]
mod tests;
mod tokens;

use std::io::{self, BufRead, Read};

use self::budget::StepBudget;
pub(crate) use self::piece::StreamPart;
use self::piece::StreamPiece;
pub(crate) use self::segment::Segment;
use super::decoder::{MemoryLimit, StreamSpec};
use super::decompressor::{DecodeError, Decompressor};
use super::method::Method;
use super::settings::StreamFormat;
use super::tables::Tables;

/// The limits on the memory and the time that reading around holes may take.
#[derive(Clone, Copy)]
pub(crate) struct Bounds<'a> {
    /// The most bytes in all segments together. Each takes two bytes of memory in its run, and a
    /// third in its segment.
    pub max_output: u64,
    /// For the dictionary of a later method's decoder.
    pub memory: MemoryLimit,
    /// Once this holds, the work ends early with what it has.
    pub is_cancelled: &'a dyn Fn() -> bool,
}

/// Decodes around the holes of `stream`, whose content is stated to be `size` bytes long.
///
/// The segments come in order. Those with an offset do not overlap, and end within `size`. If the
/// stream is at fault before its first hole, the holes are not all its damage, and nothing is known.
pub(crate) fn read_around_holes(
    format: StreamFormat,
    size: u64,
    stream: &[StreamPart<'_>],
    bounds: Bounds<'_>,
) -> Vec<Segment> {
    let pieces = piece::split(stream);
    let start = pieces.first().filter(|piece| piece.starts_stream());
    let budget = &mut StepBudget::new(&pieces, bounds.max_output, bounds.is_cancelled);
    let mut segments = match (format.method(), start) {
        (Method::STORE, _) => stored::read(&pieces, size, bounds.max_output),
        (_, Some(whole)) if whole.ends_stream => vec![read_prefix(format, size, whole, bounds)],
        (Method::DEFLATE, _) => {
            place::place(deflate::read(&pieces, budget), &pieces, size, &deflate::EXPANSION)
        }
        (_, None) => Vec::new(),
        (_, Some(start)) => match Tables::read(format, &start.bytes) {
            Some(Ok((tables, first))) => {
                let runs = tokens::read(&tables, first, &pieces, budget);
                place::place(runs, &pieces, size, &tokens::expansion(&tables))
            }
            Some(Err(_)) => Vec::new(),
            None => vec![read_prefix(format, size, start, bounds)],
        },
    };
    segments.retain(|segment| !segment.bytes.is_empty());
    segments
}

/// What the ordinary decoder makes of the first piece. It is certain unless the decoder meets a
/// fault, which shows damage other than the holes.
fn read_prefix(
    format: StreamFormat,
    size: u64,
    piece: &StreamPiece<'_>,
    bounds: Bounds<'_>,
) -> Segment {
    let spec = StreamSpec { format, size };
    let input: Box<dyn Read + Send> = match piece.ends_stream {
        true => Box::new(&*piece.bytes),
        false => Box::new(piece.bytes.chain(Unreadable)),
    };
    let mut decompressor = Decompressor::start(spec, input, None, bounds.memory);
    let mut bytes = Vec::new();
    let is_certain = loop {
        let room = usize::try_from(bounds.max_output).unwrap_or(usize::MAX) - bytes.len();
        let count = match decompressor.fill_buf() {
            Ok(chunk) if chunk.is_empty() || room == 0 || (bounds.is_cancelled)() => break true,
            Ok(chunk) => {
                bytes.extend(&chunk[..chunk.len().min(room)]);
                chunk.len()
            }
            Err(error) => break DecodeError::within(&error).is_none(),
        };
        decompressor.consume(count);
    };
    Segment::plain(Some(0), bytes, is_certain)
}

/// A hole as a reader. It fails, since a decoder that meets an end may take the last bits for padding.
struct Unreadable;

impl Read for Unreadable {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::Other.into())
    }
}
