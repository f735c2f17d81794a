//! The kinds of damage that repair undoes. A new one is a file here and a line in [`STRATEGIES`].

mod false_encryption;
mod fragments;
pub(super) mod header_bit;
pub(super) mod lone_crs;
mod one_byte;
mod other_copies;
mod other_versions;
mod same_content;
mod text_mode;
mod wrong_size;

use super::Strategy;
use crate::error::LossyTransfer;
use crate::recover::input::Input;
use fragments::Fragments;
use one_byte::EditKind;
use other_copies::OtherCopies;
use other_versions::OtherVersions;
use same_content::{RepairedContent, SameContent};

/// The strategies that need a copy.
pub(super) const FROM_COPIES: &[&dyn Strategy] =
    &[&SameContent, &OtherCopies, &RepairedContent, &OtherVersions];
/// Those of them that are quicker than a search of the member alone.
pub(super) const PREVIEWED: &[&dyn Strategy] = &[&SameContent, &OtherCopies];

/// The strategies that need only `input`. If it has lost the kinds of its line ends, that explains
/// every failure.
pub(super) fn suited_to(input: &dyn Input) -> &'static [&'static dyn Strategy] {
    match input.loss() {
        Some(LossyTransfer::WidenedLineEnds) => FOR_LINE_ENDS,
        _ => STRATEGIES,
    }
}

const FOR_LINE_ENDS: &[&dyn Strategy] =
    &[&lone_crs::LoneCrs, &text_mode::TextMode::ByRules, &text_mode::TextMode::EveryChoice];

/// The strategies for any other input. The cheap ones come first, and those with few
/// candidates, so that a costly search cannot use up the budget or the odds before them.
const STRATEGIES: &[&dyn Strategy] = &[
    &Fragments::OneBreak,
    &header_bit::HeaderBit,
    &false_encryption::FalseEncryption,
    &wrong_size::WrongSize,
    &Fragments::MoreBreaks,
    &text_mode::TextMode::ByRules,
    &text_mode::TextMode::EveryChoice,
    &one_byte::OneByte(EditKind::Delete),
    &one_byte::OneByte(EditKind::Flip),
    &Fragments::OpenEnd,
    &one_byte::SeveralBytes,
    &one_byte::OneByte(EditKind::Insert),
    &one_byte::OneByte(EditKind::Replace),
];
