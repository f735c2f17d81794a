//! A line of a table, put together from its columns.
//!
//! `format!` pads a character at a time, each through a dynamic call, which in a long listing takes
//! several times as long as reading the directory.

use std::fmt;
use std::io::Write;
use std::iter::repeat_n;

use crate::DosDateTime;

/// Each column is followed by a space. A value that is too wide pushes the later ones along.
#[derive(Default)]
pub struct Row(Vec<u8>);

impl Row {
    /// Starts again, in the same memory.
    pub fn clear(&mut self) -> &mut Self {
        self.0.clear();
        self
    }

    /// A number, set to the right.
    pub fn number(&mut self, value: u64, width: usize) -> &mut Self {
        self.digits(value, width, b' ').push(" ")
    }

    /// `1990-03-15 12:30`, with the fields as they are.
    pub fn date(&mut self, date: DosDateTime) -> &mut Self {
        self.digits(date.year().into(), 4, b'0');
        let (month, day, hour, minute) = (date.month(), date.day(), date.hour(), date.minute());
        for (separator, field) in [("-", month), ("-", day), (" ", hour), (":", minute)] {
            self.push(separator).digits(field.into(), 2, b'0');
        }
        self.push(" ")
    }

    /// A percentage, set to the right.
    pub fn percentage(&mut self, value: i32, width: usize) -> &mut Self {
        match u64::try_from(value) {
            Ok(value) => self.digits(value, width, b' '),
            Err(_) => self.push(&format!("{value:width$}")),
        }
        .push("% ")
    }

    /// ASCII text, set to the left.
    pub fn word(&mut self, word: fmt::Arguments<'_>, width: usize) -> &mut Self {
        let end = self.0.len() + width;
        // Writing to memory cannot fail.
        let _ = self.0.write_fmt(word);
        self.0.resize(end.max(self.0.len()), b' ');
        self.push(" ")
    }

    /// The whole line, with `text` as its last column.
    pub fn end(&mut self, text: &str) -> &[u8] {
        &self.push(text).push("\n").0
    }

    fn push(&mut self, text: &str) -> &mut Self {
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    fn digits(&mut self, mut value: u64, width: usize, fill: u8) -> &mut Self {
        let count = value.checked_ilog10().unwrap_or(0) as usize + 1;
        self.0.extend(repeat_n(fill, width.max(count)));
        for digit in self.0.iter_mut().rev().take(count) {
            *digit = b'0' + (value % 10) as u8;
            value /= 10;
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_as_format_would_make_them() {
        let date = DosDateTime::new(1990, 3, 5, 0, 7, 0).unwrap();
        let mut row = Row::default();
        for (size, saved) in [(0, 0), (9, -1), (10, 100), (9_999_999, -999), (u64::MAX, 42)] {
            for word in ["", "store", "mespotine-bits*"] {
                row.clear().number(size, 7).word(format_args!("{word}"), 7).percentage(saved, 4);
                let expected = format!("{size:7} {word:7} {saved:4}% 1990-03-05 00:07 É\n");
                assert_eq!(row.date(date).end("É"), expected.as_bytes());
            }
        }
    }
}
