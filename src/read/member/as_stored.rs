//! A member as it is stored: its local header, and its data without decoding.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::Entry;
use crate::format::extra::Extra;
use crate::format::header::{Header, LocalRecord};
use crate::read::Archive;
use crate::storage::source::RangeReader;

/// The header in front of a member's data (APPNOTE 4.3.7). Its extra fields often hold more than
/// those of the [`Entry`].
#[derive(Clone, Debug)]
pub struct LocalHeader {
    offset: u64,
    pub(crate) header: Header,
    name: Vec<u8>,
    extra: Vec<u8>,
}

impl LocalHeader {
    /// Where it really is in its file or disk, with any prefix counted in.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Where the member's data starts, counted in the same way.
    pub fn data_offset(&self) -> u64 {
        self.offset + LocalRecord::length(&self.header) as u64
    }

    /// The general-purpose flags (APPNOTE 4.4.4).
    pub fn flags(&self) -> u16 {
        self.header.flags.0
    }

    /// The name as stored.
    pub fn raw_name(&self) -> &[u8] {
        &self.name
    }

    /// All its extra data as stored.
    pub fn raw_extra(&self) -> &[u8] {
        &self.extra
    }

    /// The ID and data of each extra field (APPNOTE 4.5), up to the first that is malformed.
    pub fn extra_fields(&self) -> impl Iterator<Item = (u16, &[u8])> {
        Extra(&self.extra).fields().map(|(id, data)| (id.0, data))
    }
}

/// A member's data as it is stored: compressed, and encrypted if the member is. Nothing checks it,
/// but reading fails if the file ends before the stated size.
pub struct RawReader<'a> {
    data: RangeReader<'a>,
    path: &'a Path,
    name: &'a str,
}

impl Read for RawReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.data.read(buffer).and_then(|count| {
            let is_cut = count == 0 && !buffer.is_empty() && self.data.left() > 0;
            if is_cut { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(count) }
        });
        count.map_err(|error| Error::from(error).in_member(self.name).in_file(self.path).into())
    }
}

impl fmt::Debug for RawReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RawReader").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Archive {
    /// A member's local header.
    ///
    /// # Errors
    /// If it cannot be read, or is not where the directory says.
    pub fn local_header(&self, entry: &Entry) -> Result<LocalHeader> {
        let read = || {
            let found = self.locator.find_header(&*self.source, entry)?;
            let LocalRecord { header, name, extra } = LocalRecord::parse(&found.bytes)
                .ok_or(ErrorKind::NoLocalHeader { offset: found.start })?;
            let offset = self.locator.disks.offset_of(found.start);
            Ok(LocalHeader { offset, header, name: name.into(), extra: extra.0.into() })
        };
        read().map_err(|error: Error| error.in_member(entry.name()).in_file(&self.path))
    }

    /// The entry, with the exact time and the Unix mode that only its local header may have. This
    /// costs a read, which [`entries`](Self::entries) does not. If that fails, it is `entry` itself.
    pub fn with_local_fields<'a>(&self, entry: &'a Entry) -> Cow<'a, Entry> {
        match self.local_header(entry) {
            Ok(local) if !local.extra.is_empty() => {
                Cow::Owned(entry.clone().with_local_extra(Extra(&local.extra)))
            }
            _ => Cow::Borrowed(entry),
        }
    }

    /// A reader of a member's data as it is stored, [`compressed_size`](Entry::compressed_size)
    /// bytes in all. It needs no password, and works for any method.
    ///
    /// # Errors
    /// If the member's header is gone, or its data overlaps another member's.
    pub fn raw_reader<'a>(&'a self, entry: &'a Entry) -> Result<RawReader<'a>> {
        let data = self.raw_member(entry)?.data()?;
        Ok(RawReader { data, path: &self.path, name: entry.name() })
    }
}
