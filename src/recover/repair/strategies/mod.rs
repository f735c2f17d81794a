//! The kinds of damage that repair undoes. A new one is a file here and a line in [`STRATEGIES`].

mod false_encryption;
mod fragments;
pub(super) mod header_bit;
mod one_byte;
mod other_copies;
mod same_content;
mod text_mode;
mod wrong_size;

use super::Strategy;
use fragments::Fragments;
use one_byte::EditKind;

/// The cheap ones come first, and those with few candidates, so that a costly search cannot use up
/// the budget or the odds before them.
pub(super) const STRATEGIES: &[&dyn Strategy] = &[
    &Fragments::OneBreak,
    &header_bit::HeaderBit,
    &false_encryption::FalseEncryption,
    &wrong_size::WrongSize,
    &same_content::SameContent,
    &other_copies::OtherCopies,
    &Fragments::MoreBreaks,
    &text_mode::TextMode,
    &one_byte::OneByte(EditKind::Delete),
    &one_byte::OneByte(EditKind::Flip),
    &Fragments::OpenEnd,
    &one_byte::OneByte(EditKind::Insert),
    &one_byte::OneByte(EditKind::Replace),
];
