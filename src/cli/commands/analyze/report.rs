//! What the table and the records of `oldzip analyze` share.

use std::io;
use std::time::Duration;

use crate::analyze::{Entropy, Trial};
use crate::codec::EncodeError;
use crate::{ErrorKind, Method};

/// How a method fared.
pub enum TrialResult {
    Verified(Trial),
    /// The method cannot hold the file, which is a finding and not a failure.
    Unfit {
        byte: u8,
        offset: u64,
    },
    Failed(String),
}

impl From<crate::Result<Trial>> for TrialResult {
    fn from(trial: crate::Result<Trial>) -> Self {
        match trial {
            Ok(trial) if trial.is_verified() => Self::Verified(trial),
            Ok(_) => Self::Failed("the round trip gave other bytes than the file now has".into()),
            Err(error) => match *error.kind() {
                ErrorKind::Encode(EncodeError::Unencodable { byte, offset, .. }) => {
                    Self::Unfit { byte, offset }
                }
                ref kind => Self::Failed(kind.to_string()),
            },
        }
    }
}

pub fn cannot_hold(byte: u8, offset: u64) -> String {
    format!("cannot hold the byte {byte:#04x} at offset {offset}")
}

/// A form of the report. It is written as the results come, since a large file takes minutes.
pub trait Report {
    fn entropy(&mut self, entropy: &Entropy) -> io::Result<()>;
    fn method(&mut self, method: Method, result: &TrialResult, size: u64) -> io::Result<()>;

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `None` for an empty file.
pub fn ratio(compressed_size: u64, size: u64) -> Option<f64> {
    (size > 0).then(|| compressed_size as f64 / size as f64)
}

/// Bytes of the file a second, compressing and decompressing.
pub fn speeds(trial: &Trial, size: u64) -> [Option<f64>; 2] {
    let speed =
        |time: Duration| (size > 0 && !time.is_zero()).then(|| size as f64 / time.as_secs_f64());
    [trial.compress_time(), trial.decompress_time()].map(speed)
}
