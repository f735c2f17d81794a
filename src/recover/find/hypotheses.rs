//! The ways to read a member, from what is left of its two descriptions.

use std::ops::RangeInclusive;

use super::descriptor;
use super::directory::CentralEntry;
use super::signatures::is_sane_name;
use super::variants::RecordVariant;
use crate::format::entry::{Entry, Packing};
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, Header, LocalRecord};
use crate::note::Note;
use crate::read::reading::LocalClaims;
use crate::recover::RecoverOptions;
use crate::recover::hypothesis::Hypothesis;
use crate::recover::report::change::{Change, Part};

/// The shared fields stand this much later in a central record than in a local header, behind
/// "version made by" (APPNOTE 4.3.12).
const CENTRAL_LAG: u64 = 2;
/// No feature needs a version above 6.3 (APPNOTE 4.4.3), so a higher one is taken for damage.
const LATEST_VERSION: u8 = 63;

/// The hypothesis that a local header gives alone, if its data begins at `start`.
pub(in crate::recover) fn of_header(
    local: LocalRecord<'_>,
    start: u64,
    options: &RecoverOptions,
) -> Hypothesis {
    let entry = Entry::new(&CentralRecord::from(local), 0, options.read_options.encoding);
    let is_deferred = LocalClaims::from(&local).sums.is_none() && local.header.crc.0 == 0;
    Hypothesis { has_sizes: !is_deferred, ..Hypothesis::new(entry, start) }
}

/// The hypothesis that one variant of the local header at `at` gives alone.
pub(super) fn of_local(
    at: u64,
    variant: &RecordVariant,
    options: &RecoverOptions,
) -> Option<Hypothesis> {
    let hypothesis = of_header(LocalRecord::parse(&variant.bytes)?, at + variant.length, options);
    Some(Hypothesis { changes: variant.changes.clone(), ..hypothesis })
}

/// The hypothesis that a central record gives alone. Its start is yet to be found.
pub(super) fn of_central(listed: &CentralEntry, options: &RecoverOptions) -> Option<Hypothesis> {
    let entry = Entry::new(&listed.record()?, 0, options.read_options.encoding);
    Some(Hypothesis { changes: listed.variant.changes.clone(), ..Hypothesis::new(entry, 0) })
}

/// The central record's hypothesis and, if the two disagree, the local header's. These are what a
/// repair starts from. Mixes of the two are left to `Checker::try_mixes`.
pub(super) fn of_pair(
    at: u64,
    variant: &RecordVariant,
    (listed, is_name_lost): (&CentralEntry, bool),
    options: &RecoverOptions,
) -> Vec<Hypothesis> {
    let Some((local, central)) = LocalRecord::parse(&variant.bytes).zip(listed.record()) else {
        return Vec::new();
    };
    let (record, name_change) = match is_name_lost {
        // The attributes just before the name, and all after it, may be in the hole as well.
        true => {
            let Header { name_length, extra_length, .. } = local.header;
            let header = Header { name_length, extra_length, ..central.header };
            (CentralRecord { header, ..local.into() }, None)
        }
        false => merged(&local, central, listed),
    };
    let entry = Entry::new(&record, 0, options.read_options.encoding).with_local(&local);
    let mut first = Hypothesis::new(entry, at + variant.length);
    first.changes = [&variant.changes[..], &listed.variant.changes].concat();
    first.changes.extend(name_change.filter(|_| options.repair));
    let local_entry = of_header(local, 0, options).entry;
    if local.name != first.entry.raw_name()
        && local_entry.name() != first.entry.name()
        && is_sane_name(local.name)
    {
        first.notes.push(Note::LocalName(local_entry.name().into()));
    }

    let mut second = first.clone();
    let Header { flags, method, .. } = local.header;
    second.entry.header = Header { flags, method, ..second.entry.header };
    second.entry.packing = Packing::of(&local.header, local.extra);
    second.entry.sums = LocalClaims::from(&local).sums.unwrap_or(first.entry.sums);
    let Some(difference) = Difference::between(&first.entry, &second.entry) else {
        return vec![first];
    };
    match difference {
        Difference::Bit(bit) if options.repair => {
            first.changes.push(Change::flip(Part::LocalHeader, at, bit));
            second.changes.push(Change::flip(Part::CentralRecord, listed.at + CENTRAL_LAG, bit));
        }
        _ => {
            first.notes.push(Note::CentralRecordUsed);
            second.notes.push(Note::LocalHeaderUsed);
            let details = LocalClaims::from(&local).disagreements(&first.entry);
            for hypothesis in [&mut first, &mut second] {
                hypothesis.notes.extend(details.iter().copied().map(Note::Disagreement));
            }
        }
    }
    // Sizes that were never filled in would check out at once, as an empty member.
    let mut both = vec![first, second];
    if both.iter().any(|hypothesis| hypothesis.entry.size() > 0 && hypothesis.entry.sums.crc.0 != 0)
    {
        both.retain(|hypothesis| hypothesis.entry.size() > 0);
    }
    both
}

/// How two descriptions of a member's data differ.
enum Difference {
    /// In this bit of a local header alone.
    Bit(usize),
    Wider,
}

