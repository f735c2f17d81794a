//! An open archive.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::directory::name_index::NameIndex;
use super::member::header_locator::HeaderLocator;
use super::member::wrapped_size::WrappedSizes;
use super::{Layout, MemberReader, ReadOptions, Verified};
use crate::cipher::witnesses::{Testimony, refute_password};
use crate::cipher::{Cipher, Password};
use crate::error::{Error, ErrorKind, Result};
use crate::format::attributes::Host;
use crate::format::entry::Entry;
use crate::format::platform;
use crate::limits::Limit;
use crate::note::Note;
use crate::storage::guard::Guard;
use crate::storage::source::Source;
use crate::text::{Encoding, RecordReader, TextConverter, TextDetector};

/// What is done to a member's content on its way out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conversion {
    None,
    Text,
}

/// An open ZIP archive. Any number of threads can read its members at once.
///
/// Every way to get at a member's content checks its CRC and size.
///
/// ```
/// use std::io::Read;
///
/// let archive = oldzip::Archive::open("fixtures/sample.zip")?;
/// for entry in archive.entries() {
///     let mut content = Vec::new();
///     archive.reader(entry)?.read_to_end(&mut content)?;
///     assert_eq!(content.len() as u64, entry.size());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Archive {
    pub(super) path: PathBuf,
    pub(super) source: Arc<dyn Source>,
    pub(super) entries: Arc<Vec<Entry>>,
    pub(super) locator: Arc<HeaderLocator>,
    pub(super) layout: Layout,
    pub(crate) options: ReadOptions,
    names: Arc<NameIndex>,
    pub(crate) wrapped_sizes: WrappedSizes,
}

impl Archive {
    pub(super) fn new(
        source: Box<dyn Source>,
        entries: Vec<Entry>,
        locator: HeaderLocator,
        layout: Layout,
        options: &ReadOptions,
    ) -> Self {
        Self {
            path: PathBuf::new(),
            source: source.into(),
            entries: entries.into(),
            locator: locator.into(),
            layout,
            options: options.clone(),
            names: Arc::default(),
            wrapped_sizes: WrappedSizes::default(),
        }
    }

    /// A second handle, with other passwords, limits or monitor. Names stay as they were decoded.
    pub(super) fn with_options(&self, options: ReadOptions) -> Self {
        Self {
            path: self.path.clone(),
            source: Arc::clone(&self.source),
            entries: Arc::clone(&self.entries),
            locator: Arc::clone(&self.locator),
            layout: self.layout.clone(),
            options,
            names: Arc::clone(&self.names),
            wrapped_sizes: WrappedSizes::default(),
        }
    }

