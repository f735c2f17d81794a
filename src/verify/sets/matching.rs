//! Gives each rom its verdict. The surest matches are made first:
//!
//! 1. by name and content, in the place that has the set's name, or in a parent's;
//! 2. the same, in a place that has most of a set under another name;
//! 3. by content alone, in the set's home and then anywhere.
//!
//! A file stands for one rom only, unless a clone shares it with its parent. Otherwise a set that
//! is absent would pass for present because its twin is.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::contents::{Contents, Evidence};
use super::found::{Found, Role, State};
use super::homes::{MOST_COPIES_TRIED, Stock};
use super::keys::key;
use super::places::{Place, Places};
use super::report::{RomFinding, SetFinding};
use super::wanted::ancestors;
use crate::lists::dat::{Dump, RomKind};
use crate::verify::loose::last_name;
use crate::verify::{Remark, Verdict};

/// Fills in the findings, and tells for each file whether one is about it.
pub(super) fn judge(sets: &mut [SetFinding<'_>], found: &[Arc<Found>]) -> Vec<bool> {
    let stock = Stock { found, places: Places::new(found), is_used: vec![false; found.len()] };
    let homes = stock.homes_by_name(sets);
    let mut matching = Matching { stock, homes };
    for (position, set) in sets.iter_mut().enumerate() {
        matching.take_in_home(position, set, Verdict::Ok);
    }
    matching.take_from_parents(sets);

    let open = sets.iter().flat_map(|set| &set.roms).filter(|rom| rom.is_open() && rom.is_chosen);
    let sought = open.filter_map(|rom| Evidence::of(rom.rom));
    let mut contents = Contents::new(sought, found, &matching.stock.is_used);
    matching.take_loose_sets(sets, &mut contents);
    matching.take_misnamed_sets(sets, &mut contents);
    matching.take_from_parents(sets);
    matching.take_by_content(sets, &mut contents);
    matching.conclude(sets, &contents);
    matching.stock.is_used
}

impl RomFinding<'_> {
    /// Whether no file has been found for it so far.
    pub(super) fn is_open(&self) -> bool {
        self.found.is_none()
    }

    fn is_empty(&self) -> bool {
        self.size() == Some(0) || self.crc32() == Some(0.into())
    }
}

struct Matching<'a> {
    stock: Stock<'a>,
    /// For each set, the position of its place.
    homes: Vec<Option<usize>>,
}

