//! The searches that strategies share. They find what to change, and know of no kind of damage.
//!
//! A [`run::Run`] is a decoder that can be copied at any point, so that each candidate costs only
//! the bytes after its change. The [`baseline`] is the damaged stream's own run. Stored data needs
//! no decoder, and is solved by arithmetic on its CRC.

mod baseline;
mod crc_math;
pub(super) mod edit;
pub(super) mod edits;
pub(super) mod gaps;
mod parse;
pub(super) mod run;
mod sieve;
pub(super) mod splice;
pub(super) mod stored;
mod weights;

use super::case::Case;
use crate::cipher::Cipher;
use crate::cipher::zip_crypto::Keys;
use crate::codec::Method;
use crate::storage::extents::Extent;
use crate::storage::source::Bytes;
use run::Stream;

/// What it is taken to cost, in bytes, to start a decoder from another crate or an AES key.
const SETUP_COST: u64 = 64 << 10;
const AES_COST: u64 = 512 << 10;

impl Case<'_> {
    /// Whether the data is the content itself.
    pub(super) fn is_plain(&self) -> bool {
        let entry = &self.hypothesis.entry;
        entry.method() == Method::STORE && entry.cipher().is_none()
    }

    /// The first find of `search` in `data`, under each variant of the method and each password.
    pub(super) fn with_streams<T>(
        &self,
        data: &[u8],
        search: impl Fn(Stream<'_>) -> Option<T>,
    ) -> Option<T> {
        let (hypothesis, options) = (&self.hypothesis, &self.budget.options.read_options);
        let (entry, format) = (&hypothesis.entry, hypothesis.entry.packing.format);
        let plain = Stream { data, format, sums: entry.sums, cipher: None, judge: None };
        let is_aes = matches!(entry.cipher(), Some(Cipher::Aes(_)));
        let can_be_copied =
            entry.method() == Method::STORE || entry.method().decoder().resumable().is_some();
        if is_aes || !can_be_copied {
            let judge = |bytes: &[u8]| {
                let whole = hypothesis.with_data(Extent::literal(bytes).into(), []);
                let trial = whole.attempt(&Bytes([]), options).ok();
                let setup = if is_aes { AES_COST } else { SETUP_COST };
                // These decoders are several times slower than ours.
                let work = setup + 4 * trial.as_ref().map_or(0, |trial| trial.produced);
                (trial.is_some_and(|trial| trial.result.is_ok()), work + bytes.len() as u64)
            };
            return search(Stream { judge: Some(&judge), ..plain });
        }
        // The cipher's header ends in the top byte of the CRC or of the time (APPNOTE 6.1.6).
        let checks =
            [entry.sums.crc.0.to_be_bytes()[0], entry.header.modified.time.to_be_bytes()[0]];
        let passwords = options.passwords.iter().flat_map(|it| it.encodings(options.encoding));
        let ciphers: Vec<_> = match entry.cipher() {
            Some(_) => passwords.map(|password| Some((Keys::new(&password), checks))).collect(),
            None => vec![None],
        };
        let mut formats = [Some(format), format.pkzip101_reading()].into_iter().flatten();
        formats.find_map(|format| {
            ciphers.iter().find_map(|cipher| search(Stream { format, cipher: *cipher, ..plain }))
        })
    }
}
