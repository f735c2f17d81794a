//! One member's content, read from front to back.

use std::io::Read;
use std::sync::{Mutex, PoisonError};

use oldzip::{Archive, MemberReader};
use pyo3::prelude::*;

use crate::exceptions::exception;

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
pub struct Stream(Mutex<OwningReader>);

impl Stream {
    /// `index` must be that of one of the archive's entries.
    pub fn new(archive: Archive, index: usize) -> oldzip::Result<Self> {
        OwningReader::try_new(archive, |archive| archive.reader(&archive.entries()[index]))
            .map(|reader| Self(Mutex::new(reader)))
    }
}

#[pymethods]
impl Stream {
    /// Up to `size` further bytes, and none only at the end.
    fn read(&self, py: Python<'_>, size: u64) -> PyResult<Vec<u8>> {
        let mut chunk = Vec::with_capacity(size.min(CHUNK) as usize);
        py.detach(|| {
            let mut reader = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            reader.with_dependent_mut(|_, it| it.take(size.min(CHUNK)).read_to_end(&mut chunk))
        })
        .map_err(exception)?;
        Ok(chunk)
    }
}
