//! Completes an archive whose directory is not whole, from what its kin show.
//!
//! To *adopt* is to add a kin's members and central records to the input's outline. The *informant*
//! is the copy that the report names for them. A member is *withheld* if a copy shows that it was
//! there, and it cannot be adopted.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::kinship::{Mapping, Side};
use super::outline::{DirectoryOutline, Label, Outline, OutlineMember, position};
use super::{Kin, Matcher};
use crate::error::Result;
use crate::limits::Limit;
use crate::read::ReadOptions;
use crate::recover::RecoverOptions;
use crate::recover::find::directory::{Directory, Informant};
use crate::recover::find::is_sane_name;
use crate::recover::found::{Found, FoundMember, Records, State};
use crate::storage::source::Source;

/// The most kin that one archive adopts from in turn. An archive that was cut into several files is
/// followed from each to the next, and every step looks for kin anew, so this bounds the time.
const MOST_STEPS: usize = 64;

/// What the copies have told of one archive.
pub(super) struct Testimony {
    /// The last copy that had anything to add.
    informant: Option<PathBuf>,
    /// The number of members that are withheld.
    withheld: u64,
}

/// Adds to `outline` what its kin know. `None` if no copy knows more of it.
pub(super) fn complete(
    outline: &mut Outline,
    source: &dyn Source,
    matcher: &Matcher,
    options: &RecoverOptions,
) -> Result<Option<Testimony>> {
    let mut informant = None;
    for _ in 0..MOST_STEPS {
        if outline.is_whole() {
            break;
        }
        let own = Side { outline, source };
        let kin = matcher.kin_of(own, options)?;
        let Some((better, from)) = kin.iter().find_map(|it| Some((adopt(own, it, &kin)?, it)))
        else {
            break;
        };
        (*outline, informant) = (better, Some(from.file.name.clone()));
    }
    let withheld = most_withheld(Side { outline, source }, matcher, options)?;
    Ok((informant.is_some() || withheld > 0).then_some(Testimony { informant, withheld }))
}

/// The most members that any one copy withholds from `own`.
fn most_withheld(own: Side<'_>, matcher: &Matcher, options: &RecoverOptions) -> Result<u64> {
    if own.outline.is_whole() {
        return Ok(0);
    }
    let labels: HashSet<Label> = own.outline.labels().collect();
    let mut most = 0;
    for (file, outlines) in matcher.alike(own.outline, options)? {
        for outline in outlines {
            most = most.max(withheld_by(file.side(outline), own, &labels));
        }
    }
    Ok(most)
}

/// How many members `theirs` shows beyond those of `own`, which have these `labels`.
///
/// Damage to both can keep two copies from being kin, so here it is enough that one goes on where
/// the other ends. Only the two ends count, since between members the input's own bytes tell.
fn withheld_by(theirs: Side<'_>, own: Side<'_>, labels: &HashSet<Label>) -> u64 {
    let (slots, own_slots) = (&theirs.outline.slots, &own.outline.slots);
    let shared = theirs.outline.shared_with(own.outline);
    let (Some(&[first, own_first]), Some(&[last, own_last])) = (shared.first(), shared.last())
    else {
        return 0;
    };
    let is_new = |slot: &&OutlineMember| {
        is_sane_name(slot.entry().raw_name()) && !labels.contains(&Label::of(slot.entry()))
    };
    let count_new = |slots: &[OutlineMember]| slots.iter().filter(is_new).count() as u64;
    let (before, after) = (count_new(&slots[..first]), count_new(&slots[last + 1..]));
    let has_content = shared.iter().any(|[index, _]| slots[*index].entry().size() > 0);
    let lacks_own = shared.len() < own_slots.len();
    if !has_content || (lacks_own && theirs.outline.is_whole()) || (before > 0 && own_first > 0) {
        return 0;
    }
    let is_open_before = own_first == 0 && own_slots[0].member.is_none();
    let is_open_after = own_last + 1 == own_slots.len()
        && (own_slots[own_last].member.is_none() || !own.outline.edges.is_closed);
    let edges = theirs.outline.edges;
    let at_ends = u64::from(is_open_before) * (before + u64::from(edges.lacks_first))
        + u64::from(is_open_after) * (after + u64::from(edges.lacks_last));
    let count = theirs.outline.stated_count.filter(|_| Mapping::new(theirs, own).is_some());
    let counted = count.filter(|_| !own.outline.edges.is_closed || is_open_before);
    at_ends.max(counted.map_or(0, |count| count.saturating_sub(own_slots.len() as u64)))
}

/// The outline of `own` with what `kin` adds to it, if anything. `all` are the kin of `own`.
fn adopt(own: Side<'_>, kin: &Kin, all: &[Kin]) -> Option<Outline> {
    let theirs = kin.side();
    let mapping = Mapping::new(theirs, own)?;
    // Two versions of a program can start alike, and the input may end before they part. Both are
    // then its kin, but *rivals* of each other, and only the members that they share are taken.
    let rivals = all.iter().filter(|other| Mapping::new(theirs, other.side()).is_none());
    let in_rivals = Vec::from_iter(rivals.map(|it| theirs.outline.shared_with(it.side().outline)));

    let (mut outline, mut has_news) = (own.outline.clone(), false);
    let mut added = Vec::new();
    for (index, slot) in theirs.outline.slots.iter().enumerate() {
        match mapping.counterpart(index) {
            Some(known) if in_rivals.is_empty() => {
                has_news |= learn(&mut outline.slots[known], slot)
            }
            None if is_in_all(index, &in_rivals) => {
                let place = mapping.next_counterpart(index).unwrap_or(usize::MAX);
                added.push((place, moved(slot, mapping.shifts(index).next()?)));
            }
            _ => {}
        }
    }
    has_news |= !added.is_empty();
    outline.slots = in_order(outline.slots, added);
    if let Some(directory) =
        theirs.outline.directory.as_ref().filter(|it| it.is_whole && in_rivals.is_empty())
    {
        let at = directory.at + mapping.shifts(usize::MAX).next()?;
        (outline.directory, has_news) = (Some(DirectoryOutline { at, ..directory.clone() }), true);
    }
    has_news.then_some(outline)
}

