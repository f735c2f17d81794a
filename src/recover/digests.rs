//! Hashes the content of what was recovered.

use std::io::{self, Write};

use super::{Member, Recovery};
use crate::format::entry::EntryKind;
use crate::read::digest::{Digest, NewDigest};

impl Recovery {
    /// The digest of the content of one of this recovery's members, if one was
    /// asked for and the member is a sound file or link.
    pub fn digest(&self, member: &Member) -> Option<&[u8]> {
        self.digests.get(member.entry().index)?.as_deref()
    }

    /// A digest for each member, in their order.
    pub(super) fn digests(&self, new_digest: NewDigest) -> Vec<Option<Vec<u8>>> {
        self.members().map(|member| self.digest_of(member, new_digest)).collect()
    }

    fn digest_of(&self, member: &Member, new_digest: NewDigest) -> Option<Vec<u8>> {
        let has_content = matches!(member.entry().kind(), EntryKind::File | EntryKind::Symlink);
        let mut sink =
            (has_content && member.condition().is_sound()).then(|| Sink(new_digest.start()))?;
        self.copy(member, &mut sink).ok()?;
        Some(sink.0.finish())
    }
}

struct Sink(Box<dyn Digest>);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
