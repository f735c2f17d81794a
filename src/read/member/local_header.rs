//! Goes from an entry to its data, and decides how far its local header is to be believed.

use std::sync::Arc;

use super::header_locator::FoundHeader;
use super::raw_member::RawMember;
use super::reading::LocalClaims;
use crate::error::{ErrorKind, Result};
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, CrcAndSizes, LocalRecord};
use crate::limits::Limit;
use crate::note::Note;
use crate::read::Archive;
use crate::text::Encoding;

impl Archive {
    pub(crate) fn raw_member<'a>(&'a self, entry: &'a Entry) -> Result<RawMember<'a>> {
        let found = self.locator.find_header(&*self.source, entry);
        let member = found.and_then(|found| self.after_header(entry, found));
        member.map_err(|error| error.in_member(entry.name()).in_file(&self.path))
    }

    pub(crate) fn other_local_name(&self, entry: &Entry) -> Option<String> {
        let found = self.locator.find_header(&*self.source, entry).ok()?;
        self.other_name(LocalRecord::parse(&found.bytes)?, entry)
    }

    /// Reads the local headers of those few entries whose name or kind may depend on them.
    pub(crate) fn settle_doubtful_entries(&mut self) {
        // One writer treats its members alike. This keeps a large archive quick to list.
        const MOST_IN_VAIN: usize = 64;
        let mut in_vain = 0;
        for index in 0..self.entries.len() {
            let entry = &self.entries[index];
            if !entry.may_be_link_in_field() && (in_vain >= MOST_IN_VAIN || !entry.is_doubtful()) {
                continue;
            }
            let found = self.locator.find_header(&*self.source, entry);
            let local = found.as_ref().ok().and_then(|found| LocalRecord::parse(&found.bytes));
            let settled = local.map(|local| entry.clone().with_local(&local)).filter(|settled| {
                (settled.name(), settled.name_is_certain(), settled.attributes(), settled.kind())
                    != (entry.name(), entry.name_is_certain(), entry.attributes(), entry.kind())
                    || settled.hard_link().is_some()
            });
            match settled {
                Some(settled) => (Arc::make_mut(&mut self.entries)[index], in_vain) = (settled, 0),
                None => in_vain += 1,
            }
        }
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
        // A directory that is not after the member is no bound on it.
        let data_start = start + length as u64;
        member.before_directory =
            self.locator.directory_start.checked_sub(data_start).unwrap_or(u64::MAX);
        let own = member.room.min(member.before_directory);
        if self.is_of_newer_archive(&local, entry, data_start, own)? {
            return Err(ErrorKind::WrongLocalHeader(format!("another {}", entry.name())).into());
        }
        member.archive = Some((&self.entries, &self.wrapped_sizes));
        bytes.drain(..length);
        member.first_bytes = bytes;
        Ok(member)
    }

    /// Whether `local` belongs to a shorter archive that was saved over this one. It then states
    /// other content, and that archive's next record lies within the `room` of the old data.
    fn is_of_newer_archive(
        &self,
        local: &LocalRecord<'_>,
        entry: &Entry,
        data_start: u64,
        room: u64,
    ) -> Result<bool> {
        let sums = LocalClaims::from(local).sums;
        let other = sums.filter(|it| it.crc != entry.sums.crc && it.compressed_size < room);
        let Some(end) = other.map(|it| data_start.saturating_add(it.compressed_size)) else {
            return Ok(false);
        };
        let source = &*self.source;
        // Sums that were never filled in lead to the data, which may be a stored archive.
        let is_stored_archive = end == data_start && local.header.modified == entry.header.modified;
        Ok(source.has(end, CentralRecord::SIGNATURE)?
            || (!is_stored_archive && source.has(end, LocalRecord::SIGNATURE)?))
    }

    fn other_name(&self, local: LocalRecord<'_>, entry: &Entry) -> Option<String> {
        if local.name == entry.raw_name() {
            return None;
        }
        let record = CentralRecord { made_by: entry.made_by, ..local.into() };
        let name_in = |encoding| String::from(Entry::new(&record, entry.index, encoding).name());
        // PKZIP for Windows has ANSI here, and the DOS code page in the central record.
        if entry.made_by.has_ansi_local_names()
            && name_in(Some(Encoding::WINDOWS_1252)) == entry.name()
        {
            return None;
        }
        Some(name_in(self.options.encoding)).filter(|name| name != entry.name())
    }

    /// Another file's header and data check out together, so a header's own CRC counts only if the
    /// header is surely this member's. A disk from another backup may even have the same name there.
    fn believed(
        &self,
        local: &LocalRecord<'_>,
        entry: &Entry,
        other_name: Option<&str>,
    ) -> Result<LocalClaims> {
        let mut claims = LocalClaims::from(local).unwrapped(entry);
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
