//! Compares names as people do.

use unicode_normalization::UnicodeNormalization;

const COMBINING_DOT_ABOVE: char = '\u{307}';

/// The form in which two names are equal if they differ only in letter case, or in whether accents
/// are characters of their own, as macOS has them.
///
/// It is composed, so that `?` in a pattern stands for a letter with its accents. No letter depends
/// on its neighbours, unlike in `str::to_lowercase`, so a part of a name folds as it does in the whole.
pub(crate) fn folded(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    let mut follows_i = false;
    // Turkish İ decomposes to I and a dot, and is the capital of a plain i.
    let is_kept = |character: &char| {
        !std::mem::replace(&mut follows_i, *character == 'i') || *character != COMBINING_DOT_ABOVE
    };
    name.nfd().map(fold_letter).filter(is_kept).nfc().collect()
}

/// The way through the capital joins the small letters that share one, such as σ and ς.
fn fold_letter(letter: char) -> char {
    let capital = only_one(letter.to_uppercase()).unwrap_or(letter);
    only_one(capital.to_lowercase()).unwrap_or(letter)
}

fn only_one(mut letters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if letters.len() == 1 { letters.next() } else { None }
}
