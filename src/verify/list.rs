//! The members that an .sfv list or a list of hashes describes.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use super::member::Member;
use crate::error::Result;
use crate::hash::HashAlgorithm;
use crate::limits::Limit;
use crate::lists::{self, LineError, LineFault, ListName, ListedHash, Sum};
use crate::read::ReadOptions;

/// A file is no list if it has this many bad lines, and more bad ones than good.
const MOST_BAD_LINES: usize = 1000;

#[derive(Default)]
pub(super) struct List {
    pub members: Vec<Member>,
    pub bad_lines: Vec<LineError>,
    /// For each name, the members that have it.
    namesakes: HashMap<String, Namesakes>,
}

/// The members that have one name in a list of hashes. Hashes of different algorithms are those of
/// one file. A second of the same algorithm starts another member, so that neither is dropped.
#[derive(Default)]
struct Namesakes {
    members: Vec<usize>,
    /// How many of the members have a hash of each algorithm.
    counts: [usize; HashAlgorithm::ALL.len()],
}

impl List {
    /// `None` if the file has no checksum in it, and is not called as a list is either.
    pub fn read(path: &Path, input: &mut dyn Read, options: &ReadOptions) -> Result<Option<Self>> {
        let (name, mut list) = (ListName::of(path), Self::default());
        let (mut sums, mut other_hashes) = (0, 0);
        for line in lists::sums(input, &name, options.encoding) {
            options.monitor.check()?;
            options.limits.check(Limit::Members, list.members.len().max(other_hashes) as u64)?;
            sums += usize::from(line.is_ok());
            match line {
                Ok(Sum::Crc(checksum)) => list.members.push(Member::of_checksum(&checksum)),
                Ok(Sum::Hash(listed)) => list.add_hash(listed),
                Err(error) if is_too_large(&error) => return Err(error.into()),
                Err(error) => {
                    other_hashes += usize::from(is_other_hash(&error));
                    list.bad_lines.push(error);
                }
            }
            if list.bad_lines.len() - other_hashes > sums.max(MOST_BAD_LINES) {
                return Ok(None);
            }
        }
        // One message says it all of a list that is of another algorithm.
        if sums == 0
            && let Some(first) = list.bad_lines.iter().position(is_other_hash)
        {
            return Err(list.bad_lines.swap_remove(first).into());
        }
        let is_binary = |error: &&LineError| matches!(error.fault(), LineFault::NotText);
        let has_sums = sums > list.bad_lines.iter().filter(is_binary).count();
        Ok((has_sums || name != ListName::Other).then_some(list))
    }

    fn add_hash(&mut self, listed: ListedHash) {
        let name = listed.names.spellings.first().map_or(listed.name(), String::as_str);
        let namesakes = self.namesakes.entry(name.into()).or_default();
        let count = &mut namesakes.counts[listed.hash().algorithm() as usize];
        match namesakes.members.get(*count) {
            Some(member) => {
                let content = &mut self.members[*member].contents[0];
                *content = content.with(listed.hash());
            }
            None => {
                namesakes.members.push(self.members.len());
                self.members.push(Member::of_hash(listed));
            }
        }
        *count += 1;
    }
}

fn is_too_large(error: &LineError) -> bool {
    matches!(error.fault(), LineFault::TooManyBytes(_) | LineFault::TooManyLines(_))
}

fn is_other_hash(error: &LineError) -> bool {
    matches!(error.fault(), LineFault::OtherHash)
}
