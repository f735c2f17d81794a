//! The size, CRC and hashes of a member or a loose file, taken as its content goes by.

use std::io::Write;

use flate2::CrcWriter;

use crate::error::Result;
use crate::format::crc::Crc32;
use crate::format::entry::Entry;
use crate::hash::{Algorithms, HashValue};
use crate::read::digest::{NewDigest, copy_digested};
use crate::read::{Archive, Conversion, ReadOptions};
use crate::verify::LooseFile;
use crate::walk::Node;

#[derive(Default)]
pub(super) struct Sums {
    pub size: u64,
    pub crc: Crc32,
    pub hashes: Vec<HashValue>,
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
        Ok(Self {
            size: verified.size(),
            crc: verified.crc32(),
            hashes: hashes(algorithms, digest),
        })
    }

    pub fn of_loose(
        (node, options): (&Node, &ReadOptions),
        algorithms: Algorithms,
        output: &mut dyn Write,
    ) -> Result<Self> {
        let mut output = CrcWriter::new(output);
        let digest =
            node.copy((Conversion::None, NewDigest::of(algorithms)), options, &mut output)?;
        let crc = output.crc().sum().into();
        Ok(Self { size: node.size(), crc, hashes: hashes(algorithms, digest) })
    }

    pub fn are_those_of(&self, file: &LooseFile) -> bool {
        (self.size, self.crc, &self.hashes) == (file.size, file.crc, &file.hashes)
    }
}

/// With no spare room, as there may be millions.
fn hashes(algorithms: Algorithms, digest: Option<Vec<u8>>) -> Vec<HashValue> {
    let mut hashes = Vec::with_capacity(algorithms.iter().count());
    hashes.extend(algorithms.values(&digest.unwrap_or_default()));
    hashes
}
