//! The addresses of a run, kept so that they can be gone over again.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::SpooledTempFile;

use crate::error::{Error, Result};
use crate::storage::address::Address;
use crate::storage::source::{SeekingSource, Source};

/// Beyond this a list waits on disk, so that memory does not grow with it.
const BYTES_IN_MEMORY: usize = 256 << 10;

/// Inputs in their order. Clones share them.
#[derive(Clone)]
pub(crate) struct Replay {
    /// For each input, the length of its path as 4 bytes, and then that path in UTF-8. A length of
    /// 0 stands for the next of `others`.
    spool: Arc<dyn Source>,
    /// The inputs that text cannot stand for: pipes, and paths that are not Unicode.
    others: Arc<[Address]>,
}

impl Replay {
    pub fn of(inputs: impl Iterator<Item = Address>) -> Result<Self> {
        let mut others = Vec::new();
        let spool = || -> io::Result<_> {
            let mut spool = BufWriter::new(SpooledTempFile::new(BYTES_IN_MEMORY));
            for input in inputs {
                let text = input.path.to_str().filter(|_| input.held.is_none()).unwrap_or("");
                spool.write_all(&(text.len() as u32).to_le_bytes())?;
                spool.write_all(text.as_bytes())?;
                others.extend(text.is_empty().then(|| input.clone()));
            }
            SeekingSource::new(spool.into_inner()?)
        };
        let spool = spool().map_err(|cause| Error::writing(std::env::temp_dir(), cause))?;
        Ok(Self { spool: Arc::new(spool), others: others.into() })
    }

    /// An error ends them.
    pub fn addresses(&self) -> impl Iterator<Item = Result<Address>> + use<> {
        let (Self { spool, others }, mut position, mut other) = (self.clone(), 0, 0);
        let mut next = move || {
            let start = std::mem::replace(&mut position, u64::MAX);
            let Ok(length) = spool.bytes(start, 4)?.try_into().map(u32::from_le_bytes) else {
                return Ok(None);
            };
            let text = spool.bytes(start + 4, length as usize)?;
            position = start + 4 + u64::from(length);
            if length == 0 {
                other += 1;
                return Ok(others.get(other - 1).cloned());
            }
            Ok(Some(PathBuf::from(&*String::from_utf8_lossy(&text)).into()))
        };
        std::iter::from_fn(move || next().transpose())
    }
}