impl<'a> Matching<'a> {
    fn home(&self, set: usize) -> Option<&Place<'a>> {
        self.homes[set].map(|place| &self.stock.places.all[place])
    }

    fn assign(&mut self, rom: &mut RomFinding<'_>, file: usize, verdict: Verdict) {
        // A folder is known by any file in it, which is still free for its own rom.
        self.stock.is_used[file] |= rom.rom.kind != RomKind::Folder;
        (rom.found, rom.verdict) = (Some(Arc::clone(&self.stock.found[file])), verdict);
    }

    fn take_in_home(&mut self, position: usize, set: &mut SetFinding<'_>, verdict: Verdict) {
        for rom in set.roms.iter_mut().filter(|rom| rom.is_open()) {
            let Some(home) = self.home(position) else { return };
            if let Some(file) = self.stock.right_file(home, &rom.name, rom) {
                self.assign(rom, file, verdict);
                rom.is_in_place = true;
            }
        }
    }

    /// A wrong file at a rom's own path must show, so its parent's does not stand in for it then.
    fn take_from_parents(&mut self, sets: &mut [SetFinding<'_>]) {
        for position in 0..sets.len() {
            let parents = Vec::from_iter(ancestors(sets, position));
            for rom in sets[position].roms.iter_mut().filter(|rom| rom.is_open()) {
                let in_parent = |parent: &usize| {
                    let home = self.home(*parent)?;
                    let mut names = rom.rom.merge.as_deref().into_iter().chain([&*rom.name]);
                    names.find_map(|name| self.stock.right_file(home, name, rom))
                };
                if let Some(file) = parents.iter().find_map(in_parent)
                    && self.at_own_path(position, rom).is_none()
                {
                    self.assign(rom, file, Verdict::Ok);
                }
            }
        }
    }

    /// A set of one file needs no archive or folder around it. But a wrong file in one must show.
    fn take_loose_sets(&mut self, sets: &mut [SetFinding<'_>], contents: &mut Contents<'a>) {
        for (position, set) in sets.iter_mut().enumerate() {
            let [rom @ RomFinding { found: None, .. }] = &mut set.roms[..] else { continue };
            if self.at_own_path(position, rom).is_some() {
                continue;
            }
            let name = key(last_name(&rom.name));
            let is_it = |file: &usize| is_loose_and_called(&self.stock.found[*file], &name);
            let files = contents.unused(rom.rom, "", MOST_COPIES_TRIED, &self.stock.is_used);
            if let Some(file) = files.into_iter().find(is_it) {
                self.assign(rom, file, Verdict::Ok);
            }
        }
    }

    fn take_misnamed_sets(&mut self, sets: &mut [SetFinding<'_>], contents: &mut Contents<'a>) {
        let is_homeless = |set: &SetFinding<'_>| !set.roms.iter().any(|rom| rom.is_in_place);
        let homeless = (0..sets.len()).filter(|position| is_homeless(&sets[*position]));
        for (position, place) in self.stock.homes_by_content(sets, homeless, contents) {
            let set = &mut sets[position];
            if is_homeless(set) && self.stock.has_most_of(set, place) {
                self.homes[position] = Some(place);
                self.take_in_home(position, set, Verdict::Renamed);
                let files =
                    set.roms.iter().filter(|it| it.is_in_place && it.rom.kind != RomKind::Folder);
                let file = files.filter_map(|rom| rom.found.as_deref()).next();
                set.found_as = file.map(|file| self.stock.places.all[place].address(file));
            }
        }
    }

    /// The sets that have a home choose first, lest an absent set take a file that they need.
    fn take_by_content(&mut self, sets: &mut [SetFinding<'_>], contents: &mut Contents<'a>) {
        let (housed, others): (Vec<_>, Vec<_>) =
            (0..sets.len()).partition(|set| self.homes[*set].is_some());
        let at_home = housed.iter().filter_map(|set| Some((*set, self.home(*set)?.prefix)));
        let anywhere = housed.iter().chain(&others).map(|set| (*set, ""));
        for (position, prefix) in Vec::from_iter(at_home.chain(anywhere)) {
            for rom in sets[position].roms.iter_mut().filter(|it| it.is_open() && it.is_chosen) {
                let files =
                    contents.unused(rom.rom, prefix, MOST_COPIES_TRIED, &self.stock.is_used);
                if files.is_empty() {
                    continue;
                }
                let name = key(last_name(&rom.name));
                let namesake =
                    files.iter().find(|it| last_name(&self.stock.found[**it].key) == name);
                let is_at_home = !prefix.is_empty();
                let file = match namesake {
                    _ if rom.is_empty() => namesake.filter(|_| is_at_home),
                    None if !is_at_home && contents.may_be_chance(rom.rom) => {
                        rom.remarks.push(Remark::MayBeChance(self.address(files[0])));
                        None
                    }
                    _ => namesake.or(files.first()),
                };
                if let Some(file) = file {
                    self.assign(rom, *file, Verdict::Renamed);
                }
            }
        }
    }

    fn address(&self, file: usize) -> PathBuf {
        self.stock.found[file].file.path().into()
    }

    /// The file that has the name of `rom` in its set's home, whatever its content.
    fn at_own_path(&self, set: usize, rom: &RomFinding<'_>) -> Option<usize> {
        let (home, mut name) = (self.home(set)?, key(&rom.name));
        if rom.rom.kind == RomKind::Disk && home.called(&name).next().is_none() {
            name += ".chd";
        }
        // Of two files whose names differ in letter case, one may stand for another rom.
        let files = home.called(&name).take(MOST_COPIES_TRIED);
        files.min_by_key(|file| self.stock.is_used[*file])
    }

    fn conclude(&mut self, sets: &mut [SetFinding<'_>], contents: &Contents<'_>) {
        let loose = match sets.iter().any(|set| matches!(&set.roms[..], [rom] if rom.is_open())) {
            true => self.unused_loose_files(),
            false => HashMap::new(),
        };
        for (position, set) in sets.iter_mut().enumerate() {
            let is_one_file = set.roms.len() == 1;
            for rom in &mut set.roms {
                if rom.is_open() {
                    let alone =
                        || is_one_file.then(|| loose.get(&*key(last_name(&rom.name))))?.copied();
                    let is_free = |file: &usize| !self.stock.is_used[*file];
                    let file = self.at_own_path(position, rom).or_else(|| alone().filter(is_free));
                    self.conclude_open(position, rom, file, contents);
                } else if rom.verdict == Verdict::Renamed && !rom.is_in_place {
                    let other = self.at_own_path(position, rom);
                    rom.remarks.extend(other.map(|file| Remark::PathTaken(self.address(file))));
                }
                remark_on_claims(rom);
            }
        }
    }

    /// By last name. Those in a set's folder are left out.
    fn unused_loose_files(&self) -> HashMap<&'a str, usize> {
        let mut is_free = Vec::from_iter(self.stock.is_used.iter().map(|is_used| !is_used));
        let homes = self.homes.iter().flatten().map(|place| &self.stock.places.all[*place]);
        homes.flat_map(Place::files).for_each(|file| is_free[file] = false);
        let files = self.stock.found.iter().enumerate().rev();
        let files = files.filter(|(position, file)| is_free[*position] && file.role().is_some());
        files.map(|(position, file)| (last_name(&file.key), position)).collect()
    }

    /// Gives its verdict to a rom whose content was not found. `file` has its path.
    fn conclude_open(
        &mut self,
        set: usize,
        rom: &mut RomFinding<'_>,
        file: Option<usize>,
        contents: &Contents<'_>,
    ) {
        let shut = || self.home(set)?.shut(self.stock.found);
        if let Some(file) = file.or_else(shut) {
            let (verdict, remark) = verdict_at_path(rom, &self.stock.found[file]);
            rom.remarks.extend(remark);
            return self.assign(rom, file, verdict);
        }
        if !rom.is_required() {
            rom.verdict = Verdict::Unchecked;
        } else if rom.is_empty() {
            rom.remarks.extend((rom.rom.kind == RomKind::File).then_some(Remark::Empty));
        } else if let Some(file) = contents.any(rom.rom).filter(|it| self.stock.is_used[*it]) {
            rom.remarks.push(Remark::StandsForAnother(self.address(file)));
            rom.found = Some(Arc::clone(&self.stock.found[file]));
        }
    }
}

fn is_loose_and_called(file: &Found, name: &str) -> bool {
    file.role().is_some_and(|role| role != Role::Part) && last_name(&file.key) == name
}

/// For a `file` that is at the path of `rom`, and is not known to have its content.
fn verdict_at_path(rom: &RomFinding<'_>, file: &Found) -> (Verdict, Option<Remark>) {
    let address = || file.file.path().into();
    match file.state {
        _ if !rom.is_required() => (Verdict::Unchecked, None),
        State::Damaged => (Verdict::Different, Some(Remark::Damaged)),
        State::Read if rom.rom.kind == RomKind::Disk && file.key.ends_with(".chd") => {
            (Verdict::Unchecked, Some(Remark::InsideChd))
        }
        State::Read if Evidence::of(rom.rom).is_none() && file.agrees_with(rom.rom) => {
            (Verdict::Unchecked, Some(Remark::NoCrc))
        }
        State::Read => (Verdict::Different, None),
        _ => (Verdict::Unchecked, Some(Remark::Unreadable(address()))),
    }
}

/// Adds what the DAT itself says, or gets wrong.
fn remark_on_claims(rom: &mut RomFinding<'_>) {
    let is_contradicted = rom.verdict.is_accounted_for()
        && rom.found.as_ref().is_some_and(|file| file.is(rom.rom) && !file.agrees_with(rom.rom));
    rom.remarks.extend(is_contradicted.then_some(Remark::SumsDisagree));
    rom.remarks.extend(match rom.rom.dump {
        Dump::Good => None,
        Dump::Bad => Some(Remark::BadDump),
        Dump::None => Some(Remark::NoDump),
    });
}
