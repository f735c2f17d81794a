//! Files that are containers in a format that is not read.
//!
//! The bytes of a ZIP may show in one, packed or cut up by the container's own records. A member
//! that checks out is sound all the same. One that fails is no sign of damage, and is not told of.

use memchr::memmem;

use crate::error::{Error, ErrorKind};
use crate::foreign::{ForeignFormat, ForeignImage};
use crate::format::end::EndRecord;
use crate::read::{kind_of_failure, non_archive};
use crate::storage::source::Source;

/// The formats show in this much of a file's start.
const HEAD: usize = 512;
/// An end record is looked for in this much of a file's end, which allows for a usual comment.
const TAIL: u64 = 4096;

/// The error that names `file`, if it is such a container.
pub(crate) fn unread_container(file: &dyn Source) -> Option<ErrorKind> {
    let head = file.bytes(0, HEAD).ok()?;
    if let Some(format) = ForeignImage::of(&head) {
        return Some(ErrorKind::ForeignImage(format));
    }
    match ForeignFormat::of(&head)? {
        // These keep their files as they are, so damage that shows is real.
        ForeignFormat::Tar | ForeignFormat::AppleDouble => None,
        // A damaged ZIP may start with a sector of any other file.
        _ if ends_as_zip(file) => None,
        format => Some(ErrorKind::ForeignFormat(format)),
    }
}

/// What `file` is instead, in which no member was found.
pub(super) fn other_file(file: &dyn Source) -> Error {
    match kind_of_failure(file) {
        Ok(kind @ ErrorKind::ForeignFormat(_)) => kind.into(),
        // The search has read all of it once, so it is not too long to be read again.
        _ => Error::not_zip(non_archive(file, u64::MAX).unwrap_or(None)),
    }
}

/// Whether only padding follows an end record and its comment.
fn ends_as_zip(file: &dyn Source) -> bool {
    let tail = file.bytes(file.length().saturating_sub(TAIL), TAIL as usize).unwrap_or_default();
    memmem::rfind_iter(&tail, EndRecord::SIGNATURE).any(|at| {
        let rest = EndRecord::parse(&tail[at..])
            .and_then(|(_, comment)| tail.get(at + EndRecord::LENGTH + usize::from(comment)..));
        rest.is_some_and(|rest| rest.iter().all(|byte| matches!(byte, 0 | 0x1a)))
    })
}
