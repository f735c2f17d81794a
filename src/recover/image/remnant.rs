//! What is left of deleted archives in the free space of a sound disk.

use std::fmt;

use super::{Space, position_of};
use crate::read::ReadOptions;
use crate::recover::find::directory::Directory;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::input::Input;
use crate::recover::report::grouping::Group;
use crate::text::figures::grouped;
use crate::text::printable;

/// How many names are displayed, so that the phrase stays short. The rest are counted.
const MOST_SHOWN: usize = 5;

/// The old records of an archive's deleted members, whose content did not check out.
///
/// A disk that has been in use has these as a matter of course, so they are no loss. It displays
/// as a phrase that is safe to print to a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remnant {
    offset: u64,
    names: Vec<String>,
    has_encrypted_data: bool,
}

impl Remnant {
    /// Takes the members out of `group` that were [given up](is_given_up) and have not checked out.
    /// Those of a deleted file that still has its entry stay if their data can be read, since what
    /// decodes of it may be wanted.
    pub(in crate::recover) fn take(
        input: &dyn Input,
        group: &mut Group<'_>,
        options: &ReadOptions,
    ) -> Option<Self> {
        let position = |member: &FoundMember| position_of(member, group.directory);
        let members = Vec::from_iter(group.members.extract_if(.., |member| {
            let is_locked =
                member.hypothesis.entry.cipher().is_some() && options.passwords.is_empty();
            let is_kept = member.state == State::Failed
                && !is_locked
                && input.place(position(member)).path.is_some();
            member.state != State::Sound && !is_kept && is_given_up(input, member, group.directory)
        }));
        let is_encrypted = |member: &FoundMember| {
            member.records != Records::CentralOnly && member.hypothesis.entry.cipher().is_some()
        };
        Some(Self {
            offset: input.reported_offset(position(members.first()?)),
            names: members.iter().map(|member| member.hypothesis.entry.name().into()).collect(),
            has_encrypted_data: members.iter().any(is_encrypted),
        })
    }

    /// Where in the image the first member is, or else the last record of their directory.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The names of the members.
    pub fn names(&self) -> &[String] {
        &self.names
    }
}

/// Whether `member`, which `directory` lists, lies in the free space of a sound disk. It is then no
/// loss if it fails, since that space is there to be written over.
pub(in crate::recover) fn is_given_up(
    input: &dyn Input,
    member: &FoundMember,
    directory: Option<&Directory>,
) -> bool {
    input.place(position_of(member, directory)).space == Space::Free
        && !has_bad_sector(input, member)
}

/// Whether a known hole may be why `member` fails. It was then whole until the disk was read, and
/// so is a real loss.
fn has_bad_sector(input: &dyn Input, member: &FoundMember) -> bool {
    let data = member.hypothesis.start..member.hypothesis.end().min(member.end);
    member.state == State::Failed && !data.is_empty() && input.has_loss(data)
}

impl fmt::Display for Remnant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the free space at offset {} has old records of ", grouped(self.offset))?;
        for (index, name) in self.names.iter().take(MOST_SHOWN).enumerate() {
            write!(f, "{}{}", if index == 0 { "" } else { ", " }, printable(name))?;
        }
        if self.names.len() > MOST_SHOWN {
            write!(f, " and {} more", grouped((self.names.len() - MOST_SHOWN) as u64))?;
        }
        f.write_str(match self.has_encrypted_data {
            true => ", deleted; the right password may open some",
            false => ", deleted and not whole",
        })
    }
}
