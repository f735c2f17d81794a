//! Reports for programs: JSON lines and CSV.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::Entry;
use crate::text::{path_text, printable};
use csv::{QuoteStyle, WriterBuilder};

/// The first columns of every report on members. `member_fields` gives their values.
pub const MEMBER_COLUMNS: [&str; 7] =
    ["archive", "name", "method", "size", "compressed_size", "crc32", "modified"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    JsonLines,
    Csv { has_header: bool },
}

#[derive(Clone, Debug)]
pub enum Value<'a> {
    /// `null` in JSON, and an empty cell in CSV.
    Absent,
    Bool(bool),
    Integer(u64),
    Real(f64),
    Text(Cow<'a, str>),
    /// An array in JSON, whose text is also the cell in CSV.
    List(Vec<Value<'a>>),
}

impl Value<'_> {
    pub fn shown(value: impl Display) -> Self {
        Self::Text(value.to_string().into())
    }
}

macro_rules! value_from {
    ($($source:ty => $convert:expr;)*) => {$(
        impl<'a> From<$source> for Value<'a> {
            fn from(source: $source) -> Self {
                $convert(source)
            }
        }
    )*};
}

value_from! {
    bool => Value::Bool;
    u64 => Value::Integer;
    f64 => Value::Real;
    Cow<'a, str> => Value::Text;
    &'a str => |text| Value::Text(Cow::Borrowed(text));
    String => |text| Value::Text(Cow::Owned(text));
    &'a Path => |path| Value::Text(path_text(path));
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Absent, Into::into)
    }
}

/// The values of `MEMBER_COLUMNS`. Without an entry, the record is about the archive itself.
pub fn member_fields<'a>(archive: Option<&'a Path>, entry: Option<&'a Entry>) -> [Value<'a>; 7] {
    [
        archive.into(),
        entry.map(Entry::name).into(),
        entry.map(|entry| Value::shown(entry.method())).into(),
        entry.map(Entry::size).into(),
        entry.map(Entry::compressed_size).into(),
        entry.and_then(Entry::crc32).map(Value::shown).into(),
        entry.map(|entry| Value::shown(entry.modified())).into(),
    ]
}

/// Writes records that all have the same columns.
pub struct Records<W: Write> {
    columns: Vec<&'static str>,
    syntax: Syntax,
    output: W,
}

impl<W: Write> Records<W> {
    pub fn new(
        syntax: Syntax,
        columns: impl IntoIterator<Item = &'static str>,
        mut output: W,
    ) -> io::Result<Self> {
        let columns: Vec<_> = columns.into_iter().collect();
        if syntax == (Syntax::Csv { has_header: true }) {
            writeln!(output, "{}", columns.join(","))?;
        }
        Ok(Self { columns, syntax, output })
    }

    /// One value for each column, in their order.
    pub fn write<'a>(&mut self, values: impl IntoIterator<Item = Value<'a>>) -> io::Result<()> {
        let fields = self.columns.iter().copied().zip(values);
        let line = match self.syntax {
            Syntax::JsonLines => json_line(fields)?,
            Syntax::Csv { .. } => csv_line(fields.map(|(_, value)| value))?,
        };
        self.output.write_all(&line)
    }
}

fn json_line<'a>(fields: impl Iterator<Item = (&'static str, Value<'a>)>) -> io::Result<Vec<u8>> {
    let mut line = Vec::with_capacity(256);
    for (name, value) in fields {
        write!(line, "{}\"{name}\":", if line.is_empty() { '{' } else { ',' })?;
        json_value(&value, &mut line)?;
    }
    line.extend(b"}\n");
    Ok(line)
}

fn json_value(value: &Value<'_>, line: &mut Vec<u8>) -> io::Result<()> {
    match value {
        Value::Absent => write!(line, "null"),
        Value::Bool(value) => write!(line, "{value}"),
        Value::Integer(number) => write!(line, "{number}"),
        Value::Real(number) => Ok(serde_json::to_writer(line, number)?),
        Value::Text(text) => json_string(text, line),
        Value::List(items) => {
            line.push(b'[');
            for (index, item) in items.iter().enumerate() {
                line.extend((index > 0).then_some(b','));
                json_value(item, line)?;
            }
            write!(line, "]")
        }
    }
}

/// JSON lets some control characters stand unescaped, and these lines are also read in terminals.
fn json_string(text: &str, line: &mut Vec<u8>) -> io::Result<()> {
    if printable(text) == text {
        return Ok(serde_json::to_writer(line, text)?);
    }
    for character in serde_json::to_string(text)?.chars() {
        let alone = &*character.encode_utf8(&mut [0; 4]).to_owned();
        match printable(alone) {
            Cow::Borrowed(_) => line.extend(alone.as_bytes()),
            Cow::Owned(_) => write!(line, "\\u{:04x}", u32::from(character))?,
        }
    }
    Ok(())
}

/// A semicolon calls for quotes too, since spreadsheets in many countries split bare cells there.
fn csv_line<'a>(values: impl Iterator<Item = Value<'a>>) -> io::Result<Vec<u8>> {
    let cell = |value: Value<'_>| {
        Ok(match value {
            Value::Absent => String::new(),
            Value::Bool(value) => value.to_string(),
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => number.to_string(),
            Value::Text(text) => harmless(&text).into_owned(),
            Value::List(_) => {
                let mut json = Vec::new();
                json_value(&value, &mut json)?;
                String::from_utf8_lossy(&json).into_owned()
            }
        })
    };
    let cells: Vec<String> = values.map(cell).collect::<io::Result<_>>()?;
    let has_semicolon = cells.iter().any(|cell| cell.contains(';'));
    let quoting = if has_semicolon { QuoteStyle::NonNumeric } else { QuoteStyle::Necessary };
    let mut line =
        WriterBuilder::new().buffer_capacity(256).quote_style(quoting).from_writer(Vec::new());
    line.write_record(&cells)?;
    line.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// An apostrophe keeps a spreadsheet from taking a cell for a formula.
fn harmless(text: &str) -> Cow<'_, str> {
    let text = printable(text);
    let could_compute = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if could_compute { format!("'{text}").into() } else { text }
}