impl Difference {
    fn between(first: &Entry, second: &Entry) -> Option<Self> {
        if (first.packing, first.sums) == (second.packing, second.sums) {
            return None;
        }
        // Writers disagree with themselves over the flags that do not bear on decoding.
        let flags_matter =
            first.packing != second.packing && first.header.method == second.header.method;
        let [first, second] = [first, second].map(|entry| {
            let header = Header {
                flags: if flags_matter { entry.header.flags } else { Flags::default() },
                crc: entry.sums.crc,
                compressed_size: entry.compressed_size() as u32,
                size: entry.size() as u32,
                ..entry.header
            };
            let mut bytes = Vec::new();
            LocalRecord { header, name: &[], extra: Default::default() }.serialize(&mut bytes);
            bytes
        });
        Some(only_bit(&first, &second).map_or(Self::Wider, Self::Bit))
    }
}

/// The bit in which two strings differ, if it is the only difference.
fn only_bit(first: &[u8], second: &[u8]) -> Option<usize> {
    let mut differences =
        first.iter().zip(second).map(|(a, b)| a ^ b).enumerate().filter(|it| it.1 != 0);
    let (index, bits) = differences.next()?;
    (first.len() == second.len() && bits.is_power_of_two() && differences.next().is_none())
        .then(|| index * 8 + bits.trailing_zeros() as usize)
}

/// The central record, with the local header's name, date or version where its own is the damaged
/// one. No checksum covers those, so it is a matter of which looks right.
fn merged<'a>(
    local: &LocalRecord<'a>,
    mut central: CentralRecord<'a>,
    listed: &CentralEntry,
) -> (CentralRecord<'a>, Option<Change>) {
    let header = &mut central.header;
    if !header.modified.is_valid() && local.header.modified.is_valid() {
        header.modified = local.header.modified;
    }
    if header.version_needed.0 > LATEST_VERSION {
        header.version_needed = local.header.version_needed;
    }
    let flipped = only_bit(local.name, central.name);
    let is_cut = local.name.len() > central.name.len() && local.name.starts_with(central.name);
    let is_worse = !is_sane_name(central.name)
        || (is_cut && central.extra.0.is_empty() == local.extra.0.is_empty())
        || (flipped.is_some()
            && (listed.shares_name || oddness(local.name) < oddness(central.name)));
    if !(is_worse && is_sane_name(local.name)) {
        return (central, None);
    }
    (central.name, header.name_length) = (local.name, local.header.name_length);
    let name_at = listed.at + CentralRecord::FIXED_LENGTH as u64;
    (central, flipped.map(|bit| Change::flip(Part::CentralRecord, name_at, bit)))
}

/// How unlike an ordinary file name this is. It only decides between two names that differ in one
/// bit. The weights are a judgement: a strange character counts for more than mixed case or the
/// lack of an extension.
fn oddness(name: &[u8]) -> usize {
    let count = |test: fn(&u8) -> bool| name.iter().filter(|byte| test(byte)).count();
    let unusual = count(|byte| !byte.is_ascii_alphanumeric() && !b"./\\_-".contains(byte));
    let mixed_case = count(u8::is_ascii_lowercase).min(count(u8::is_ascii_uppercase));
    let bare_dots =
        name.windows(2).filter(|pair| matches!(pair, [b'.', b'/' | b'\\' | b'.'])).count();
    2 * (unusual + bare_dots) + mixed_case + usize::from(!name.contains(&b'.'))
}

/// Where the data of `entry` may start, if its local header cannot be trusted to tell.
pub(super) struct Starts {
    /// Counted on from where the header may be.
    after_header: Vec<i128>,
    /// Counted back from where the next record may be.
    before_end: Vec<i128>,
}

impl Starts {
    /// `extra_lengths` are those that the local header may have had, besides the central one.
    pub fn new(entry: &Entry, headers: &[i128], extra_lengths: &[u16], ends: &[i128]) -> Self {
        let fixed = LocalRecord::FIXED_LENGTH as i128 + i128::from(entry.header.name_length);
        let extra_lengths = [&[entry.header.extra_length], extra_lengths, &[0]].concat();
        let after =
            |header: i128| extra_lengths.iter().map(move |it| header + fixed + i128::from(*it));
        let trailers: &[u64] = match entry.header.flags.has(Flags::DESCRIPTOR) {
            true => &descriptor::LENGTHS,
            false => &[0],
        };
        let length = i128::from(entry.compressed_size());
        let before = |end: i128| trailers.iter().map(move |it| end - length - i128::from(*it));
        Self {
            after_header: headers.iter().copied().flat_map(after).collect(),
            before_end: ends.iter().copied().flat_map(before).collect(),
        }
    }

    /// The different starts that lie in `range`.
    pub fn within(&self, range: RangeInclusive<u64>) -> Vec<u64> {
        let mut starts = Vec::new();
        for start in self.after_header.iter().chain(&self.before_end) {
            let start =
                u64::try_from(*start).ok().filter(|it| range.contains(it) && !starts.contains(it));
            starts.extend(start);
        }
        starts
    }

    /// Whether both ways of counting lead to `start`.
    pub fn agree_on(&self, start: u64) -> bool {
        self.after_header.contains(&start.into()) && self.before_end.contains(&start.into())
    }
}
