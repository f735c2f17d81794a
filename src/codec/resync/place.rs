//! Gives runs their place in the content, and fills in what the tail copies from the head.

use super::piece::{Piece, bits_between};
use super::run::Run;
use super::segment::Segment;

/// A tail whose place is less sure than this counts as having none.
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

    fn can_start_at(&self, run: &Run, offset: u64) -> bool {
        self.has_zeros_before_start || run.reach as u64 <= offset
    }
}

pub(super) fn place(
    runs: Vec<Run>,
    pieces: &[Piece<'_>],
    size: Option<u64>,
    expansion: &Expansion,
) -> Vec<Segment> {
    let (mut segments, mut head_end, mut decoded) = (Vec::<Segment>::new(), None, 0);
    for run in runs {
        if run.start.is_none() {
            let mut head = run.resolve(Some(0), &|_| Some(0));
            let length = run.len() as u64;
            let fits = |size| if run.endings.is_empty() { length <= size } else { length == size };
            if run.is_doubtful || !expansion.can_start_at(&run, 0) || !size.is_none_or(fits) {
                head.bytes.truncate(length.min(size.unwrap_or(length)) as usize);
                return vec![Segment::plain(Some(0), head.bytes, false)];
            }
            (head_end, decoded) = (Some(run.end), length);
            segments.push(head);
            continue;
        }
        let head = segments.first().filter(|_| head_end.is_some());
        let head_length = head.map_or(0, |head| head.bytes.len() as u64);
        let is_plausible = |&offset: &u64| {
            let bits = run.start.and_then(|start| bits_between(pieces, head_end, start));
            offset >= decoded
                && expansion.can_start_at(&run, offset)
                && bits.is_none_or(|bits| expansion.allows(offset - head_length, bits))
        };
        // The shortest ending is the likeliest, and puts the tail at the highest offset.
        let offset_with = |&more: &usize| size?.checked_sub((run.len() + more) as u64);
        let offsets: Vec<u64> = run.endings.iter().map_while(offset_with).collect();
        let slack = run.endings.last().copied().filter(|&slack| slack <= MOST_SLACK);
        segments.push(match offsets.first().copied().filter(is_plausible).zip(slack) {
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

/// The byte at `distance` before the tail, if it is the same at each of the tail's `offsets`.
fn agreed_byte(head: Option<&Segment>, offsets: &[u64], distance: usize) -> Option<u8> {
    let mut bytes = offsets.iter().map(|offset| match offset.checked_sub(distance as u64) {
        Some(index) => head?.certain_byte(index.try_into().ok()?),
        None => Some(0),
    });
    let first = bytes.next()??;
    bytes.all(|byte| byte == Some(first)).then_some(first)
}
