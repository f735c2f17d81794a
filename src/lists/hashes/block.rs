//! Several lines for one file, as PowerShell's `Format-List` and `certutil -hashfile` write them.
//!
//! ```text
//! Algorithm : MD5                                  MD5 hash of C:\A.TXT:
//! Hash      : D41D8CD98F00B204E9800998ECF8427E     d41d8cd98f00b204e9800998ecf8427e
//! Path      : C:\A.TXT
//! ```

use super::Statement;
use super::line::{self, BLANKS};
use super::name::WrittenName;
use super::table::Column;
use crate::lists::error::LineFault;

/// No path on Windows is longer.
const LONGEST_VALUE: usize = 32_767;

pub(super) enum Block {
    /// The `fields` so far, and the indent at which a long value goes on.
    FormatList {
        fields: Vec<(Column, String)>,
        indent: usize,
    },
    Certutil {
        label: String,
        name: String,
        digits: Option<String>,
    },
}

impl Block {
    /// The block that has `text` as its first line.
    pub fn start(text: &str) -> Option<Self> {
        if let Some((column, value)) = field(text) {
            let indent = text.len() - value.len();
            return Some(Self::FormatList { fields: vec![(column, value.into())], indent });
        }
        let (label, name) = text.trim_ascii().strip_suffix(':')?.split_once(" hash of ")?;
        Some(Self::Certutil { label: label.into(), name: name.into(), digits: None })
    }

    /// Takes `text` as its next line, if it is that.
    pub fn take(&mut self, text: &str) -> bool {
        match self {
            Self::FormatList { fields, indent } => take_field(fields, *indent, text),
            Self::Certutil { digits: digits @ None, .. } => {
                let is_hex = text.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b' ');
                *digits = is_hex.then(|| text.trim_ascii().into());
                is_hex
            }
            Self::Certutil { .. } => false,
        }
    }

    pub fn end(self) -> Result<Statement, LineFault> {
        let (hash, name) = match &self {
            Self::FormatList { fields, .. } => {
                let value = |wanted| {
                    let found = fields.iter().find(|(column, _)| *column == wanted);
                    found.map(|(_, value)| value.trim_ascii())
                };
                let digits = value(Column::Hash).unwrap_or_default();
                (line::hash(value(Column::Algorithm), digits)?, value(Column::Name))
            }
            Self::Certutil { label, name, digits } => {
                let digits = digits.as_deref().unwrap_or_default();
                // The versions that put spaces between the bytes also say `hash of file NAME`.
                let bare = name.strip_prefix("file ").filter(|_| digits.contains(' '));
                (line::hash(Some(label), &digits.replace(' ', ""))?, bare.or(Some(name)))
            }
        };
        Ok(Statement { name: WrittenName::plain(name.unwrap_or_default()), hashes: vec![hash] })
    }
}

/// A field that comes again starts the next block.
fn take_field(fields: &mut Vec<(Column, String)>, indent: usize, text: &str) -> bool {
    let goes_on = text.len() - text.trim_start_matches(' ').len() == indent;
    if let Some((_, value)) = fields.last_mut().filter(|it| goes_on && it.1.len() < LONGEST_VALUE) {
        value.push_str(&text[indent..]);
        return true;
    }
    let new = field(text).filter(|(column, _)| fields.iter().all(|(other, _)| other != column));
    fields.extend(new.map(|(column, value)| (column, value.into())));
    new.is_some()
}

fn field(text: &str) -> Option<(Column, &str)> {
    let (title, value) = text.split_once(" : ")?;
    let column = Column::called(title.trim_end_matches(BLANKS));
    (column != Column::Other).then_some((column, value))
}
