//! The rules that an encoder may keep, and which of them are worth a check for each method.

use crate::codec::method::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// A copy cannot be made one byte longer. For Shrink: a code's string with the next byte added
    /// is not in the table.
    EndsLate,
    /// A copy cannot take in the literal before it.
    StartsEarly,
    /// No nearer place has the bytes of a copy.
    Nearest,
    /// No farther place has the bytes of a copy.
    Farthest,
    /// No other place would have given a longer copy.
    Longest,
    /// Four literals in a row do not repeat earlier bytes.
    MissesNoCopy,
    /// A copy of three bytes reaches no more than 4 KB back, where literals would be shorter.
    ShortIsNear,
    /// A copy is no longer than its distance.
    NoOverlap,
}

impl Rule {
    pub(super) const COUNT: usize = 8;

    /// The rules that some encoder of `method` is known to keep. None if it has no check.
    pub(super) fn of(method: Method) -> &'static [Self] {
        use Rule::*;
        match method {
            Method::REDUCE1 | Method::REDUCE2 | Method::REDUCE3 | Method::REDUCE4 => {
                &[EndsLate, StartsEarly, Farthest, Longest, MissesNoCopy, NoOverlap]
            }
            Method::IMPLODE | Method::DCL_IMPLODE => {
                &[EndsLate, StartsEarly, Nearest, MissesNoCopy]
            }
            Method::DEFLATE => &[EndsLate, StartsEarly, Nearest, MissesNoCopy, ShortIsNear],
            Method::SHRINK => &[EndsLate],
            _ => &[],
        }
    }

    /// Whether noise breaks it often enough for it to vouch for a stretch by itself.
    pub(super) fn is_strong(self) -> bool {
        matches!(self, Self::EndsLate | Self::Nearest | Self::Farthest)
    }
}
