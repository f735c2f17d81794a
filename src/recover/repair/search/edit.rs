//! The changes to one byte that a search can try.

/// The kinds do not overlap, so no candidate is tried twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::recover) enum EditKind {
    /// Flip one bit.
    Flip,
    /// Give a byte a value that differs in several bits.
    Replace,
    Insert,
    Delete,
}

/// At index `at`, `byte` goes in, and one byte comes out unless it is an insertion.
#[derive(Clone, Copy, Debug)]
pub(in crate::recover) struct Edit {
    pub at: usize,
    pub byte: Option<u8>,
}

impl EditKind {
    /// How many of the damaged bytes it takes out.
    pub fn removed(self) -> usize {
        usize::from(self != Self::Insert)
    }

    /// The most candidates at one place.
    pub(super) fn choices(self) -> usize {
        match self {
            Self::Flip => 8,
            // Every other value, except those that a flip gives.
            Self::Replace => 255 - 8,
            Self::Insert => 256,
            Self::Delete => 1,
        }
    }

    /// Whether it stops short of trying every value of a byte.
    pub fn has_few_choices(self) -> bool {
        matches!(self, Self::Flip | Self::Delete)
    }

    /// Whether it can put `new` in the place of `old`.
    pub(super) fn allows(self, old: Option<u8>, new: Option<u8>) -> bool {
        match (self, old, new) {
            (Self::Flip, Some(old), Some(new)) => (old ^ new).count_ones() == 1,
            (Self::Replace, Some(old), Some(new)) => (old ^ new).count_ones() > 1,
            (Self::Insert, _, Some(_)) | (Self::Delete, Some(_), None) => true,
            _ => false,
        }
    }

    /// All its edits at index `at` of `data`.
    pub(super) fn edits(self, data: &[u8], at: usize) -> impl Iterator<Item = Edit> {
        let old = data.get(at).copied();
        let count = if self == Self::Replace { 256 } else { self.choices() };
        let values = (0..count).map(move |index| match self {
            Self::Flip => old.map(|old| old ^ 1 << index),
            Self::Replace | Self::Insert => Some(index as u8),
            Self::Delete => None,
        });
        values.filter(move |new| self.allows(old, *new)).map(move |byte| Edit { at, byte })
    }
}
