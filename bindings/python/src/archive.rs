//! An open archive, whose members Python knows by their position in the directory.

use std::io::Read;
use std::path::PathBuf;

use oldzip::extract::{Existing, ExtractOptions};
use oldzip::text::Encoding;
use oldzip::{Cipher, Entry, ErrorKind, MemberReport, ReadOptions};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyLookupError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::exceptions::{BadZipFile, exception};
use crate::file_object::FileObject;
use crate::job::{Answer, Job, Pace, answer};
use crate::stream::{CHUNK, Stream};

/// What stands in the header of an AES member, in place of its method.
const AES_METHOD: u16 = 99;
/// What nearly any local header takes beside the name and the extra field that the directory has.
/// It is tight, since the bytes after a member may be on a bad sector.
const HEADER_ALLOWANCE: usize = 64;
/// Work on a path asks Python for nothing, so it is never run again and may change things.
const BRIEF_ON_PATH: Pace = Pace::Brief { input: 0 };

#[pyclass(frozen, module = "oldzip._native")]
pub struct Archive {
    archive: oldzip::Archive,
    /// Stated offsets may leave out a self-extractor's program, which `zipfile` counts in.
    shift: u64,
    /// For brief work that cannot be run again.
    pace_of_changes: Pace,
}

#[pymethods]
impl Archive {
    #[staticmethod]
    fn from_path(path: PathBuf, encoding: &str) -> PyResult<Job> {
        let options = options(encoding)?;
        Ok(Job::new(BRIEF_ON_PATH, move |_| answer(Self::new(options.open(&path), BRIEF_ON_PATH))))
    }

    /// Opens a file object, whose bytes Python supplies to this job and to all later ones.
    #[staticmethod]
    fn from_file_object(length: u64, encoding: &str) -> PyResult<Job> {
        let options = options(encoding)?;
        Ok(Job::new(Pace::Long, move |_| {
            answer(Self::new(options.open_source(FileObject { length }), Pace::Long))
        }))
    }

    /// The reasons to believe that the file holds further members.
    fn damage(&self) -> Vec<String> {
        self.archive.damage().iter().map(ToString::to_string).collect()
    }

    fn comment(&self) -> &[u8] {
        self.archive.raw_comment()
    }

    /// Each member's name as it is stored.
    fn raw_names(&self) -> Vec<&[u8]> {
        self.archive.entries().iter().map(Entry::raw_name).collect()
    }

    /// For each member, the attributes of its `ZipInfo`.
    fn infos<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.archive.entries().iter().map(|entry| info(py, entry, self.shift)).collect()
    }

    /// The whole content, or `None` if it is too large for one step.
    fn read_small(&self, index: usize, password: Option<&[u8]>) -> PyResult<Job> {
        let pace = pace_of_reading(self.entry(index)?);
        if matches!(pace, Pace::Long) {
            return Ok(Job::new(Pace::Brief { input: 0 }, |_| answer(Ok(None::<Vec<u8>>))));
        }
        Ok(self.job(pace, password, move |archive| answer(small_content(&archive, index))))
    }

    /// Whether the member checks out. A failure that is not damage is raised.
    fn is_sound(&self, index: usize, password: Option<&[u8]>) -> PyResult<Job> {
        Ok(self.job(pace_of_reading(self.entry(index)?), password, move |archive| {
            let failure = archive.test(&archive.entries()[index]).err();
            Box::new(|py| match failure.map(|error| exception(py, &error)) {
                Some(raised) if !raised.is_instance_of::<BadZipFile>(py) => Err(raised),
                damage => damage.is_none().into_py_any(py),
            })
        }))
    }

    fn open(&self, index: usize, password: Option<&[u8]>) -> PyResult<Job> {
        // Where the headers allow several readings, opening decodes the member to choose one.
        let pace = if is_small(self.entry(index)?) { Pace::Brief { input: 0 } } else { Pace::Long };
        let pace_of_reads = self.pace_of_changes;
        Ok(self.job(pace, password, move |it| answer(Stream::new(it, index, pace_of_reads))))
    }

    /// Extracts each member under the name given with it, and returns where they are. The first
    /// failure is raised once the rest are done.
    fn extract(
        &self,
        members: Vec<(usize, String)>,
        folder: PathBuf,
        password: Option<&[u8]>,
    ) -> PyResult<Job> {
        let entries = members.iter().map(|(index, _)| self.entry(*index));
        let pace = match entries.collect::<PyResult<Vec<_>>>()?[..] {
            [only] if is_small(only) => self.pace_of_changes,
            _ => Pace::Long,
        };
        Ok(self.job(pace, password, move |archive| {
            let members = members.iter().map(|(index, name)| (&archive.entries()[*index], name));
            let options = ExtractOptions::new().existing(Existing::Overwrite);
            let extracted = archive.extract_as(&folder, members, &options);
            Box::new(|py| places(py, &extracted.map_err(|error| exception(py, &error))?))
        }))
    }
}

