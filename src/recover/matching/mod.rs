//! The second stage: sets what was found in the input beside what other files hold.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Copy | Any file that may hold lost bytes | `copies`, `index` |
//! | Outline | The members of one archive in one file, and where each is or would be | `outline` |
//! | OutlineMember | One member of an outline | `outline` |
//! | Label | A hash of a member's name and date, by which copies of it are looked up | `outline` |
//! | Kin | An outline of the same archive in a copy | `kinship` |
//! | Donor | A sound member or a loose file with the content of a damaged member | `donors` |
//! | Piece | What one file has of a damaged member's data | `pieces`, `merge` |
//! | Patch | A stretch of data that a member has taken from a copy | `report::patch` |
//!
//! The stage itself only adds the members and records that kin have and the input lacks
//! (`adoption`). It leaves a [`Matcher`], from which two repair strategies get donors and pieces.

mod adoption;
pub(super) mod copies;
pub(super) mod donors;
mod index;
mod kinship;
pub(super) mod merge;
mod outline;
mod pieces;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::RecoverOptions;
use super::found::{Found, FoundMember, State};
use super::input::Input;
use crate::error::Result;
use index::{FileId, Holds, Index};
use kinship::{Mapping, Side};
use outline::{Label, Outline, OutlineMember};

/// The most copies that are searched in full for one archive, or for one member. A collection can
/// hold a common file thousands of times. The number is a judgement: each copy costs a scan, and
/// few members need more than two or three.
const MOST_COPIES: usize = 16;

/// A copy that has been searched like an input.
struct Searched {
    name: PathBuf,
    input: Arc<dyn Input>,
    outlines: Vec<Outline>,
}

impl Searched {
    /// The members of all its archives.
    fn slots(&self) -> impl Iterator<Item = &OutlineMember> {
        self.outlines.iter().flat_map(|outline| &outline.slots)
    }
}

/// An archive in a copy that is the same as one of the input's.
struct Kin {
    file: Arc<Searched>,
    /// The index of its outline there.
    outline: usize,
}

impl Kin {
    fn side(&self) -> Side<'_> {
        Side { outline: &self.file.outlines[self.outline], source: self.file.input.source() }
    }
}

/// One archive of the input.
struct OwnArchive {
    outline: Outline,
    /// Looked for only if a member needs pieces.
    kin: OnceLock<Vec<Kin>>,
}

/// What the copies have for the members of one input.
pub(super) struct Matcher {
    index: Arc<Index>,
    /// `None` for a copy that could not be searched.
    searched: Mutex<HashMap<FileId, Option<Arc<Searched>>>>,
    archives: Vec<OwnArchive>,
    /// For each label, the slots that have it: the index of the archive, and that of the slot
    /// there.
    slots: HashMap<Label, Vec<(usize, usize)>>,
}

/// Completes the archives of `found` from their kin, and leaves a [`Matcher`] in it. No copy is
/// opened unless something is amiss.
pub(super) fn match_copies(found: &mut Found, options: &RecoverOptions) -> Result<()> {
    if options.copies.is_empty() || needs_nothing(found, options) {
        return Ok(());
    }
    let (searched, archives, slots) = Default::default();
    let mut matcher = Matcher { index: options.copies.index(options)?, searched, archives, slots };
    let input = Arc::clone(&found.input);
    for mut outline in Outline::all_in(found) {
        if let Some(informant) =
            adoption::complete(&mut outline, input.source(), &matcher, options)?
        {
            adoption::install(&outline, informant, found, &options.read_options)?;
        }
        for (slot, label) in outline.labels().enumerate() {
            matcher.slots.entry(label).or_default().push((matcher.archives.len(), slot));
        }
        matcher.archives.push(OwnArchive { outline, kin: OnceLock::new() });
    }
    // Members from before the input's start all have position 0, and keep their outline's order.
    found.members.sort_by_cached_key(|member| (member.at, matcher.slot_of(member)));
    found.matcher = Some(matcher);
    Ok(())
}

/// Whether every member is listed in a whole directory, and none is wanted from a copy.
fn needs_nothing(found: &Found, options: &RecoverOptions) -> bool {
    found.members.iter().all(|member| {
        member.directory.is_some_and(|it| found.directories[it].is_whole())
            && !is_wanted(member, options)
    })
}

/// Whether a copy could be of use for `member`. One that is all there and only lacks a password is
/// not damaged.
pub(super) fn is_wanted(member: &FoundMember, options: &RecoverOptions) -> bool {
    let hypothesis = &member.hypothesis;
    let is_locked =
        hypothesis.entry.cipher().is_some() && options.read_options.passwords.is_empty();
    match member.state {
        State::Failed => !is_locked || hypothesis.end() > member.end,
        State::Absent => true,
        State::Sound | State::Overlapping | State::OverLimit => false,
    }
}

impl Matcher {
    /// The indexes of the archive and the slot of `member`: of those with its label, the nearest to
    /// it.
    fn slot_of(&self, member: &FoundMember) -> Option<(usize, usize)> {
        let alike = self.slots.get(&Label::of(&member.hypothesis.entry))?;
        let header =
            |(archive, slot): (usize, usize)| self.archives[archive].outline.slots[slot].header;
        // Their headers ascend, and a hostile file may have a million with one label.
        let next = alike.partition_point(|it| header(*it) < member.at.into());
        let near = alike[next.saturating_sub(1)..].iter().take(2).copied();
        near.min_by_key(|it| header(*it).abs_diff(member.at.into()))
    }

    /// Finds the members of a copy, the first time that it is asked for. `None` if it cannot be
    /// searched. It fails only if the work is cancelled.
    fn search(&self, id: FileId, options: &RecoverOptions) -> Result<Option<Arc<Searched>>> {
        let mut searched = self.searched.lock().unwrap_or_else(PoisonError::into_inner);
        let search = || {
            let (file, options) = (&self.index.file(id).file, options.for_copies());
            let found = options.find_in(file.joined(&options.read_options).ok()?).ok()?;
            let outlines = Outline::all_in(&found);
            Some(Arc::new(Searched { name: file.address().into(), input: found.input, outlines }))
        };
        let copy = searched.entry(id).or_insert_with(search).clone();
        options.read_options.monitor.check().map(|()| copy)
    }

    /// The kin of `own` among the copies. Those that share most members with it come first.
    fn kin_of(&self, own: Side<'_>, options: &RecoverOptions) -> Result<Vec<Kin>> {
        let mut labels = Vec::from_iter(own.outline.labels());
        labels.sort_unstable();
        labels.dedup();
        let mut files = Vec::from_iter(self.index.sharing(labels.iter().copied()));
        // A whole directory that lacks a member is another archive's, and need not be opened.
        files.retain(|(id, shared)| {
            self.index.file(*id).holds != Holds::Archive || *shared == labels.len()
        });
        files.sort_unstable_by_key(|(id, shared)| (Reverse(*shared), *id));
        let mut kin = Vec::new();
        for (id, _) in files.into_iter().take(MOST_COPIES) {
            let Some(file) = self.search(id, options)? else { continue };
            let all = (0..file.outlines.len()).map(|outline| Kin { file: file.clone(), outline });
            kin.extend(all.filter(|it| Mapping::new(it.side(), own).is_some()).take(MOST_COPIES));
        }
        Ok(kin)
    }
}
