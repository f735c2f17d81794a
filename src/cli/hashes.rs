//! The `--hash` option, and how reports show its values.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::output::records::Value;
use crate::hash::{Algorithms, HashAlgorithm};

/// The order of the columns. `sha256` had its place before there were others.
const COLUMNS: [HashAlgorithm; 3] =
    [HashAlgorithm::Sha256, HashAlgorithm::Md5, HashAlgorithm::Sha1];

pub fn parser() -> impl TypedValueParser<Value = HashAlgorithm> {
    let named = |id: String| HashAlgorithm::ALL.into_iter().find(|it| it.id() == id);
    PossibleValuesParser::new(HashAlgorithm::ALL.map(HashAlgorithm::id))
        .try_map(move |id| named(id).ok_or("unknown hash"))
}

/// The hashes that a report has. Each method takes a digest that was made with those algorithms.
#[derive(Clone, Copy)]
pub struct Hashes(pub Algorithms);

impl Hashes {
    pub fn new(chosen: &[HashAlgorithm]) -> Self {
        Self(chosen.iter().copied().collect())
    }

    pub fn columns(self) -> impl Iterator<Item = &'static str> {
        self.in_column_order().map(HashAlgorithm::id)
    }

    /// A value for each of the `columns`.
    pub fn fields<'a>(self, digest: Option<&[u8]>) -> impl Iterator<Item = Value<'a>> {
        self.in_column_order().map(move |algorithm| self.field(algorithm, digest))
    }

    pub fn field<'a>(self, algorithm: HashAlgorithm, digest: Option<&[u8]>) -> Value<'a> {
        let mut values = self.0.values(digest.unwrap_or_default());
        values.find(|value| value.algorithm() == algorithm).map(Value::shown).into()
    }

    /// For a row of a table: the values in hex, each followed by two spaces.
    pub fn cells(self, digest: Option<&[u8]>) -> String {
        self.0.values(digest.unwrap_or_default()).map(|value| format!("{value}  ")).collect()
    }

    fn in_column_order(self) -> impl Iterator<Item = HashAlgorithm> {
        COLUMNS.into_iter().filter(move |algorithm| self.0.contains(*algorithm))
    }
}
