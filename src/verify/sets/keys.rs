//! Names as they are compared.
//!
//! `A.TXT` in `roms/1987/Game.zip` has the key `roms/1987/game/a.txt`, and so has the same file in
//! the folder `roms/1987/Game`. A folder's own key ends in `/`.

use crate::verify::loose::folded;

/// A DAT may have one of these at the end of a set's name.
const ARCHIVE_EXTENSIONS: [&str; 3] = [".zip", ".7z", ".rar"];

/// No set is looked for below more folders. A name may have thousands, and each costs a pass over it.
pub(super) const DEEPEST_SET: usize = 64;

/// Like `folded`, and faster for the plain names that nearly all are.
pub(super) fn key(name: &str) -> String {
    let is_plain_byte = |byte: u8| byte.is_ascii_alphanumeric() || b"._- ()[]!~,&'".contains(&byte);
    let is_plain = |part: &str| {
        (1..=u8::MAX.into()).contains(&part.len())
            && part.bytes().all(is_plain_byte)
            && !part.ends_with(['.', ' '])
    };
    // Windows also refuses names such as `AUX`.
    match cfg!(unix) && name.split('/').all(is_plain) {
        true => name.to_ascii_lowercase(),
        false => folded(name),
    }
}

pub(super) fn key_of_set(name: &str) -> String {
    key(without_archive_extension(name))
}

pub(super) fn without_archive_extension(name: &str) -> &str {
    let stem = |extension: &&str| {
        let (stem, end) = name.split_at_checked(name.len().checked_sub(extension.len())?)?;
        (end.eq_ignore_ascii_case(extension) && !stem.is_empty()).then_some(stem)
    };
    ARCHIVE_EXTENSIONS.iter().find_map(stem).unwrap_or(name)
}

/// `path`, and what is left of it after each of its folders. None has more than `DEEPEST_SET`.
pub(super) fn endings(path: &str) -> impl Iterator<Item = &str> {
    let start = path.rmatch_indices('/').nth(DEEPEST_SET).map_or(0, |(at, _)| at + 1);
    std::iter::successors(Some(&path[start..]), |path| Some(path.split_once('/')?.1))
}
