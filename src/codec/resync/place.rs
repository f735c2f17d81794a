//! Gives runs their place in the content, and fills in what the tail copies from the head.

use super::piece::{StreamPiece, bits_between};
use super::run::TokenRun;
use super::segment::Segment;

/// The most bytes by which a tail's place may be in doubt; with more, the tail is left unplaced. It
/// is a judgement: a higher bound would place more tails, but less exactly. Reports promise this
/// one.
const MOST_SLACK: usize = 3;

/// How a method's output relates to its bits.
pub(super) struct Expansion {
    /// The most bytes that one bit can stand for.
    pub bytes_per_bit: u64,
    /// The most bits that one byte can take, if there is a limit.
    pub bits_per_byte: Option<u64>,
    /// Whether a match may reach before the start of the content, and finds zeros there.
    pub has_zeros_before_start: bool,
}

impl Expansion {
    /// Whether `bits` of a stream can stand for `gap` bytes.
    fn allows(&self, gap: u64, bits: u64) -> bool {
        let least = self.bits_per_byte.map_or(0, |most| bits / most);
        (least..=bits.saturating_mul(self.bytes_per_bit)).contains(&gap)
    }

    /// Whether the matches of `run` all have something to copy if it starts at `offset`.
    fn can_start_at(&self, run: &TokenRun, offset: u64) -> bool {
        self.has_zeros_before_start || run.reach as u64 <= offset
    }
}

/// A segment for each of the `runs`, which are in the order of the stream. `size` is the stated
/// size of the content. If the head is unsound, the only segment is the head's, with no byte known.
pub(super) fn place(
    runs: Vec<TokenRun>,
    pieces: &[StreamPiece<'_>],
    size: u64,
    expansion: &Expansion,
) -> Vec<Segment> {
    let (mut segments, mut head_end, mut decoded) = (Vec::<Segment>::new(), None, 0);
    for run in runs {
        let Some(start) = run.start else {
            let mut head = run.resolve(Some(0), &|_| Some(0));
            let length = run.len() as u64;
            if !is_sound_head(&run, size, expansion) {
                head.bytes.truncate(length.min(size) as usize);
                return vec![Segment::plain(Some(0), head.bytes, false)];
            }
            (head_end, decoded) = (Some(run.end), length);
            segments.push(head);
            continue;
        };
        let head = segments.first().filter(|_| head_end.is_some());
        let head_length = head.map_or(0, |head| head.bytes.len() as u64);
        let offsets = tail_offsets(&run, size);
        // The tail must leave room for all earlier runs, and a gap that its bits can account for.
        let offset = offsets.first().copied().filter(|&offset| {
            offset >= decoded
                && expansion.can_start_at(&run, offset)
                && bits_between(pieces, head_end, start)
                    .is_none_or(|bits| expansion.allows(offset - head_length, bits))
        });
        let slack = run.endings.last().copied().filter(|&slack| slack <= MOST_SLACK);
        segments.push(match offset.zip(slack) {
            Some((offset, slack)) => {
                let before = |distance| agreed_byte(head, &offsets, distance);
                Segment { slack: slack as u8, ..run.resolve(Some(offset), &before) }
            }
            None => run.resolve(None, &|_| None),
        });
        decoded += run.len() as u64;
    }
    segments
}

/// Whether the head shows no damage: it decodes without a fault, and stays within the stated
/// `size`, or has just that size if it reaches the stream's end.
fn is_sound_head(head: &TokenRun, size: u64, expansion: &Expansion) -> bool {
    let (length, is_whole) = (head.len() as u64, !head.endings.is_empty());
    !head.is_doubtful
        && expansion.can_start_at(head, 0)
        && if is_whole { length == size } else { length <= size }
}

/// Where `run` starts under each of its endings, counted back from `size`. The shortest ending is
/// the likeliest, and comes first. There is none unless it is the tail.
fn tail_offsets(run: &TokenRun, size: u64) -> Vec<u64> {
    run.endings.iter().map_while(|more| size.checked_sub((run.len() + more) as u64)).collect()
}

/// The byte at `distance` before the tail, if it is the same at each of the tail's `offsets`.
fn agreed_byte(head: Option<&Segment>, offsets: &[u64], distance: usize) -> Option<u8> {
    let mut bytes = offsets.iter().map(|offset| match offset.checked_sub(distance as u64) {
        Some(index) => head?.certain_byte(index.try_into().ok()?),
        None => Some(0),
    });
    let first = bytes.next()??;
    bytes.all(|byte| byte == Some(first)).then_some(first)
}
