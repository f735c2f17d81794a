//! Columns under a header: what PowerShell shows of `Get-FileHash` or saves with `Export-Csv`, and
//! hashdeep's lists.

use super::Statement;
use super::line::{self, BLANKS};
use super::name::WrittenName;
use crate::lists::error::LineFault;

/// `Export-Csv -UseCulture` takes a semicolon in much of Europe.
const SEPARATORS: [&[char]; 4] = [&[','], &[';'], &['\t'], &BLANKS];

/// What a column of a table, or a field of a block, holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Algorithm,
    Hash,
    Name,
    Other,
}

impl Column {
    pub fn called(title: &str) -> Self {
        match &*title.to_ascii_lowercase() {
            "algorithm" => Self::Algorithm,
            "hash" => Self::Hash,
            "path" | "fullname" | "name" | "filename" | "file" => Self::Name,
            title if line::algorithm(title).is_some() => Self::Hash,
            _ => Self::Other,
        }
    }
}

/// The columns on either side of the name, which takes all that they leave of a row. So only the
/// name may hold the separator, and it needs no quotes for that.
pub(super) struct Header {
    separator: &'static [char],
    before: Vec<Column>,
    after: Vec<Column>,
}

impl Header {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.strip_prefix("%%%% ").unwrap_or(text).trim_ascii();
        let separator = SEPARATORS.into_iter().find(|separator| text.contains(*separator))?;
        let is_aligned = separator == BLANKS;
        let titles = text.split(separator).filter(|title| !(is_aligned && title.is_empty()));
        let columns =
            Vec::from_iter(titles.map(|title| Column::called(unquoted(title).trim_ascii())));
        let name = columns.iter().position(|column| *column == Column::Name)?;
        // Any sentence about the hash of a file would pass for a header with other columns.
        let is_prose = is_aligned && columns.contains(&Column::Other);
        (columns.contains(&Column::Hash) && !is_prose).then(|| Self {
            separator,
            before: columns[..name].into(),
            after: columns[name + 1..].into(),
        })
    }

    pub fn row(&self, text: &str) -> Result<Statement, LineFault> {
        let (mut rest, mut cells) = (text, Vec::new());
        for column in &self.before {
            let cell;
            (cell, rest) =
                self.trimmed(rest).split_once(self.separator).ok_or(LineFault::NotHash)?;
            cells.push((*column, unquoted(cell)));
        }
        for column in self.after.iter().rev() {
            let cell;
            (rest, cell) =
                self.trimmed(rest).rsplit_once(self.separator).ok_or(LineFault::NotHash)?;
            cells.push((*column, unquoted(cell)));
        }
        let cells_of = |wanted| {
            cells
                .iter()
                .filter(move |(column, _)| *column == wanted)
                .map(|(_, cell)| cell.trim_ascii())
        };
        let label = cells_of(Column::Algorithm).next();
        let hashes = cells_of(Column::Hash).map(|digits| line::hash(label, digits));
        Ok(Statement {
            hashes: hashes.collect::<Result<_, _>>()?,
            name: WrittenName::plain(unquoted(rest)),
        })
    }

    /// A run of blanks is one separator, but each comma or tab is one of its own.
    fn trimmed<'a>(&self, text: &'a str) -> &'a str {
        if self.separator == BLANKS { text.trim_ascii() } else { text }
    }
}

/// A cell without the quotes of RFC 4180.
fn unquoted(cell: &str) -> String {
    let cell = cell.trim_ascii();
    let quoted = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.map_or_else(|| cell.into(), |text| text.replace("\"\"", "\""))
}
