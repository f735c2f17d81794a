//! Goes from an entry to its data, and decides how far its local header is to be believed.

use super::header_locator::FoundHeader;
use super::raw_member::{LocalClaims, RawMember};
use crate::error::{ErrorKind, Result};
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, CrcAndSizes, LocalRecord};
use crate::limits::Limit;
use crate::note::Note;
use crate::read::Archive;

impl Archive {
    pub(crate) fn raw_member<'a>(&'a self, entry: &'a Entry) -> Result<RawMember<'a>> {
        let found = self.locator.find_header(&*self.source, entry);
        let member = found.and_then(|found| self.after_header(entry, found));
        member.map_err(|error| error.in_member(entry.name()).in_file(&self.path))
    }

    pub(crate) fn has_other_local_name(&self, entry: &Entry) -> bool {
        let found = self.locator.find_header(&*self.source, entry);
        found.is_ok_and(|found| {
            LocalRecord::parse(&found.bytes)
                .is_some_and(|local| self.other_name(local, entry).is_some())
        })
    }

    fn after_header<'a>(
        &'a self,
        entry: &'a Entry,
        FoundHeader { start, mut bytes }: FoundHeader,
    ) -> Result<RawMember<'a>> {
        let source = &*self.source;
        let local = LocalRecord::parse(&bytes).ok_or(ErrorKind::NoLocalHeader { offset: start })?;
        let length = LocalRecord::length(&local.header);
        let other_name = self.other_name(local, entry);
        let claims = self.believed(&local, entry, other_name.as_deref())?;
        if has_unstated_data(entry, &claims, &bytes[length..]) {
            return Err(ErrorKind::SizeMissing.into());
        }

        let mut member = RawMember::new(source, entry, start + length as u64, &self.options);
        (member.path, member.local) = (&self.path, Some(claims));
        member.notes.extend(other_name.map(Note::LocalName));
        if local.extra.is_malformed() && !entry.extra().is_malformed() {
            member.notes.push(Note::MalformedExtra);
        }
        let local_size = claims.sums.map_or(0, |sums| sums.compressed_size);
        let wanted = local_size.max(entry.compressed_size()).saturating_add(length as u64);
        let room = self.locator.room(source, &self.entries, entry, local.name, wanted);
        member.room = room.saturating_sub(length as u64);
        bytes.drain(..length);
        member.first_bytes = bytes;
        Ok(member)
    }

    fn other_name(&self, local: LocalRecord<'_>, entry: &Entry) -> Option<String> {
        if local.name == entry.raw_name() {
            return None;
        }
        let record = CentralRecord { made_by: entry.made_by, ..local.into() };
        let named = Entry::new(&record, entry.index, self.options.encoding);
        (named.name() != entry.name()).then(|| named.name().into())
    }

    /// Another file's header and data check out together, so a header's own CRC counts only if the
    /// header is surely this member's. A disk from another backup may even have the same name there.
    fn believed(
        &self,
        local: &LocalRecord<'_>,
        entry: &Entry,
        other_name: Option<&str>,
    ) -> Result<LocalClaims> {
        let mut claims = LocalClaims::from(local);
        let is_unrelated = |sums: CrcAndSizes| {
            sums.size > 0 && sums.crc != entry.sums.crc && sums.size != entry.size()
        };
        let is_in_doubt = other_name.is_some() || (self.layout.disks() > 1 && entry.size() > 0);
        if is_in_doubt && claims.sums.is_some_and(is_unrelated) {
            let name = other_name.map_or_else(|| format!("another {}", entry.name()), String::from);
            return Err(ErrorKind::WrongLocalHeader(name).into());
        }
        // The output limit is checked against the directory's sizes. So a larger size here is
        // believed only up to one member's share of that limit.
        let share = || self.options.limits.get(Limit::Output) / self.entries.len().max(1) as u64;
        claims.sums = claims.sums.filter(|sums| {
            (!is_in_doubt
                || sums.crc == entry.sums.crc
                || entry.sums.crc.0 == 0 && other_name.is_none())
                && (sums.size <= entry.size() || sums.size <= share())
        });
        Ok(claims)
    }
}

/// An empty member's descriptor comes at once, and starts with its signature or a CRC of zero.
fn has_unstated_data(entry: &Entry, local: &LocalClaims, after_header: &[u8]) -> bool {
    entry.header.flags.has(Flags::DESCRIPTOR)
        && entry.compressed_size() == 0
        && local.sums.is_none()
        && !matches!(after_header, [] | [b'P', b'K', ..] | [0, 0, 0, 0, ..])
}
