//! Reads a loose file: one that is no member of an archive, and so has no CRC.
//!
//! All that can show it to be wrong is a flaw of its source, or a fault of its file system. Only
//! `copy_partial` hands out the bytes of a file that has either.

use std::io::Write;
use std::ops::Range;

use rangemap::RangeSet;

use super::node::Node;
use crate::error::{Error, ErrorKind, ImageFault, Result};
use crate::read::digest::{Digest, NewDigest};
use crate::read::{Conversion, ReadOptions};
use crate::storage::source::{Flaw, FlawKind, Source};
use crate::text::TextDetector;

const CHUNK: u64 = 64 << 10;
/// The unit in which a drive fails to read.
const SECTOR: usize = 512;

impl Node {
    /// The size that its container gives it. A broken file has fewer bytes at hand.
    pub fn stated_size(&self) -> u64 {
        self.breakage().map_or_else(|| self.size(), |breakage| breakage.size)
    }

    /// Its bad sectors, and all the rest if it is cross-linked. A mapfile tells of the disk in an image,
    /// so the image's own file has none.
    pub fn flaws(&self) -> Vec<Flaw> {
        let source = self.name().and_then(|_| self.peek());
        let mut flaws = source.map(|source| source.flaws(0..source.length())).unwrap_or_default();
        if self.is_cross_linked() {
            let others = self.gaps(&flaws).into_iter();
            flaws.extend(others.map(|range| Flaw::new(range, FlawKind::Suspect)));
            flaws.sort_by_key(|flaw| flaw.range.start);
        }
        flaws
    }

    /// The ranges of it that are at hand and have no flaw.
    pub fn sound_ranges(&self) -> Vec<Range<u64>> {
        self.gaps(&self.flaws())
    }

    fn gaps(&self, flaws: &[Flaw]) -> Vec<Range<u64>> {
        let flawed = flaws.iter().map(|flaw| flaw.range.clone());
        let flawed = RangeSet::from_iter(flawed.filter(|range| !range.is_empty()));
        flawed.gaps(&(0..self.size())).collect()
    }

    /// Tells what is known to be wrong with it, without reading it.
    ///
    /// # Errors
    /// If it is broken or cross-linked, or lies on a bad sector.
    pub fn check_whole(&self) -> Result<()> {
        let flaws = self.flaws();
        let kind = match (self.breakage(), flaws.first()) {
            (Some(breakage), _) => ErrorKind::DamagedImage(breakage.fault),
            _ if self.is_cross_linked() => ErrorKind::DamagedImage(ImageFault::CrossLinked),
            (None, Some(first)) => ErrorKind::BadSectors {
                offset: first.range.start,
                bytes: flaws.iter().map(|flaw| flaw.range.end - flaw.range.start).sum(),
            },
            (None, None) => return Ok(()),
        };
        Err(Error::from(kind).in_file(self.address()))
    }

    /// Writes all of it, and gives the digest of its bytes before any conversion.
    pub(crate) fn copy(
        &self,
        (conversion, new_digest): (Conversion, Option<NewDigest>),
        options: &ReadOptions,
        output: &mut dyn Write,
    ) -> Result<Option<Vec<u8>>> {
        self.check_whole()?;
        let mut converter = None;
        if conversion == Conversion::Text {
            let mut detector = TextDetector::new();
            self.for_each_chunk(options, |source, position, chunk| {
                detector.feed(source.fill(position, chunk)?);
                Ok(())
            })?;
            converter = detector.finish(self.encoding().or(options.encoding));
        }
        let mut digest = new_digest.map(NewDigest::start);
        self.for_each_chunk(options, |source, position, chunk| {
            let chunk = source.fill(position, chunk)?;
            digest.iter_mut().for_each(|digest| digest.update(chunk));
            let written = match &mut converter {
                Some(converter) => converter.convert(chunk, output),
                None => output.write_all(chunk),
            };
            written.map_err(Error::output)
        })?;
        Ok(digest.map(Digest::finish))
    }

    /// Writes what there is of it, with zeros for the bytes that were not read or cannot be.
    ///
    /// # Errors
    /// If writing fails, or the work is cancelled.
    pub fn copy_partial(&self, options: &ReadOptions, output: &mut dyn Write) -> Result<()> {
        self.for_each_chunk(options, |source, start, chunk| {
            if source.fill(start, chunk).is_err() {
                for (position, sector) in (start..).step_by(SECTOR).zip(chunk.chunks_mut(SECTOR)) {
                    if source.fill(position, sector).is_err() {
                        sector.fill(0);
                    }
                }
            }
            let end = start + chunk.len() as u64;
            let in_chunk = |position: u64| (position.clamp(start, end) - start) as usize;
            for flaw in source.flaws(start..end).iter().filter(|it| it.kind == FlawKind::Unread) {
                let unread = in_chunk(flaw.range.start)..in_chunk(flaw.range.end);
                chunk.get_mut(unread).unwrap_or_default().fill(0);
            }
            output.write_all(chunk).map_err(Error::output)
        })
    }

    /// Calls `take` with its source, the position of each chunk, and a buffer of that chunk's size.
    fn for_each_chunk(
        &self,
        options: &ReadOptions,
        mut take: impl FnMut(&dyn Source, u64, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let source = self.source()?;
        let mut buffer = vec![0; source.length().min(CHUNK) as usize];
        for position in (0..source.length()).step_by(CHUNK as usize) {
            options.monitor.check()?;
            let chunk = &mut buffer[..(source.length() - position).min(CHUNK) as usize];
            take(&*source, position, chunk).map_err(|error| error.in_file(self.address()))?;
        }
        Ok(())
    }
}
