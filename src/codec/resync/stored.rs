//! Places the pieces of a stored stream, each of which is its own content.

use super::piece::StreamPiece;
use super::segment::Segment;

/// A segment for each piece, of at most `room` bytes in all. Offsets are counted from the start of
/// the stream up to the first hole of unknown length, and from its end back to the last such hole.
/// The pieces between those two get none.
pub(super) fn read(pieces: &[StreamPiece<'_>], size: u64, mut room: u64) -> Vec<Segment> {
    let length = |piece: &StreamPiece<'_>| piece.bytes.len() as u64;
    let mut offsets = vec![None; pieces.len()];
    let mut front = 0_u64;
    for (piece, offset) in pieces.iter().zip(&mut offsets) {
        let start = piece.lost_before.and_then(|lost| front.checked_add(lost));
        let end = start.and_then(|start| start.checked_add(length(piece)));
        let Some(end) = end.filter(|&end| end <= size) else { break };
        (*offset, front) = (start, end);
    }
    let mut back = pieces.last().is_some_and(|last| last.ends_stream).then_some(size);
    // With every length known, a piece that is left over contradicts the size.
    if pieces.iter().any(|piece| piece.lost_before.is_none()) {
        let unplaced = pieces.iter().zip(&mut offsets).rev().take_while(|(_, at)| at.is_none());
        for (piece, offset) in unplaced {
            *offset = back.and_then(|end| end.checked_sub(length(piece))).filter(|&at| at >= front);
            back = offset.and_then(|start| start.checked_sub(piece.lost_before?));
        }
    }
    let segment = |(piece, offset): (&StreamPiece<'_>, _)| {
        let kept = length(piece).min(room);
        room -= kept;
        Segment::plain(offset, piece.bytes[..kept as usize].to_vec(), true)
    };
    pieces.iter().zip(offsets).map(segment).collect()
}
