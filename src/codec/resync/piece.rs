//! A stream as the pieces between its holes.

use std::borrow::Cow;
use std::ops::Range;

/// A part of a damaged stream, as the caller describes it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StreamPart<'a> {
    Known(&'a [u8]),
    /// Bytes that are in their places, but of which some may be wrong.
    Doubted(&'a [u8]),
    /// Lost bytes, and their number if that is known.
    Hole(Option<u64>),
}

/// Known bytes, with a hole or an end of the stream on either side.
pub(super) struct StreamPiece<'a> {
    /// The length of the hole before it, if that is known. 0 at the start of the stream.
    pub lost_before: Option<u64>,
    pub bytes: Cow<'a, [u8]>,
    pub ends_stream: bool,
    /// The bits in all pieces before it. Holes do not count, as their lengths may be unknown.
    pub first_bit: u64,
    /// Its bits that may be wrong, counted in the same way.
    pub doubted: Vec<Range<u64>>,
}

impl StreamPiece<'_> {
    /// Whether no hole comes before it.
    pub fn starts_stream(&self) -> bool {
        self.lost_before == Some(0)
    }

    pub fn bits(&self) -> u64 {
        8 * self.bytes.len() as u64
    }

    /// Whether the stream can end at `bit`: only the rest of its last byte is padding.
    pub fn can_end_at(&self, bit: u64) -> bool {
        self.ends_stream && bit.next_multiple_of(8) == self.bits()
    }
}

/// The pieces of `stream`. Known stretches in a row make one piece, and holes in a row one hole.
pub(super) fn split<'a>(stream: &[StreamPart<'a>]) -> Vec<StreamPiece<'a>> {
    let mut pieces: Vec<StreamPiece<'a>> = Vec::new();
    let mut lost = Some(0_u64);
    let mut bit = 0;
    for &stretch in stream {
        let (bytes, is_doubted) = match stretch {
            StreamPart::Hole(length) => {
                lost = lost.and_then(|lost| lost.checked_add(length?));
                continue;
            }
            StreamPart::Known([]) | StreamPart::Doubted([]) => continue,
            StreamPart::Known(bytes) => (bytes, false),
            StreamPart::Doubted(bytes) => (bytes, true),
        };
        let bits = bit..bit + 8 * bytes.len() as u64;
        let doubted = is_doubted.then(|| bits.clone());
        match pieces.last_mut().filter(|_| lost == Some(0)) {
            Some(last) => {
                last.bytes.to_mut().extend(bytes);
                last.doubted.extend(doubted);
            }
            None => pieces.push(StreamPiece {
                lost_before: lost,
                bytes: Cow::Borrowed(bytes),
                ends_stream: false,
                first_bit: bit,
                doubted: doubted.into_iter().collect(),
            }),
        }
        (lost, bit) = (Some(0), bits.end);
    }
    if let Some(last) = pieces.last_mut() {
        last.ends_stream = lost == Some(0);
    }
    pieces
}

/// A place in a stream: the index of a piece, and a bit within that.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Position {
    pub piece: usize,
    pub bit: u64,
}

/// The bits from `start` to `end`, unless a hole of unknown length lies between. With no
/// `start`, they count from the start of the stream.
pub(super) fn bits_between(
    pieces: &[StreamPiece<'_>],
    start: Option<Position>,
    end: Position,
) -> Option<u64> {
    let (first, before) = match start {
        Some(start) => (start.piece, 0),
        None => (0, pieces[0].lost_before?.checked_mul(8)?),
    };
    let bits = pieces[first..=end.piece].windows(2).try_fold(before, |bits, pair| {
        bits.checked_add(pair[0].bits())?.checked_add(pair[1].lost_before?.checked_mul(8)?)
    })?;
    bits.checked_add(end.bit)?.checked_sub(start.map_or(0, |start| start.bit))
}
