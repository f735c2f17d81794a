//! Measures how well a file can be compressed: in theory, and by each method.
//!
//! ```
//! use std::io::Cursor;
//!
//! use oldzip::Method;
//! use oldzip::analyze::{Analyzer, Model};
//!
//! let mut analyzer = Analyzer::new(Cursor::new("ABCD".repeat(1000)));
//! let entropy = analyzer.entropy()?;
//! assert_eq!(entropy.bits_per_byte(Model::Byte), 2.0);
//! assert_eq!(entropy.implied_size(Model::Byte), 1000);
//!
//! let trial = analyzer.trial(Method::RLE)?;
//! assert!(trial.is_verified());
//! assert_eq!(trial.compressed_size(), 8000);
//! # Ok::<(), oldzip::Error>(())
//! ```

mod entropy;
mod metered;
mod trial;

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

pub use entropy::{Entropy, Model};
use metered::Metered;
pub use trial::Trial;

use crate::codec::Compression;
use crate::error::{Error, Result};
use crate::monitor::Monitor;

/// Measures one input, in memory that does not grow with it. Every measure reads the input from
/// its start.
#[derive(Debug)]
pub struct Analyzer<R> {
    input: R,
    path: PathBuf,
    monitor: Monitor,
}

impl Analyzer<File> {
    /// Opens a file.
    ///
    /// # Errors
    /// If it cannot be read, or is not a regular file: a pipe cannot be read twice.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        // The kind is checked first, because opening a pipe waits for its writer.
        let file = fs::metadata(path).and_then(|metadata| match metadata.is_file() {
            true => File::open(path),
            false => Err(io::Error::new(io::ErrorKind::InvalidInput, "not a regular file")),
        });
        let file = file.map_err(|error| Error::from(error).in_file(path))?;
        Ok(Self::new(file).named(path))
    }
}

impl<R: Read + Seek> Analyzer<R> {
    /// Sets the path by which errors name the input.
    #[must_use]
    pub(crate) fn named(self, path: &Path) -> Self {
        Self { path: path.into(), ..self }
    }

    /// Measures all of `input`, wherever it stands now.
    pub fn new(input: R) -> Self {
        Self { input, path: PathBuf::new(), monitor: Monitor::new() }
    }

    /// Stops when `monitor` is cancelled. Each measure reports the input's bytes to it once.
    #[must_use]
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// The input's entropy under every [`Model`].
    ///
    /// # Errors
    /// If the input cannot be read.
    pub fn entropy(&mut self) -> Result<Entropy> {
        let mut input = Metered::new(&mut self.input, &self.monitor);
        Entropy::of(&mut input).map_err(|error| Error::from(error).in_file(&self.path))
    }

    /// Compresses the input, decompresses the result and compares every byte. A large result waits
    /// in a nameless file in the system's temporary folder.
    ///
    /// # Errors
    /// [`ErrorKind::Encode`](crate::ErrorKind::Encode) if the method has no encoder or cannot hold
    /// the input. Also if reading, writing or decoding fails.
    pub fn trial(&mut self, compression: impl Into<Compression>) -> Result<Trial> {
        Trial::run(&mut self.input, compression.into(), &self.monitor)
            .map_err(|error| error.in_file(&self.path))
    }
}
