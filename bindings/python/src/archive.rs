//! An open archive, whose members Python knows by their position in the directory.

use std::io::{self, Read};
use std::path::PathBuf;

use oldzip::extract::{Existing, ExtractOptions};
use oldzip::text::Encoding;
use oldzip::{Cipher, Entry, ErrorKind, MemberReport, Monitor, ReadOptions, Source};
use pyo3::exceptions::{PyIndexError, PyLookupError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;

use crate::exceptions::{BadZipFile, exception, exception_for};
use crate::interrupt::interruptibly;
use crate::stream::{CHUNK, Stream};

/// What stands in the header of an AES member, in place of its method.
const AES_METHOD: u16 = 99;

#[derive(FromPyObject)]
enum Input {
    Path(PathBuf),
    /// A length, and a function that takes a position and a count and returns bytes.
    Callback(u64, Py<PyAny>),
}

struct Callback(u64, Py<PyAny>);

impl Source for Callback {
    fn length(&self) -> u64 {
        self.0
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.0.saturating_sub(position).min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let read = |py: Python<'_>| -> PyResult<usize> {
            let bytes: PyBackedBytes = self.1.call1(py, (position, wanted))?.extract(py)?;
            let count = bytes.len().min(wanted);
            buffer[..count].copy_from_slice(&bytes[..count]);
            Ok(count)
        };
        Python::attach(read).map_err(io::Error::other)
    }
}

#[pyclass(frozen, module = "oldzip._native")]
pub struct Archive(oldzip::Archive);

#[pymethods]
impl Archive {
    #[new]
    fn new(py: Python<'_>, input: Input, encoding: &str) -> PyResult<Self> {
        let unknown = |_| PyLookupError::new_err(format!("unknown encoding: {encoding}"));
        let options = ReadOptions::new().encoding(encoding.parse::<Encoding>().map_err(unknown)?);
        let opened = py.detach(|| match input {
            Input::Path(path) => options.open(path),
            Input::Callback(length, read) => options.open_source(Callback(length, read)),
        });
        let archive = opened.map_err(exception)?;
        let is_incomplete =
            |error: &oldzip::Error| matches!(error.kind(), ErrorKind::IncompleteDirectory { .. });
        match archive.damage().into_iter().find(is_incomplete) {
            Some(error) => Err(BadZipFile::new_err(error.to_string())),
            None => Ok(Self(archive)),
        }
    }

    /// The reasons to believe that the file holds further members.
    fn damage(&self) -> Vec<String> {
        self.0.damage().iter().map(ToString::to_string).collect()
    }

    fn comment(&self) -> &[u8] {
        self.0.raw_comment()
    }

    /// For each member, the attributes of its `ZipInfo`.
    fn infos<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        // Stated offsets may leave out a self-extractor's program, which `zipfile` counts in.
        let shift = |first: &Entry| {
            Some(self.0.local_header(first).ok()?.offset().saturating_sub(first.header_offset()))
        };
        let shift = py.detach(|| self.0.entries().first().and_then(shift)).unwrap_or(0);
        self.0.entries().iter().map(|entry| info(py, entry, shift)).collect()
    }

    /// The whole content in one step, or `None` if it is too large for that.
    fn read_small(
        &self,
        py: Python<'_>,
        index: usize,
        password: Option<&[u8]>,
    ) -> PyResult<Option<Vec<u8>>> {
        let entry = self.entry(index)?;
        if !is_small(entry) {
            return Ok(None);
        }
        let read = || -> oldzip::Result<_> {
            let archive = self.view(password, Monitor::new());
            let mut content = Vec::with_capacity(entry.size() as usize);
            // The directory may understate the size.
            archive.reader(entry)?.take(CHUNK + 1).read_to_end(&mut content)?;
            Ok((content.len() as u64 <= CHUNK).then_some(content))
        };
        py.detach(read).map_err(exception)
    }

    fn open(&self, py: Python<'_>, index: usize, password: Option<&[u8]>) -> PyResult<Stream> {
        // Where the headers allow several readings, opening decodes the member to choose one.
        self.with_view(py, is_small(self.entry(index)?), password, |it| Stream::new(it, index))
    }

    /// Extracts each member under the name given with it, and returns where they are. The first
    /// failure is raised once the rest are done.
    fn extract(
        &self,
        py: Python<'_>,
        members: Vec<(usize, String)>,
        folder: PathBuf,
        password: Option<&[u8]>,
    ) -> PyResult<Vec<Option<PathBuf>>> {
        let members = members.iter().map(|(index, name)| Ok((self.entry(*index)?, name.as_str())));
        let members: Vec<_> = members.collect::<PyResult<_>>()?;
        let is_brief = matches!(members[..], [(only, _)] if is_small(only));
        let options = ExtractOptions::new().existing(Existing::Overwrite);
        let reports =
            self.with_view(py, is_brief, password, |it| it.extract_as(folder, members, &options))?;
        match reports.iter().find_map(MemberReport::error) {
            Some(error) => Err(exception_for(error)),
            None => Ok(reports.iter().map(|report| report.path().map(PathBuf::from)).collect()),
        }
    }
}

impl Archive {
    fn entry(&self, index: usize) -> PyResult<&Entry> {
        self.0.entries().get(index).ok_or_else(|| PyIndexError::new_err("no such member"))
    }

    fn view(&self, password: Option<&[u8]>, monitor: Monitor) -> oldzip::Archive {
        let options = ReadOptions::new().monitor(monitor);
        self.0.view(&password.into_iter().fold(options, ReadOptions::password))
    }

    /// Runs `work` on the archive with only this password. Brief work is not worth a thread.
    fn with_view<T: Send>(
        &self,
        py: Python<'_>,
        is_brief: bool,
        password: Option<&[u8]>,
        work: impl FnOnce(oldzip::Archive) -> oldzip::Result<T> + Send,
    ) -> PyResult<T> {
        let work = |monitor| work(self.view(password, monitor));
        match is_brief {
            true => py.detach(|| work(Monitor::new())),
            false => interruptibly(py, |stop| work(stop.into()))?,
        }
        .map_err(exception)
    }
}

fn is_small(entry: &Entry) -> bool {
    entry.size().max(entry.compressed_size()) <= CHUNK
}

fn info<'py>(py: Python<'py>, entry: &Entry, shift: u64) -> PyResult<Bound<'py, PyDict>> {
    let (date, is_aes) = (entry.modified(), matches!(entry.cipher(), Some(Cipher::Aes(_))));
    let info = PyDict::new(py);
    macro_rules! set {
        ($($name:ident: $value:expr,)*) => {
            $(info.set_item(pyo3::intern!(py, stringify!($name)), $value)?;)*
        };
    }
    set! {
        filename: entry.name(),
        date_time: (date.year(), date.month(), date.day(), date.hour(), date.minute(), date.second()),
        compress_type: if is_aes { AES_METHOD } else { entry.method().number() },
        comment: entry.raw_comment(),
        extra: entry.raw_extra(),
        create_system: entry.host(),
        create_version: entry.version_made_by(),
        extract_version: entry.version_needed(),
        flag_bits: entry.flags(),
        volume: entry.disk(),
        internal_attr: entry.internal_attributes(),
        external_attr: entry.external_attributes(),
        header_offset: entry.header_offset().saturating_add(shift),
        CRC: entry.crc32().map_or(0, u32::from),
        compress_size: entry.compressed_size(),
        file_size: entry.size(),
    }
    Ok(info)
}
