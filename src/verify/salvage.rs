//! The members of an archive whose directory is gone or damaged.

use std::path::Path;

use super::member::{Member, has_content};
use crate::error::Result;
use crate::format::crc::Crc32;
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::read::ReadOptions;
use crate::recover::{self, FoundArchive, RecoverOptions};

pub(super) struct Salvaged {
    pub members: Vec<Member>,
    /// Whether nothing suggests further members.
    pub is_complete: bool,
}

/// Every member of which a local header or a central record is left.
pub(super) fn salvage(path: &Path, options: &ReadOptions) -> Result<Salvaged> {
    let reading = options.clone().monitor(options.monitor.uncounted());
    let recovery = RecoverOptions::new().read_options(reading).repair(false).open(path)?;
    let size = path.metadata()?.len();
    let is_whole = |archive: &FoundArchive| {
        let is_cut_off = archive.members().last().is_some_and(|last| is_cut_off(last, size));
        archive.losses().is_empty() && (archive.has_directory() || !is_cut_off)
    };
    let members = recovery.members().filter(|member| has_content(member.entry()));
    let members = members.map(|member| {
        Member::of_entry(member.entry(), member.entry().crc32().filter(|_| !lacks_sums(member)))
    });
    Ok(Salvaged {
        members: members.collect(),
        is_complete: recovery.archives().iter().all(is_whole),
    })
}

/// Whether the file ends within the member, so that others may have followed.
fn is_cut_off(member: &recover::Member, file_size: u64) -> bool {
    let entry = member.entry();
    let header = LocalRecord::length(&entry.header) as u64;
    let end = member.offset().saturating_add(header).saturating_add(entry.compressed_size());
    !member.condition().is_sound() && (end > file_size || lacks_sums(member))
}

fn lacks_sums(member: &recover::Member) -> bool {
    !member.condition().is_sound()
        && member.records() == recover::Records::LocalOnly
        && awaits_descriptor(member.entry())
}

/// Whether an entry made from a local header has no CRC, since that was to follow the data.
pub(super) fn awaits_descriptor(entry: &Entry) -> bool {
    entry.header.flags.has(Flags::DESCRIPTOR) && entry.crc32() == Some(Crc32::default())
}
