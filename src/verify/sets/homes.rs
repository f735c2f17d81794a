//! Chooses the place that stands for each set: one with its name, or else one with its files.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use super::contents::Contents;
use super::found::Found;
use super::keys::{endings, key, key_of_set, without_archive_extension};
use super::places::{Place, Places};
use super::report::{RomFinding, SetFinding};
use crate::lists::dat::RomKind;

/// Many sets have a file in common, so a misnamed set is looked for only around its rarest few
/// contents, and around this many copies of each.
const RAREST_CONTENTS: usize = 3;
pub(super) const MOST_COPIES_TRIED: usize = 16;

/// The files as matching sees them.
pub(super) struct Stock<'a> {
    pub found: &'a [Arc<Found>],
    pub places: Places<'a>,
    /// For each file, whether a finding is about it.
    pub is_used: Vec<bool>,
}

impl Stock<'_> {
    /// The file in `place` that is called `name` and has the content of `rom`. An unused one is
    /// preferred, as a set may list a name twice.
    pub fn right_file(&self, place: &Place<'_>, name: &str, rom: &RomFinding<'_>) -> Option<usize> {
        if rom.rom.kind == RomKind::Folder {
            return place.sign_of_folder(&(key(name) + "/"));
        }
        let name = key(name);
        let right = place.called(&name).take(MOST_COPIES_TRIED);
        right.filter(|file| self.found[*file].is(rom.rom)).min_by_key(|file| self.is_used[*file])
    }

    /// How many of the roms that `set` still lacks are in `place` and unused, and how many are not.
    /// Those that a parent may hold do not count against it.
    fn fit(&self, set: &SetFinding<'_>, place: usize) -> (usize, usize) {
        let (mut present, mut absent) = (0, 0);
        for rom in set.roms.iter().filter(|rom| rom.is_open() && rom.is_required()) {
            match self.right_file(&self.places.all[place], &rom.name, rom) {
                Some(file) if !self.is_used[file] => present += 1,
                _ => absent += usize::from(rom.rom.merge.is_none()),
            }
        }
        (present, absent)
    }

    /// Whether `place` has more than half of what `set` lacks, under the right names.
    pub fn has_most_of(&self, set: &SetFinding<'_>, place: usize) -> bool {
        let (present, absent) = self.fit(set, place);
        present > absent
    }

    /// For each set, the best of the places that have its name.
    pub fn homes_by_name(&self, sets: &[SetFinding<'_>]) -> Vec<Option<usize>> {
        let keys = Vec::from_iter(sets.iter().map(|set| key_of_set(&set.name)));
        let names = SetNames::new(&keys);
        let mut homes = vec![None; sets.len()];
        for (position, place) in self.places.all.iter().enumerate() {
            for set in names.sets_at(place.prefix) {
                let merit = |place: usize| {
                    let Place { prefix, .. } = self.places.all[place];
                    let is_searched_folder = prefix.matches('/').count() == 1;
                    (self.fit(&sets[*set], place).0, !is_searched_folder, Reverse(prefix.len()))
                };
                if homes[*set].is_none_or(|home| merit(position) > merit(home)) {
                    homes[*set] = Some(position);
                }
            }
        }
        homes
    }
}

impl<'a> Stock<'a> {
    /// The sets among `homeless`, each with a place that may be it under another name. The best
    /// fits come first, so that one version of a game does not take the archive of another.
    pub fn homes_by_content(
        &self,
        sets: &[SetFinding<'_>],
        homeless: impl Iterator<Item = usize>,
        contents: &mut Contents<'a>,
    ) -> Vec<(usize, usize)> {
        let mut fits = Vec::new();
        for position in homeless {
            let set = &sets[position];
            let sought = set.roms.iter().filter(|rom| rom.is_open() && rom.size() != Some(0));
            let mut rarest = Vec::from_iter(sought.filter(|rom| contents.count(rom.rom) > 0));
            rarest.sort_by_cached_key(|rom| contents.count(rom.rom));
            let mut places = Vec::new();
            for rom in rarest.into_iter().take(RAREST_CONTENTS) {
                let name = key(&rom.name);
                let files = contents.unused(rom.rom, "", MOST_COPIES_TRIED, &self.is_used);
                let place = |file: usize| self.places.where_called(&self.found[file], &name);
                places.extend(files.into_iter().filter_map(place));
            }
            places.sort_unstable();
            places.dedup();
            fits.extend(places.into_iter().map(|place| {
                let (present, absent) = self.fit(set, place);
                (absent, Reverse(present), position, place)
            }));
        }
        fits.sort_unstable();
        fits.into_iter().map(|(.., set, place)| (set, place)).collect()
    }
}

/// Tells which sets a place is named after.
struct SetNames<'a> {
    whole: HashMap<&'a str, Vec<usize>>,
    /// For sets in folders, by what is left of a key without some of those.
    partial: HashMap<&'a str, Vec<usize>>,
}

impl<'a> SetNames<'a> {
    fn new(keys: &'a [String]) -> Self {
        let mut names = Self { whole: HashMap::with_capacity(keys.len()), partial: HashMap::new() };
        for (position, key) in keys.iter().enumerate() {
            names.whole.entry(key).or_default().push(position);
            endings(key).skip(1).for_each(|it| names.partial.entry(it).or_default().push(position));
        }
        names
    }

    /// Those whose names agree with the longest end of `prefix`. A part of a name counts only if
    /// no other set has it.
    fn sets_at(&self, prefix: &str) -> &[usize] {
        let path = without_archive_extension(prefix.trim_end_matches('/'));
        let sets = endings(path).find_map(|ending| {
            self.whole.get(ending).or_else(|| self.partial.get(ending).filter(|it| it.len() == 1))
        });
        sets.map_or(&[], Vec::as_slice)
    }
}
