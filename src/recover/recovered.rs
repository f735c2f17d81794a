//! What was recovered, as members to extract or to repack.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use super::found::Records;
use super::report::member::{Condition, Member};
use super::report::recovery::{FoundArchive, Recovery};
use crate::error::Result;
use crate::format::entry::Entry;
use crate::members::{Available, Checked, Members, Pass};
use crate::note::Note;
use crate::read::digest::NewDigest;
use crate::read::raw_member::RawMember;
use crate::read::{Conversion, MemberReader};
use crate::storage::guard::Guard;

/// The members of some of a recovery's archives.
pub(super) struct Recovered<'a> {
    recovery: &'a Recovery,
    archives: &'a [FoundArchive],
    members: Vec<(&'a FoundArchive, &'a Member)>,
}

impl<'a> Recovered<'a> {
    pub fn new(recovery: &'a Recovery, archives: &'a [FoundArchive]) -> Self {
        let members = archives.iter().flat_map(|it| it.members().iter().map(move |own| (it, own)));
        Self { recovery, archives, members: members.collect() }
    }

    pub fn member(&self, position: usize) -> &'a Member {
        self.members[position].1
    }

    /// The positions of the members that checked out.
    pub fn sound(&self) -> impl Iterator<Item = usize> {
        (0..self.count()).filter(|position| self.available(*position) == Available::All)
    }
}

impl FoundArchive {
    /// What goes before the names of its members in a new archive.
    pub(super) fn prefix(&self) -> String {
        self.folder().map(|folder| format!("{folder}/")).unwrap_or_default()
    }
}

impl Members for Recovered<'_> {
    fn path(&self) -> &Path {
        &self.recovery.path
    }

    fn guard(&self) -> Guard {
        self.recovery.options.guard.clone()
    }

    fn comment(&self) -> Cow<'_, str> {
        match self.archives {
            [only] => only.comment(),
            _ => "".into(),
        }
    }

    fn count(&self) -> usize {
        self.members.len()
    }

    fn entry(&self, position: usize) -> &Entry {
        self.member(position).entry()
    }

    /// The entry as it checked out. If it was made from a local header, its extra data is that one's.
    fn full_entry(&self, position: usize) -> Cow<'_, Entry> {
        let member = self.member(position);
        let entry = &member.hypothesis.entry;
        match member.records() {
            Records::LocalOnly => Cow::Owned(entry.clone().with_local_extra(entry.extra())),
            _ => Cow::Borrowed(entry),
        }
    }

    fn prefix(&self, position: usize) -> String {
        self.members[position].0.prefix()
    }

    fn available(&self, position: usize) -> Available {
        match self.member(position).condition() {
            condition if condition.is_sound() => Available::All,
            Condition::Partial => Available::Part,
            _ => Available::Nothing,
        }
    }

    fn local_name(&self, position: usize) -> Option<String> {
        self.member(position).notes().iter().find_map(Note::local_name).map(String::from)
    }

    /// The scan has counted every byte already.
    fn reader(&self, position: usize, _pass: Pass) -> Result<MemberReader<'_>> {
        let Recovery { input, options, .. } = self.recovery;
        let hypothesis = &self.member(position).hypothesis;
        let (source, start) = hypothesis.data(input.source());
        RawMember::new(source, &hypothesis.entry, start, options)
            .reader(&options.monitor.uncounted())
    }

    /// A recovery neither converts nor hashes, and has checked its members already.
    fn copy(
        &self,
        position: usize,
        _treatment: (Conversion, Option<NewDigest>),
        mut output: &mut dyn Write,
    ) -> Result<Checked> {
        self.recovery.copy(self.member(position), &mut output).map(|()| None)
    }
}
