//! The report for programs: a record for each model and method.

use std::io::{self, Write};
use std::path::Path;

use crate::Method;
use crate::analyze::{Entropy, Model, Trial};

use super::report::{Report, TrialResult, cannot_hold, ratio, speeds};
use crate::cli::output::records::{Records, Syntax, Value};

const COLUMNS: [&str; 12] = [
    "name",
    "kind",
    "model",
    "method",
    "size",
    "compressed_size",
    "ratio",
    "bits_per_byte",
    "compress_bytes_per_second",
    "decompress_bytes_per_second",
    "status",
    "detail",
];

pub struct Rows<'a, W: Write> {
    file: &'a Path,
    records: Records<W>,
}

impl<'a, W: Write> Rows<'a, W> {
    pub fn new(file: &'a Path, syntax: Syntax, out: W) -> io::Result<Self> {
        Ok(Self { file, records: Records::new(syntax, COLUMNS, out)? })
    }
}

fn rounded(number: Option<f64>) -> Value<'static> {
    number.map(|number| (number * 1e6).round() / 1e6).into()
}

impl<W: Write> Report for Rows<'_, W> {
    fn entropy(&mut self, entropy: &Entropy) -> io::Result<()> {
        Model::all().try_for_each(|model| {
            let (size, implied) = (entropy.size(), entropy.implied_size(model));
            self.records.write([
                self.file.into(),
                "entropy".into(),
                Value::shown(model),
                Value::Absent,
                size.into(),
                implied.into(),
                rounded(ratio(implied, size)),
                rounded(Some(entropy.bits_per_byte(model))),
                Value::Absent,
                Value::Absent,
                "ok".into(),
                Value::Absent,
            ])
        })
    }

    fn method(&mut self, method: Method, result: &TrialResult, size: u64) -> io::Result<()> {
        let (trial, status, detail) = match result {
            TrialResult::Verified(trial) => (Some(trial), "ok", None),
            TrialResult::Unfit { byte, offset } => {
                (None, "unfit", Some(cannot_hold(*byte, *offset)))
            }
            TrialResult::Failed(cause) => (None, "failed", Some(cause.clone())),
        };
        let ratio = trial.and_then(|trial| ratio(trial.compressed_size(), size));
        let speeds = trial.map(|trial| speeds(trial, size)).unwrap_or_default();
        let [pack, unpack] = speeds.map(|speed| speed.map(|speed| speed.round() as u64).into());
        self.records.write([
            self.file.into(),
            "method".into(),
            Value::Absent,
            Value::shown(method),
            size.into(),
            trial.map(Trial::compressed_size).into(),
            rounded(ratio),
            rounded(ratio.map(|ratio| 8.0 * ratio)),
            pack,
            unpack,
            status.into(),
            detail.into(),
        ])
    }
}