    /// Opens an archive held in memory with the default [`ReadOptions`].
    ///
    /// # Errors
    /// If the bytes are no ZIP archive, or have no directory.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        ReadOptions::new().open_bytes(bytes)
    }

    #[must_use]
    pub(crate) fn named(self, path: PathBuf) -> Self {
        Self { path, ..self }
    }

    /// The path that it was opened by, which is empty if there was none.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files behind it: its own or the one that it lies in, and every disk at hand of a set.
    pub(crate) fn files(&self) -> Vec<&Path> {
        self.source.parts()
    }

    /// The bytes of its file, unless it is spread over several.
    #[cfg(feature = "cli")]
    pub(crate) fn one_file(&self) -> Option<Arc<dyn Source>> {
        let is_one = self.layout.disks() == 1 || self.notes().contains(&Note::JoinedDisks);
        is_one.then(|| Arc::clone(&self.source))
    }

    #[cfg(feature = "cli")]
    pub(crate) fn is_comment_on_bad_sector(&self) -> bool {
        let end = self.source.length().saturating_sub(self.layout.trailing_size());
        let comment = end.saturating_sub(self.raw_comment().len() as u64)..end;
        !comment.is_empty() && !self.source.flaws(comment).is_empty()
    }

    /// What nothing that is made of it may replace.
    pub(crate) fn guard(&self) -> Guard {
        self.options.guard.clone().with(self.files())
    }

    /// The members, in the directory's order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The first member called `name`, or else the first whose name differs only in letter case.
    /// The first call indexes the names, and later ones take constant time.
    ///
    /// # Errors
    /// If there is none.
    pub fn entry(&self, name: &str) -> Result<&Entry> {
        self.names
            .find(&self.entries, name)
            .ok_or_else(|| Error::from(ErrorKind::NoSuchMember(name.into())).in_file(&self.path))
    }

    /// The archive's comment: in the chosen encoding, or else in UTF-8 if valid and CP437 if not.
    /// [`printable_block`](crate::text::printable_block) makes it fit for a terminal.
    pub fn comment(&self) -> Cow<'_, str> {
        Encoding::decode_comment(self.options.encoding, self.raw_comment())
    }

    /// The comment as stored.
    pub fn raw_comment(&self) -> &[u8] {
        &self.layout.comment
    }

    /// How the archive lies in its file.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The harmless oddities of the archive as a whole.
    pub fn notes(&self) -> &[Note] {
        &self.layout.notes
    }

    /// The reasons to believe that [`entries`](Self::entries) lacks some members, such as a
    /// damaged directory. Empty for a sound archive.
    pub fn damage(&self) -> Vec<Error> {
        self.layout.damage().into_iter().map(|error| error.in_file(&self.path)).collect()
    }

    /// Adds a password to those in its options.
    pub fn add_password(&mut self, password: impl Into<Password>) {
        self.options.passwords.push(password.into());
    }

    /// Checks that `entries` together stay within [`Limit::Output`]. Reading checks only one
    /// member at a time, so call this before reading many from an archive that you do not trust.
    ///
    /// # Errors
    /// If their stated sizes add up to more.
    pub fn check_output<'a>(&self, entries: impl IntoIterator<Item = &'a Entry>) -> Result<()> {
        let total = entries.into_iter().map(Entry::size).fold(0, u64::saturating_add);
        self.options
            .limits
            .check(Limit::Output, total)
            .map_err(|over| Error::from(over).in_file(&self.path))
    }

    /// A reader of a member's content.
    ///
    /// # Errors
    /// If the member's header is gone, its method or cipher is not supported, no password fits,
    /// or a limit is passed. Damage in its data shows later, as the reader's error.
    pub fn reader<'a>(&'a self, entry: &'a Entry) -> Result<MemberReader<'a>> {
        Ok(self.raw_member(entry)?.reader(&self.options.monitor)?.among(self, entry))
    }

    /// A member's whole content. Memory grows with what really decodes, not with the stated size.
    ///
    /// # Errors
    /// If the member cannot be read or does not check out.
    pub fn read(&self, entry: &Entry) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        self.copy(entry, &mut content).map(|_| content)
    }

    /// Decodes a member and checks it, keeping nothing.
    ///
    /// # Errors
    /// If the member cannot be read or does not check out.
    pub fn test(&self, entry: &Entry) -> Result<Verified> {
        self.copy(entry, &mut io::sink())
    }

    /// Writes a member's content to `output` as it decodes.
    ///
    /// # Errors
    /// If writing fails, or the member cannot be read or does not check out. `output` then has
    /// all that decoded, which may be wrong.
    pub fn copy(&self, entry: &Entry, output: &mut impl Write) -> Result<Verified> {
        self.reader(entry)?.copy_to(output)
    }

    /// Checks a member, and only then writes it to `output`: as UTF-8 with LF and no Ctrl-Z if it
    /// is text, and as it is if not. Text is taken to be in the chosen encoding, or else in UTF-8
    /// if valid and CP437 if not. The records of a VMS file become lines.
    ///
    /// # Errors
    /// If writing fails, or the member cannot be read or does not check out.
    pub fn copy_text(&self, entry: &Entry, output: &mut impl Write) -> Result<Verified> {
        self.copy_observed(entry, Conversion::Text, output, |_| {})
    }

    /// Copies a member, and shows `observe` its bytes before any conversion.
    pub(crate) fn copy_observed(
        &self,
        entry: &Entry,
        conversion: Conversion,
        output: &mut dyn Write,
        mut observe: impl FnMut(&[u8]),
    ) -> Result<Verified> {
        let text = match conversion {
            Conversion::Text => self.text_converter(entry)?,
            Conversion::None => None,
        };
        let (mut converter, mut records) = text.map_or((None, None), |it| (Some(it.0), it.1));
        self.reader(entry)?.for_each_chunk(|chunk| {
            observe(chunk);
            match (&mut converter, &mut records) {
                (Some(converter), Some(records)) => {
                    converter.convert(&records.lines(chunk), output)
                }
                (Some(converter), None) => converter.convert(chunk, output),
                (None, _) => output.write_all(chunk),
            }
        })
    }

    /// Checks a member. If it is text, gives its converter, and its reader of records if it has any.
    fn text_converter(
        &self,
        entry: &Entry,
    ) -> Result<Option<(TextConverter, Option<RecordReader>)>> {
        let fresh = match entry.made_by.host {
            Host::VMS => platform::vms_records(&self.with_local_fields(entry)),
            _ => None,
        };
        let mut records = fresh.clone();
        let (mut as_it_is, mut as_lines) = (TextDetector::new(), TextDetector::new());
        self.rereader(entry)?.for_each_chunk(|chunk| {
            as_it_is.feed(chunk);
            records.iter_mut().for_each(|records| as_lines.feed(&records.lines(chunk)));
            Ok(())
        })?;
        let chosen = self.options.encoding;
        Ok(match records {
            // DEC's character set is close to Latin-1.
            Some(records) if records.is_between_records() => {
                let converter = as_lines.finish(chosen.or(Some(Encoding::WINDOWS_1252)));
                converter.map(|converter| (converter, fresh))
            }
            // An archiver may keep the attributes of a file whose records it has made lines.
            _ => as_it_is.finish(chosen).map(|converter| (converter, None)),
        })
    }

    /// A reader for a further pass over a member, which does not count as progress.
    pub(crate) fn rereader<'a>(&'a self, entry: &'a Entry) -> Result<MemberReader<'a>> {
        Ok(self.raw_member(entry)?.reader(&self.options.monitor.uncounted())?.among(self, entry))
    }

    /// Whether the other members show that a password has passed the header of `entry` by chance.
    pub(super) fn refutes_password_of(&self, entry: &Entry) -> bool {
        entry.cipher() == Some(Cipher::ZipCrypto)
            && refute_password(&self.entries, entry.index, |other| self.testimony(other))
    }

    fn testimony(&self, entry: &Entry) -> Option<Testimony> {
        if entry.cipher() != Some(Cipher::ZipCrypto) {
            return None;
        }
        self.raw_member(entry).ok()?.testimony()
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive")
            .field("path", &self.path)
            .field("entries", &self.entries.len())
            .finish_non_exhaustive()
    }
}
