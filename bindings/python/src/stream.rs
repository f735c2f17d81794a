//! One member's content, read from front to back.

use std::io::Read;
use std::sync::{Arc, Mutex, PoisonError};

use oldzip::{Archive, MemberReader};
use pyo3::prelude::*;

use crate::job::{Job, Pace, answer};

/// The most that is decoded in one call, so that Python soon gets to look for Ctrl-C.
pub const CHUNK: u64 = 1 << 20;

self_cell::self_cell!(
    struct OwningReader {
        owner: Archive,
        #[not_covariant]
        dependent: MemberReader,
    }
);

#[pyclass(frozen, module = "oldzip._native")]
pub struct Stream {
    reader: Arc<Mutex<OwningReader>>,
    pace: Pace,
}

impl Stream {
    /// `index` must be that of one of the archive's entries. Each read is run at `pace`.
    pub fn new(archive: Archive, index: usize, pace: Pace) -> oldzip::Result<Self> {
        OwningReader::try_new(archive, |archive| archive.reader(&archive.entries()[index]))
            .map(|reader| Self { reader: Arc::new(reader.into()), pace })
    }
}

#[pymethods]
impl Stream {
    /// Up to `size` further bytes, and none only at the end.
    fn read(&self, size: u64) -> Job {
        let (reader, size) = (Arc::clone(&self.reader), size.min(CHUNK));
        Job::new(self.pace, move |_| {
            let mut chunk = Vec::with_capacity(size as usize);
            let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
            let read = reader.with_dependent_mut(|_, it| it.take(size).read_to_end(&mut chunk));
            answer(read.map(|_| chunk).map_err(Into::into))
        })
    }
}
