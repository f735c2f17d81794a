//! The name and number of a compression method.

use std::fmt;

use super::decoder::DecoderKind;
use super::encoder::EncoderKind;
use super::{experimental, table};

/// A compression method, by its ZIP method number. Any number is a `Method`, known or not.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Method(pub(super) u16);

/// All that the rest of the crate needs to know about one method.
pub(super) struct Row {
    pub method: Method,
    pub name: &'static str,
    pub decoder: DecoderKind,
    pub encoder: EncoderKind,
}

/// Declares a `Method` constant for each row, and the rows themselves as `ROWS`.
macro_rules! method_table {
    ($($(#[$doc:meta])* $constant:ident = $number:literal, $name:literal, $decoder:expr, $encoder:expr;)*) => {
        impl $crate::codec::Method {
            $($(#[$doc])* pub const $constant: Self = Self($number);)*
        }

        pub(super) const ROWS: &[$crate::codec::method::Row] = &[$($crate::codec::method::Row {
            method: $crate::codec::Method::$constant,
            name: $name,
            decoder: $decoder,
            encoder: $encoder,
        }),*];
    };
}
pub(super) use method_table;

fn rows() -> impl Iterator<Item = &'static Row> {
    table::ROWS.iter().chain(experimental::ROWS)
}

impl Method {
    /// The method with this number in a ZIP header.
    pub const fn from_number(number: u16) -> Self {
        Self(number)
    }

    /// The method that displays as `name`, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        rows().find(|row| row.name.eq_ignore_ascii_case(name)).map(|row| row.method)
    }

    /// Every method that has a name, readable or not, by ascending number.
    pub fn known() -> impl Iterator<Item = Self> {
        rows().map(|row| row.method)
    }

    /// The number in a ZIP header.
    pub const fn number(self) -> u16 {
        self.0
    }

    /// The name on the command line and in reports, if the number is a known one.
    pub fn name(self) -> Option<&'static str> {
        self.row().map(|row| row.name)
    }

    /// Whether this build can decompress the method.
    pub fn can_decompress(self) -> bool {
        !matches!(self.decoder(), DecoderKind::Unsupported)
    }

    /// Whether this build can compress with the method.
    pub fn can_compress(self) -> bool {
        !matches!(self.encoder(), EncoderKind::Unsupported)
    }

    /// Whether the number is oldzip's own, so that no other tool reads the method.
    pub fn is_experimental(self) -> bool {
        experimental::ROWS.iter().any(|row| row.method == self)
    }

    pub(crate) fn decoder(self) -> DecoderKind {
        self.row().map_or(DecoderKind::Unsupported, |row| row.decoder)
    }

    pub(crate) fn encoder(self) -> EncoderKind {
        self.row().map_or(EncoderKind::Unsupported, |row| row.encoder)
    }

    fn row(self) -> Option<&'static Row> {
        rows().find(|row| row.method == self)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.pad(name),
            None => f.pad(&format!("method-{}", self.0)),
        }
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
