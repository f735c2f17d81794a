//! Compresses one member's content, ready to be written.
//!
//! The result waits in a spool until it is whole. So headers need neither a second visit nor a
//! data descriptor, input that fails leaves the archive untouched, and threads can pack at once.

use std::io::{self, Read};

use crc32fast::Hasher;

use super::spool::Spool;
use super::{NewMember, WriteNote, WriteOptions};
use crate::codec::encode;
use crate::codec::encoder::Rewind;
use crate::codec::{Compression, EncodeError, Method, StreamFormat};
use crate::error::{Error, ErrorKind, Result};
use crate::format::crc::Crc32;
use crate::format::entry::EntryKind;
use crate::format::header::CrcAndSizes;
use crate::monitor::Monitor;

/// A member's compressed stream, not yet encrypted.
pub(crate) struct Packed {
    pub(super) format: StreamFormat,
    pub(super) sums: CrcAndSizes,
    pub(super) stream: Spool,
    pub(super) fallback: Option<WriteNote>,
}

impl Packed {
    /// Compresses `content`, which stands at its start.
    pub(crate) fn new(
        member: &NewMember,
        content: &mut dyn Rewind,
        options: &WriteOptions,
    ) -> Result<Self> {
        let store = Compression::from(Method::STORE);
        let mut content = Content::new(content, &options.monitor);
        match member.kind {
            EntryKind::File => Self::file(&mut content, options),
            EntryKind::Folder => {
                Self::with(store, &mut Content::new(&mut io::empty(), &options.monitor), options)
            }
            EntryKind::Symlink | EntryKind::VolumeLabel => Self::with(store, &mut content, options),
        }
    }

    fn file(content: &mut Content, options: &WriteOptions) -> Result<Self> {
        let method = options.compression.method();
        let attempt = Self::with(options.compression, content, options);
        if options.force_method || method == Method::STORE {
            return attempt;
        }
        let fallback = match attempt {
            Ok(packed) if packed.sums.compressed_size < packed.sums.size => return Ok(packed),
            Ok(_) => WriteNote::NotSmaller(method),
            Err(error) => match *error.kind() {
                ErrorKind::Encode(EncodeError::Unencodable { method, byte, offset }) => {
                    WriteNote::Unencodable { method, byte, offset }
                }
                _ => return Err(error),
            },
        };
        content.restart()?;
        Ok(Self { fallback: Some(fallback), ..Self::with(Method::STORE.into(), content, options)? })
    }

    fn with(
        compression: Compression,
        content: &mut Content,
        options: &WriteOptions,
    ) -> Result<Self> {
        let mut stream = Spool::new(options.spool_folder.as_deref());
        let format = encode(content, &mut stream, compression).map_err(|error| match error {
            EncodeError::Io(error) => Error::from(error),
            error => ErrorKind::Encode(error).into(),
        })?;
        let compressed_size = stream.start_reading()?;
        let crc = Crc32(content.hasher.clone().finalize());
        let sums = CrcAndSizes { crc, compressed_size, size: content.size };
        Ok(Self { format, sums, stream, fallback: None })
    }
}

/// Whether a failure to pack one member would befall all the others too.
pub(crate) fn ends_the_archive(error: &Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::Write { .. }
            | ErrorKind::Cancelled
            | ErrorKind::Encode(EncodeError::Unsupported(_))
    )
}

/// The content, with the size and CRC of the pass over it that is under way.
struct Content<'a> {
    input: &'a mut dyn Rewind,
    monitor: &'a Monitor,
    hasher: Hasher,
    size: u64,
    /// How far any pass has come, so that progress counts each byte once.
    furthest: u64,
}

impl<'a> Content<'a> {
    fn new(input: &'a mut dyn Rewind, monitor: &'a Monitor) -> Self {
        Self { input, monitor, hasher: Hasher::new(), size: 0, furthest: 0 }
    }
}

impl Read for Content<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.monitor.check()?;
        let count = self.input.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        self.size += count as u64;
        self.monitor.advance(self.size.saturating_sub(self.furthest));
        self.furthest = self.furthest.max(self.size);
        Ok(count)
    }
}

impl Rewind for Content<'_> {
    fn restart(&mut self) -> io::Result<()> {
        (self.hasher, self.size) = (Hasher::new(), 0);
        self.input.restart()
    }
}
