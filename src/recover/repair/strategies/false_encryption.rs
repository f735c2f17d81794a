//! A member that is flagged as encrypted (APPNOTE 4.4.4, bit 0) and is not. Some programs set the
//! flag to keep casual users out.

use crate::cipher::zip_crypto::HEADER_LENGTH;
use crate::error::Result;
use crate::format::flags::Flags;
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed};
use crate::recover::report::change::{Change, Damage, Part};

pub(super) struct FalseEncryption;

impl Strategy for FalseEncryption {
    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let mut plain = case.hypothesis.clone();
        let entry = &mut plain.entry;
        // AES has an extra field and a method number of its own, which no accident makes.
        let has_flag_alone = entry.cipher().is_some() && entry.header.method == entry.method();
        // An empty member's CRC is 0 whatever its data, so a true cipher header would pass as well.
        let may_be_header = entry.size() == 0 && entry.compressed_size() >= HEADER_LENGTH as u64;
        if !has_flag_alone
            || may_be_header
            || !plain.has_sizes
            || entry.compressed_size() > case.room()
        {
            return Ok(None);
        }
        entry.packing.cipher = None;
        entry.header.flags =
            entry.header.flags.with(Flags::ENCRYPTED, false).with(Flags::STRONG_ENCRYPTION, false);
        let at = case.member.at;
        plain.changes.push(Change::new(Damage::FalseEncryptionFlag, Part::LocalHeader, at));
        case.check(plain)
    }
}
