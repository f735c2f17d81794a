//! Takes a damaged file through the stages.

use std::io::{Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::input::medium::Medium;
use super::input::transfer::{self, lossy};
use super::{RecoverOptions, Recovery, find, repair};
use crate::error::{ErrorKind, Result};
use crate::format::end::EndRecord;
use crate::read::source::{Bytes, SeekingSource, Source};

impl RecoverOptions {
    /// Scans, checks and repairs the file at `path`, which is only read. The parts of a split
    /// archive beside it are read with it, as one file.
    ///
    /// # Errors
    /// If the file cannot be opened, holds no sign of a member, or passes
    /// [`Limit::Members`](crate::Limit::Members).
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Recovery> {
        self.open_path(path.as_ref())
    }

    fn open_path(&self, path: &Path) -> Result<Recovery> {
        let source = self.read_options.joined_source(path);
        let recovery = source.and_then(|source| self.recover(source, Vec::new()));
        let recovery = recovery.map_err(|error| error.in_file(path))?;
        let is_split = !recovery.input.parts().is_empty();
        let missing_disks =
            if is_split { self.read_options.missing_parts(path) } else { Vec::new() };
        Ok(Recovery { path: path.into(), missing_disks, ..recovery })
    }

    /// Like [`open`](Self::open), for bytes in memory.
    ///
    /// # Errors
    /// If the bytes hold no sign of a member, or pass [`Limit::Members`](crate::Limit::Members).
    pub fn open_bytes(&self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Recovery> {
        self.open_source(Bytes(bytes))
    }

    /// Like [`open`](Self::open), for any [`Source`]. A sector that it fails to read is a hole.
    ///
    /// # Errors
    /// As for [`open_bytes`](Self::open_bytes).
    pub fn open_source(&self, source: impl Source + 'static) -> Result<Recovery> {
        self.recover(Box::new(source), Vec::new())
    }

    /// Like [`open_source`](Self::open_source), for anything that can read and seek.
    ///
    /// # Errors
    /// Also if it cannot tell its length.
    pub fn open_reader(&self, reader: impl Read + Seek + Send + 'static) -> Result<Recovery> {
        self.open_source(SeekingSource::new(reader)?)
    }

    /// `gaps` are the places in `source` at which disks of a set are missing.
    fn recover(&self, source: Box<dyn Source>, gaps: Vec<u64>) -> Result<Recovery> {
        let gaps = gaps.into_iter().map(|at| Range { start: at, end: at });
        let medium = Arc::new(Medium::new(source, self.unreadable.iter().cloned().chain(gaps)));
        let mut found = find::find(medium.clone(), self)?;
        if self.repair {
            found = transfer::best_view(found, self)?;
        }
        let lossy_transfer = lossy::diagnose(&found)?;
        if self.repair && lossy_transfer.is_none() {
            repair::repair(&mut found, self)?;
        }
        if found.members.is_empty() && !is_empty_archive(&*medium)? {
            let cause = lossy_transfer.map(ErrorKind::Irreversible);
            let cause = cause.or_else(|| medium.take_first_error().map(ErrorKind::Read));
            return Err(cause.unwrap_or(ErrorKind::NotZip).into());
        }
        let recovery = Recovery::new(found, lossy_transfer, self)?;
        Ok(Recovery { unreadable: medium.settle(), ..recovery })
    }
}

/// Whether the file is exactly an archive that never had a member.
fn is_empty_archive(source: &dyn Source) -> Result<bool> {
    let end = EndRecord::parse(&source.bytes(0, EndRecord::LENGTH)?);
    Ok(end.is_some_and(|(end, comment_length)| {
        end == EndRecord::default()
            && source.length() == EndRecord::LENGTH as u64 + u64::from(comment_length)
    }))
}
