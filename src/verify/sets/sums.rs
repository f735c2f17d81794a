//! The size, CRC and hashes of a member or a loose file, taken as its content goes by.

use std::io::Write;

use flate2::CrcWriter;

use crate::error::Result;
use crate::format::crc::Crc32;
use crate::format::entry::Entry;
use crate::hash::Algorithms;
use crate::read::digest::{NewDigest, copy_digested};
use crate::read::{Archive, Conversion, ReadOptions};
use crate::walk::Node;

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Sums {
    pub size: u64,
    pub crc: Crc32,
    pub algorithms: Algorithms,
    pub digest: Vec<u8>,
}

impl Sums {
    /// Decodes a member into `output`. It fails unless the member's own CRC is right.
    pub fn of_member(
        (archive, entry): (&Archive, &Entry),
        algorithms: Algorithms,
        output: &mut dyn Write,
    ) -> Result<Self> {
        let (verified, digest) =
            copy_digested(archive, entry, Conversion::None, NewDigest::of(algorithms), output)?;
        let digest = digest.unwrap_or_default();
        Ok(Self { size: verified.size(), crc: verified.crc32(), algorithms, digest })
    }

    pub fn of_loose(
        (node, options): (&Node, &ReadOptions),
        algorithms: Algorithms,
        output: &mut dyn Write,
    ) -> Result<Self> {
        let mut output = CrcWriter::new(output);
        let digest =
            node.copy((Conversion::None, NewDigest::of(algorithms)), options, &mut output)?;
        let (crc, digest) = (output.crc().sum().into(), digest.unwrap_or_default());
        Ok(Self { size: node.size(), crc, algorithms, digest })
    }
}
