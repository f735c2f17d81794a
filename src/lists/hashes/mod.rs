//! Lists of MD5, SHA-1 and SHA-256 hashes.
//!
//! | Module | Reads |
//! |---|---|
//! | `line` | The forms in which one line says it all: GNU's, BSD's and BagIt's |
//! | `table` | Columns under a header, as PowerShell and hashdeep write them |
//! | `block` | Several lines for one file, as `Format-List` and certutil write them |
//! | `signed` | The PGP armour around a list |
//! | `name` | What a written name may stand for |
//!
//! All that gives a line its shape is ASCII, so it is parsed with one character for each byte, and
//! only the name is decoded.

mod block;
mod line;
mod name;
mod signed;
mod table;

use std::io::Read;
use std::path::Path;

use super::error::{LineError, LineFault};
use super::form::Form;
use super::lines::{Layout, Line, Lines};
use super::size::MostSize;
use crate::hash::HashValue;
use crate::text::Encoding;
use block::Block;
pub(crate) use name::ListName;
use name::{Names, WrittenName};
use signed::Armour;
use table::Header;

/// A name and one hash of that file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedHash {
    pub(crate) names: Names,
    /// Whether the list ends on its line, with no line break.
    pub(crate) is_unended: bool,
    hash: HashValue,
}

impl ListedHash {
    /// The name, with `/` between folders. It is the list's own text: never use it as a path.
    pub fn name(&self) -> &str {
        &self.names.readings[0]
    }

    /// What else the name may be, if the list does not tell its code page.
    pub fn other_readings(&self) -> impl Iterator<Item = &str> {
        self.names.readings[1..].iter().map(String::as_str)
    }

    /// The hash of the file's content.
    pub fn hash(&self) -> HashValue {
        self.hash
    }
}

/// What a line or a block says of one file.
struct Statement {
    name: WrittenName,
    /// There is at least one.
    hashes: Vec<HashValue>,
}

type Listed = Result<ListedHash, LineError>;

/// Takes the lines of one list in order.
pub(super) struct Parser {
    list: ListName,
    encoding: Option<Encoding>,
    armour: Armour,
    header: Option<Header>,
    /// The block that is not finished, and the number of its first line.
    block: Option<(Block, u64)>,
}

impl Parser {
    pub fn new(list: ListName, encoding: Option<Encoding>) -> Self {
        Self { list, encoding, armour: Armour::default(), header: None, block: None }
    }

    /// The hashes in all `lines`.
    pub fn read(
        mut self,
        lines: impl Iterator<Item = Result<Line, LineError>>,
    ) -> impl Iterator<Item = Listed> {
        lines.map(Some).chain([None]).flat_map(move |line| match line {
            Some(Ok(line)) => self.take(&line),
            Some(Err(error)) => self.end_block().into_iter().chain([Err(error)]).collect(),
            None => self.end_block(),
        })
    }

    /// All that `line` completes, which may include the block before it.
    pub fn take(&mut self, line: &Line) -> Vec<Listed> {
        let text = String::from_iter(line.bytes.iter().map(|byte| char::from(*byte)));
        let Some(text) = self.armour.strip(&text) else { return Vec::new() };
        if self.block.as_mut().is_some_and(|(block, _)| block.take(text)) {
            return Vec::new();
        }
        let mut listed = self.end_block();
        match self.parse(text) {
            Err(LineFault::NotHash) if is_remark(text) => {}
            Err(LineFault::NotHash) if self.starts_block_or_table(text, line.number) => {}
            statement => listed.extend(self.listed(statement, line.number, line.is_unended)),
        }
        listed
    }

    fn parse(&self, text: &str) -> Result<Statement, LineFault> {
        match self.header.as_ref().map(|header| header.row(text)) {
            None | Some(Err(LineFault::NotHash)) => line::parse(text),
            Some(row) => row,
        }
    }

    fn starts_block_or_table(&mut self, text: &str, number: u64) -> bool {
        if let Some(header) = Header::parse(text) {
            self.header = Some(header);
            return true;
        }
        self.block = Block::start(text).map(|block| (block, number));
        self.block.is_some()
    }

    fn end_block(&mut self) -> Vec<Listed> {
        let ended =
            self.block.take().map(|(block, number)| self.listed(block.end(), number, false));
        ended.unwrap_or_default()
    }

    fn listed(
        &self,
        statement: Result<Statement, LineFault>,
        line: u64,
        is_unended: bool,
    ) -> Vec<Listed> {
        let named = statement.and_then(|Statement { name, hashes }| {
            Ok((name.read(&self.list, self.encoding).ok_or(LineFault::NoName)?, hashes))
        });
        match named {
            Ok((names, hashes)) => hashes
                .into_iter()
                .map(|hash| Ok(ListedHash { names: names.clone(), is_unended, hash }))
                .collect(),
            Err(fault) => vec![Err(LineError { line, fault })],
        }
    }
}

/// Whether a line is a comment, a rule under a header, or a tool's word about itself.
fn is_remark(text: &str) -> bool {
    const STARTS: [&str; 6] =
        ["#", ";", "//", "sep=", "%%%% HASHDEEP", "CertUtil: -hashfile command completed"];
    // A spreadsheet saves an empty row as its separators.
    text.bytes().all(|byte| b"- \t,;\"".contains(&byte))
        || STARTS.iter().any(|start| text.trim_ascii_start().starts_with(start))
}

/// As for any text, except that `md5sum --zero` ends each line with a NUL.
pub(super) fn layout(sample: &[u8]) -> Layout {
    let end = memchr::memchr3(0, b'\n', b'\r', sample).filter(|end| sample[*end] == 0);
    // A second NUL shows damage, as from a blank sector, and a line break shows the NUL to be stray.
    let ends_a_line = |end: &usize| !matches!(sample.get(end + 1), Some(0 | b'\r' | b'\n'));
    let first = end.filter(ends_a_line).map(|end| &sample[..end]);
    match first.is_some_and(|first| line::parse(&String::from_utf8_lossy(first)).is_ok()) {
        true => Layout { form: Form::Bytes, ends_at_nul: true },
        false => Layout::of_text(sample),
    }
}

/// The hashes in a list of MD5, SHA-1 or SHA-256 hashes, which may be mixed.
///
/// It reads what `md5sum` and its kin, BSD's `md5`, OpenSSL, hashdeep, PowerShell's `Get-FileHash`
/// and certutil write, and BagIt manifests. Comments and a PGP signature are passed over.
///
/// Of `path`, only the last name is used, and it may be empty. It shows a BagIt manifest, whose
/// names are percent-encoded, and tells what a lone hash in a file such as `A.ZIP.sha256` is of.
/// `encoding` is as for [`checksums`](super::checksums).
///
/// ```
/// let list = b"MD5 (DOCS\\EMPTY.TXT) = d41d8cd98f00b204e9800998ecf8427e\r\n";
/// let listed = oldzip::lists::hashes(&list[..], "MD5SUMS", None).next().unwrap()?;
/// assert_eq!(listed.name(), "DOCS/EMPTY.TXT");
/// assert_eq!(listed.hash().algorithm(), oldzip::HashAlgorithm::Md5);
/// # Ok::<(), oldzip::lists::LineError>(())
/// ```
pub fn hashes(
    input: impl Read,
    path: impl AsRef<Path>,
    encoding: Option<Encoding>,
) -> impl Iterator<Item = Result<ListedHash, LineError>> {
    let lines = Lines::new(input, layout, MostSize::STREAMED);
    Parser::new(ListName::of(path.as_ref()), encoding).read(lines)
}