impl Archive {
    fn new(opened: oldzip::Result<oldzip::Archive>, pace_of_changes: Pace) -> oldzip::Result<Self> {
        let archive = opened?;
        let is_incomplete =
            |error: &oldzip::Error| matches!(error.kind(), ErrorKind::IncompleteDirectory { .. });
        if let Some(error) = archive.damage().into_iter().find(is_incomplete) {
            return Err(error);
        }
        let shift = archive.entries().first().and_then(|first| {
            Some(archive.local_header(first).ok()?.offset().saturating_sub(first.header_offset()))
        });
        Ok(Self { archive, shift: shift.unwrap_or(0), pace_of_changes })
    }

    fn entry(&self, index: usize) -> PyResult<&Entry> {
        self.archive.entries().get(index).ok_or_else(|| PyIndexError::new_err("no such member"))
    }

    /// A job that runs `work` on the archive with only this password.
    fn job(
        &self,
        pace: Pace,
        password: Option<&[u8]>,
        work: impl Fn(oldzip::Archive) -> Answer + Send + 'static,
    ) -> Job {
        let options = password.into_iter().fold(ReadOptions::new(), ReadOptions::password);
        let archive = self.archive.view(&options);
        Job::new(pace, move |stop| work(archive.view(&options.clone().monitor(stop.into()))))
    }
}

/// Whether the library can decode names in this encoding.
#[pyfunction]
pub fn has_encoding(name: &str) -> bool {
    name.parse::<Encoding>().is_ok()
}

fn options(encoding: &str) -> PyResult<ReadOptions> {
    let unknown = |_| PyLookupError::new_err(format!("unknown encoding: {encoding}"));
    Ok(ReadOptions::new().encoding(encoding.parse::<Encoding>().map_err(unknown)?))
}

fn is_small(entry: &Entry) -> bool {
    entry.size().max(entry.compressed_size()) <= CHUNK
}

fn pace_of_reading(entry: &Entry) -> Pace {
    let header = HEADER_ALLOWANCE + entry.raw_name().len() + entry.raw_extra().len();
    match is_small(entry) {
        true => Pace::Brief { input: header as u64 + entry.compressed_size() },
        false => Pace::Long,
    }
}

fn small_content(archive: &oldzip::Archive, index: usize) -> oldzip::Result<Option<Vec<u8>>> {
    let entry = &archive.entries()[index];
    let mut content = Vec::with_capacity(entry.size() as usize);
    // The directory may understate the size.
    archive.reader(entry)?.take(CHUNK + 1).read_to_end(&mut content)?;
    Ok((content.len() as u64 <= CHUNK).then_some(content))
}

/// Where each member went, as a `str`: making a `pathlib.Path` would run Python code.
fn places(py: Python<'_>, reports: &[MemberReport]) -> PyResult<Py<PyAny>> {
    if let Some(error) = reports.iter().find_map(MemberReport::error) {
        return Err(exception(py, error));
    }
    Vec::from_iter(reports.iter().map(|report| Some(report.path()?.as_os_str()))).into_py_any(py)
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
