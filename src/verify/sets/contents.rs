//! Finds files by their content, for the roms that were not at their paths.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::found::{Found, State};
use crate::format::crc::Crc32;
use crate::hash::HashValue;
use crate::lists::dat::{Dump, Rom, RomKind};
use crate::verify::evidence::beats_chance;

/// The strongest evidence that a DAT gives of some content.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Evidence {
    Hash(HashValue),
    Crc(Crc32, Option<u64>),
}

impl Evidence {
    pub fn of(rom: &Rom) -> Option<Self> {
        let crc = rom.crc.or((rom.size == Some(0)).then(Crc32::default));
        let evidence = rom.hash.map(Self::Hash).or(crc.map(|crc| Self::Crc(crc, rom.size)));
        evidence.filter(|_| rom.dump != Dump::None && rom.kind != RomKind::Folder)
    }

    /// All that `file` would satisfy.
    pub fn all_of(file: &Found) -> impl Iterator<Item = Self> {
        let crcs = [Some(file.file.size()), None].map(|size| Self::Crc(file.file.crc32(), size));
        file.file.hashes().map(Self::Hash).chain(crcs).filter(|_| file.state == State::Read)
    }
}

#[derive(Default)]
struct Copies<'a> {
    /// By key. One that a rom has taken is removed when it is next met.
    unused: BTreeSet<(&'a str, usize)>,
    /// The first of all, used or not.
    first: Option<usize>,
}

/// The files that have each content that is sought.
pub(super) struct Contents<'a> {
    copies: HashMap<Evidence, Copies<'a>>,
    /// Whether so many CRCs were compared that one may well be equal by chance.
    has_chance_crcs: bool,
}

impl<'a> Contents<'a> {
    pub fn new(
        sought: impl Iterator<Item = Evidence>,
        found: &'a [Arc<Found>],
        is_used: &[bool],
    ) -> Self {
        let mut copies: HashMap<_, Copies<'_>> = sought.map(|it| (it, Copies::default())).collect();
        if copies.is_empty() {
            return Self { copies, has_chance_crcs: false };
        }
        // The number of unused files with each size, and under `None` with any.
        let mut rivals: HashMap<Option<u64>, u64> = HashMap::new();
        for (position, file) in found.iter().enumerate() {
            for evidence in Evidence::all_of(file) {
                if let Evidence::Crc(_, size) = evidence
                    && !is_used[position]
                {
                    *rivals.entry(size).or_default() += 1;
                }
                if let Some(copies) = copies.get_mut(&evidence) {
                    copies.first.get_or_insert(position);
                    copies.unused.extend((!is_used[position]).then_some((&*file.key, position)));
                }
            }
        }
        let (mut matches, mut comparisons) = (0, 0.0);
        for (evidence, copies) in &copies {
            if let Evidence::Crc(_, size) = evidence {
                matches += u64::from(!copies.unused.is_empty());
                comparisons += rivals.get(size).map_or(0.0, |count| *count as f64);
            }
        }
        Self { copies, has_chance_crcs: !beats_chance(matches, comparisons) }
    }

    /// Up to `most` unused files with the content of `rom`, whose keys start with `prefix`.
    pub fn unused(
        &mut self,
        rom: &Rom,
        prefix: &'a str,
        most: usize,
        is_used: &[bool],
    ) -> Vec<usize> {
        let Some(Copies { unused, .. }) = Evidence::of(rom).and_then(|it| self.copies.get_mut(&it))
        else {
            return Vec::new();
        };
        let (mut files, mut taken) = (Vec::new(), Vec::new());
        for entry in unused.range((prefix, 0)..).take_while(|(key, _)| key.starts_with(prefix)) {
            match is_used[entry.1] {
                true => taken.push(*entry),
                false if files.len() == most => break,
                false => files.push(entry.1),
            }
        }
        for entry in &taken {
            unused.remove(entry);
        }
        files
    }

    /// About how many unused files have the content of `rom`.
    pub fn count(&self, rom: &Rom) -> usize {
        self.of(rom).map_or(0, |copies| copies.unused.len())
    }

    /// A file with the content of `rom`, even one that stands for another.
    pub fn any(&self, rom: &Rom) -> Option<usize> {
        self.of(rom)?.first
    }

    fn of(&self, rom: &Rom) -> Option<&Copies<'a>> {
        self.copies.get(&Evidence::of(rom)?)
    }

    /// Whether a file that has the content of `rom`, and nothing else for it, may have it by chance.
    pub fn may_be_chance(&self, rom: &Rom) -> bool {
        rom.hash.is_none() && self.has_chance_crcs
    }
}
