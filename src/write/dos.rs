//! Fits the members of a new archive to DOS, and to PKUNZIP there.
//!
//! Members must name DOS as their system: `PKUNZIP -d` makes a file of a folder's entry from Unix,
//! and then loses the files below it.

use std::collections::HashSet;
use std::path::PathBuf;

use super::NewMember;
use super::names::with_safe_names;
use crate::error::{Error, ErrorKind};
use crate::format::entry::EntryKind;

/// Besides letters and digits.
const ALLOWED_SIGNS: &[u8] = b"!#$%&'()-@^_`{}~";
/// DOS opens the device for these, in any folder and with any extension.
const DEVICES: [&str; 12] =
    ["AUX", "CLOCK$", "COM1", "COM2", "COM3", "COM4", "CON", "LPT1", "LPT2", "LPT3", "NUL", "PRN"];

/// Gives the members safe names in capitals and DOS attributes. `refused` hears of each that DOS
/// cannot hold.
pub(super) fn for_dos(
    mut members: Vec<(PathBuf, NewMember)>,
    mut refused: impl FnMut(Error),
) -> Vec<(PathBuf, NewMember)> {
    members.iter_mut().for_each(|(_, member)| member.make_dos());
    let mut members = with_safe_names(members);

    // PKUNZIP makes the folders in a file's path itself, and 1.10 warns of an entry for one.
    let parents: HashSet<String> = members.iter().flat_map(|(_, it)| parents(&it.name)).collect();
    members.retain(|(path, member)| {
        let obstacle = match member.kind {
            EntryKind::Folder if parents.contains(&member.name) => return false,
            EntryKind::Symlink => ErrorKind::LinkUnderDos,
            _ if member.name.split_terminator('/').all(is_8_3) => return true,
            _ => ErrorKind::NotDosName,
        };
        refused(Error::from(obstacle).in_file(path));
        false
    });
    members
}

/// The folders above `name`, each with its final slash.
fn parents(name: &str) -> impl Iterator<Item = String> {
    name.trim_end_matches('/').match_indices('/').map(|(slash, _)| name[..=slash].into())
}

/// Other characters than ASCII are refused, as their bytes depend on the reader's code page.
fn is_8_3(name: &str) -> bool {
    let is_part = |part: &str, longest| {
        (1..=longest).contains(&part.len())
            && part.bytes().all(|it| it.is_ascii_alphanumeric() || ALLOWED_SIGNS.contains(&it))
    };
    let (stem, extension) = name.split_once('.').map_or((name, None), |(a, b)| (a, Some(b)));
    is_part(stem, 8) && extension.is_none_or(|it| is_part(it, 3)) && !DEVICES.contains(&stem)
}