/// Whether the member at `index` is in each of these lists of shared members.
fn is_in_all(index: usize, shared: &[Vec<[usize; 2]>]) -> bool {
    shared.iter().all(|pairs| pairs.binary_search_by_key(&index, |pair| pair[0]).is_ok())
}

/// Merges two lists of slots into the order of the file. Each of `added` comes with the index of
/// the known slot that it must precede, and comes earlier if its place does.
fn in_order(known: Vec<OutlineMember>, added: Vec<(usize, OutlineMember)>) -> Vec<OutlineMember> {
    let (mut slots, mut added) = (Vec::new(), added.into_iter().peekable());
    for (index, slot) in known.into_iter().enumerate() {
        while let Some((_, earlier)) =
            added.next_if(|(next, it)| *next <= index || it.extent().end <= slot.header)
        {
            slots.push(earlier);
        }
        slots.push(slot);
    }
    slots.extend(added.map(|(_, slot)| slot));
    slots
}

/// Gives `slot` the central record or the sizes that only `theirs` has, and tells whether it did.
fn learn(slot: &mut OutlineMember, theirs: &OutlineMember) -> bool {
    let gains_record = theirs.is_listed() && !slot.is_listed();
    let gains_sizes = theirs.hypothesis.has_sizes && !slot.hypothesis.has_sizes;
    if !theirs.hypothesis.has_sizes || !(gains_record || gains_sizes) {
        return false;
    }
    slot.hypothesis.entry = theirs.entry().clone().with_local_extra(slot.entry().local_extra());
    slot.hypothesis.has_sizes = true;
    if gains_record {
        slot.records = if slot.member.is_some() { Records::Both } else { Records::CentralOnly };
    }
    true
}

/// A copy's member, at the place where the input would have it.
fn moved(slot: &OutlineMember, shift: i128) -> OutlineMember {
    let mut slot = OutlineMember {
        records: if slot.is_listed() { Records::CentralOnly } else { Records::LocalOnly },
        state: State::Absent,
        header: slot.header + shift,
        data: slot.data + shift,
        room_end: None,
        member: None,
        ..slot.clone()
    };
    slot.hypothesis.start = position(slot.data);
    (slot.hypothesis.mended, slot.hypothesis.changes) = (None, Vec::new());
    slot
}

/// Puts the members of a completed `outline` into `found`, all under one directory. New ones go at
/// the end of its list, so that the indexes of the others hold.
pub(super) fn install(
    outline: &Outline,
    Testimony { informant, withheld }: Testimony,
    found: &mut Found,
    options: &ReadOptions,
) -> Result<()> {
    let own = outline.slots.iter().find_map(|slot| found.members[slot.member?].directory);
    let number = own.unwrap_or_else(|| {
        let end = found.input.length();
        let seen_at = outline.slots.iter().find_map(|slot| Some(found.members[slot.member?].at));
        found.directories.push(Directory::empty_at(end, seen_at.unwrap_or(end)));
        found.directories.len() - 1
    });
    let directory = &mut found.directories[number];
    directory.informant = informant.map(|name| Informant { name, is_whole: outline.is_whole() });
    directory.withheld = withheld;
    if let Some(theirs) = outline.directory.as_ref().filter(|it| it.is_whole) {
        directory.comment.clone_from(&theirs.comment);
    }

    // A wide gap can make the parts of one archive look like two. So a slot that a copy told of may
    // be a *stray*: a member that the input has, but outside this outline and any directory.
    let strays = found.members.iter().enumerate().filter(|(_, it)| it.directory.is_none());
    let strays: HashMap<_, _> = strays
        .map(|(index, it)| ((it.at.into(), Label::of(&it.hypothesis.entry)), index))
        .collect();
    let (input, mut output_left) =
        (Arc::clone(&found.input), found.output_left(options.limits.get(Limit::Output)));
    for slot in &outline.slots {
        let stray = strays.get(&(slot.header, Label::of(slot.entry()))).copied();
        let index = slot.member.or(stray).unwrap_or_else(|| {
            let (at, hypothesis) = (position(slot.header), slot.hypothesis.clone());
            let member = FoundMember::new(at, slot.records, State::Absent, hypothesis);
            found.members.push(FoundMember { end: position(slot.extent().end), ..member });
            found.members.len() - 1
        });
        options.limits.check(Limit::Members, found.members.len() as u64)?;
        let member = &mut found.members[index];
        let is_untried = !member.hypothesis.has_sizes || slot.member.or(stray).is_none();
        member.directory = Some(number);
        if member.records == Records::LocalOnly && slot.is_listed() {
            member.records = Records::Both;
        }
        (member.hypothesis.entry, member.hypothesis.has_sizes) =
            (slot.entry().clone(), slot.hypothesis.has_sizes);
        // The input may hold the data, and have lacked only the record.
        let size = slot.entry().size();
        if is_untried && slot.hypothesis.has_sizes && size <= output_left {
            let trial = member.hypothesis.attempt(input.source(), options)?;
            output_left -= trial.produced.min(size);
            if let Ok(verified) = trial.result {
                member.end = member.end.min(member.hypothesis.end());
                member.accept(member.hypothesis.clone().confirmed(verified));
            }
        }
    }
    Ok(())
}
