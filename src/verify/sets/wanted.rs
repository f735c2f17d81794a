//! Makes a finding for each rom of a DAT, and tells which are chosen and what they are called.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::found::Found;
use super::keys::{key, key_of_set, without_archive_extension};
use super::report::{RomFinding, SetFinding};
use crate::error::Result;
use crate::lists::dat::{self, Rom, Sets};
use crate::read::Selection;
use crate::verify::loose::last_name;
use crate::verify::{Remark, Verdict};

/// A clone, its parent and their BIOS make three. The bound ends a circle of parents.
const MOST_ANCESTORS: usize = 8;

/// All sets, with every rom missing.
///
/// # Errors
/// If a pattern matches no rom.
pub(super) fn sets<'a>(listed: &'a Sets, selection: &Selection) -> Result<Vec<SetFinding<'a>>> {
    let mut positions = HashMap::new();
    if listed.sets.iter().any(|set| set.parent.is_some()) {
        let keys = listed.sets.iter().map(|set| key_of_set(&set.name));
        positions.extend(keys.enumerate().rev().map(|(position, key)| (key, position)));
    }
    let sets = listed.sets.iter().map(|set| SetFinding {
        name: with_slashes(&set.name),
        written_name: &set.name,
        parent: set.parent.as_ref().and_then(|name| positions.get(&key_of_set(name)).copied()),
        found_as: None,
        roms: set.roms.iter().map(missing).collect(),
    });
    let mut sets: Vec<_> = sets.collect();
    if !selection.is_all() {
        choose(&mut sets, selection)?;
    }
    Ok(sets)
}

fn missing(rom: &Rom) -> RomFinding<'_> {
    RomFinding {
        rom,
        name: with_slashes(&rom.name),
        is_chosen: true,
        is_in_place: false,
        verdict: Verdict::Missing,
        found: None,
        remarks: Vec::new(),
        copied: None,
    }
}

/// DOSCenter starts the name of a set in a folder with a backslash.
fn with_slashes(name: &str) -> Cow<'_, str> {
    match name.contains('\\') {
        true => name.trim_start_matches('\\').replace('\\', "/").into(),
        false => name.into(),
    }
}

/// What a pattern may match: the rom's name, and its path from its set. The set's name may be
/// without its `.zip`, and then without its folders too.
fn spellings(set: &str, rom: &str) -> [String; 4] {
    let stem = without_archive_extension(set);
    let [whole, stem, last] = [set, stem, last_name(stem)].map(|set| format!("{set}/{rom}"));
    [rom.into(), whole, stem, last]
}

fn choose(sets: &mut [SetFinding<'_>], selection: &Selection) -> Result<()> {
    let names = || {
        sets.iter().flat_map(|set| set.roms.iter().flat_map(|rom| spellings(&set.name, &rom.name)))
    };
    let mut unmatched = selection.unmatched();
    names().for_each(|name| unmatched.see(&name));
    unmatched.errors().next().map_or(Ok(()), Err)?;
    let selection = selection.among(names());
    for set in sets {
        for rom in &mut set.roms {
            let names = spellings(&set.name, &rom.name);
            rom.is_chosen = names.iter().any(|name| selection.includes(name))
                && !names.iter().any(|name| selection.excludes(name));
        }
    }
    Ok(())
}

pub(super) fn keep_chosen(sets: &mut Vec<SetFinding<'_>>) {
    sets.retain_mut(|set| {
        set.roms.retain(|rom| rom.is_chosen);
        !set.roms.is_empty()
    });
}

/// The positions of the sets that may hold roms for the one at `position`, the nearest first.
pub(super) fn ancestors(sets: &[SetFinding<'_>], position: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(sets[position].parent, |set| sets[*set].parent).take(MOST_ANCESTORS)
}

/// Gives each name in an unknown code page the reading that a found file has, if there is one.
pub(super) fn settle_names(sets: &mut [SetFinding<'_>], found: &[Arc<Found>]) {
    let parts = found.iter().flat_map(|found| found.key.split('/'));
    let parts: HashSet<&str> = parts.filter(|part| !part.is_ascii()).collect();
    let exists = |key: &str| key.split('/').all(|part| part.is_ascii() || parts.contains(part));
    // Whether the name is settled. A backslash may be half of a character, so it starts from the DAT's.
    let settle = |name: &mut Cow<'_, str>, written: &str, key: fn(&str) -> String| {
        if name.is_ascii() || exists(&key(name)) {
            return true;
        }
        let readings = dat::readings(written);
        let reading = readings.iter().map(|it| with_slashes(it)).find(|it| exists(&key(it)));
        reading.map(|reading| *name = reading.into_owned().into()).is_some() || readings.is_empty()
    };
    for set in sets {
        let is_set_settled = settle(&mut set.name, set.written_name, key_of_set);
        for rom in &mut set.roms {
            if !(settle(&mut rom.name, &rom.rom.name, key) && is_set_settled) {
                rom.remarks.push(Remark::NameGuessed);
            }
        }
    }
}
