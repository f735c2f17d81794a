//! Hashes a member's content on its way out.

use std::io::Write;

use crate::error::Result;
use crate::format::entry::{Entry, EntryKind};
use crate::hash::{Algorithms, Hasher};
use crate::read::{Archive, Conversion, Verified};

/// A hash of a member's content, such as the SHA-256 that archivists keep as a fixity value.
pub trait Digest {
    /// Takes in the next bytes.
    fn update(&mut self, bytes: &[u8]);

    /// The hash of all that was taken in.
    fn finish(self: Box<Self>) -> Vec<u8>;
}

impl Digest for Hasher {
    fn update(&mut self, bytes: &[u8]) {
        Hasher::update(self, bytes);
    }

    fn finish(self: Box<Self>) -> Vec<u8> {
        self.digest()
    }
}

/// Which `Digest` to take of each content.
#[derive(Clone, Copy, Debug)]
pub(crate) enum NewDigest {
    Callers(fn() -> Box<dyn Digest>),
    /// `Algorithms::values` takes the result apart.
    Hashes(Algorithms),
}

impl NewDigest {
    /// `None` if there are no `algorithms`.
    pub fn of(algorithms: Algorithms) -> Option<Self> {
        (!algorithms.is_empty()).then_some(Self::Hashes(algorithms))
    }

    pub fn start(self) -> Box<dyn Digest> {
        match self {
            Self::Callers(new_digest) => new_digest(),
            Self::Hashes(algorithms) => Box::new(algorithms.start()),
        }
    }
}

/// Copies a member as `Archive::copy_observed` does, and hashes it if it has content.
pub(crate) fn copy_digested(
    archive: &Archive,
    entry: &Entry,
    conversion: Conversion,
    new_digest: Option<NewDigest>,
    output: &mut dyn Write,
) -> Result<(Verified, Option<Vec<u8>>)> {
    let has_content = matches!(entry.kind(), EntryKind::File | EntryKind::Symlink);
    let mut digest = new_digest.filter(|_| has_content).map(NewDigest::start);
    let observe = |chunk: &[u8]| digest.iter_mut().for_each(|digest| digest.update(chunk));
    let verified = archive.copy_observed(entry, conversion, output, observe)?;
    Ok((verified, digest.map(Digest::finish)))
}
