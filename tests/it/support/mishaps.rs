//! Several kinds of damage at once, and a tally of how honest recovery stays under them. The tests,
//! the `damage` benchmark and a fuzz target share it.

use std::collections::BTreeSet;
use std::ops::Range;

use oldzip::recover::{RecoverOptions, Recovery};

use super::content::{Rng, random};

const SECTOR: usize = 512;
const FILLERS: [&[u8]; 4] = [b"\0", b"\xf6", b"\xe5", b"-=[BAD SECTOR]=-"];

/// One kind of damage. They befall a file in this order, so that none moves what a map tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mishap {
    LfToCrLf,
    CrLfToLf,
    LostHead,
    LostBytes,
    AddedBytes,
    LostSector,
    FlippedBit,
    WrongByte,
    /// A sector holds another sector of the same file, and no map knows.
    StraySector,
    /// A sector could not be read, and holds an imager's filler.
    FilledSector,
    /// A sector could not be read, and holds noise.
    NoisySector,
    /// The file ends early, and its last sector is filled up with what it held before.
    CutWithOldTail,
    Cut,
}

impl Mishap {
    pub const ALL: [Self; 13] = [
        Self::LfToCrLf,
        Self::CrLfToLf,
        Self::LostHead,
        Self::LostBytes,
        Self::AddedBytes,
        Self::LostSector,
        Self::FlippedBit,
        Self::WrongByte,
        Self::StraySector,
        Self::FilledSector,
        Self::NoisySector,
        Self::CutWithOldTail,
        Self::Cut,
    ];

    /// From one to `most` of them, each as likely as any other.
    pub fn draw(most: usize, rng: &mut Rng) -> Vec<Self> {
        (0..=rng.below(most)).map(|_| Self::ALL[rng.below(Self::ALL.len())]).collect()
    }
}

#[derive(Clone)]
pub struct DamagedFile {
    pub bytes: Vec<u8>,
    /// What a mapfile would say of it.
    pub unreadable: Vec<Range<u64>>,
    pub mishaps: Vec<Mishap>,
}

impl DamagedFile {
    pub fn new(sound: &[u8], mut mishaps: Vec<Mishap>, rng: &mut Rng) -> Self {
        mishaps.sort();
        let mut file = Self { bytes: sound.into(), unreadable: Vec::new(), mishaps: Vec::new() };
        for mishap in mishaps {
            if !file.bytes.is_empty() {
                file.suffer(mishap, rng);
            }
        }
        file
    }

    fn suffer(&mut self, mishap: Mishap, rng: &mut Rng) {
        self.mishaps.push(mishap);
        let bytes = &mut self.bytes;
        let length = bytes.len();
        let at = rng.below(length);
        let start = at - at % SECTOR;
        let sector = start..length.min(start + SECTOR);
        // Any stretch of the file, to stand for data of the same sort from elsewhere on the disk.
        let stray: Vec<u8> =
            bytes.iter().cycle().skip(rng.below(length)).take(SECTOR).copied().collect();
        match mishap {
            Mishap::LfToCrLf => *bytes = lines(bytes).join(&b"\r\n"[..]),
            Mishap::CrLfToLf => {
                let mut lines = lines(bytes);
                let ended = lines.len() - 1;
                for line in &mut lines[..ended] {
                    *line = line.strip_suffix(b"\r").unwrap_or(line);
                }
                *bytes = lines.join(&b'\n');
            }
            Mishap::LostHead => drop(bytes.drain(..at / 2)),
            Mishap::LostBytes => drop(bytes.drain(at..length.min(at + 1 + rng.below(100)))),
            Mishap::AddedBytes => {
                drop(bytes.splice(at..at, random(rng.next(), 1 + rng.below(100))));
            }
            Mishap::LostSector => drop(bytes.drain(sector.clone())),
            Mishap::FlippedBit => bytes[at] ^= 1 << rng.below(8),
            Mishap::WrongByte => bytes[at] ^= 1 + rng.below(255) as u8,
            Mishap::StraySector => bytes[sector.clone()].copy_from_slice(&stray[..sector.len()]),
            Mishap::FilledSector => {
                let filler = FILLERS[rng.below(FILLERS.len())].repeat(SECTOR);
                bytes[sector.clone()].copy_from_slice(&filler[..sector.len()]);
            }
            Mishap::NoisySector => {
                bytes[sector.clone()].copy_from_slice(&random(rng.next(), sector.len()));
            }
            Mishap::CutWithOldTail => drop(bytes.splice(at.., stray[at % SECTOR..].to_vec())),
            Mishap::Cut => bytes.truncate(at),
        }
        if matches!(mishap, Mishap::FilledSector | Mishap::NoisySector) {
            self.unreadable.push(sector.start as u64..sector.end as u64);
        }
    }
}

fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    bytes.split(|byte| *byte == b'\n').collect()
}

/// A member of the sound archive: its name and its content.
pub type Truth<'a> = (&'a str, &'a [u8]);

/// What recoveries under mixed damage came to.
#[derive(Debug, Default)]
pub struct Honesty {
    pub recoveries: usize,
    /// Members called sound whose content is that of no original.
    pub false_members: Vec<String>,
    /// Members that came back with no aid, and not with a map or a copy.
    pub lost_by_aid: Vec<String>,
    /// The partial members with any known bytes.
    pub partial: usize,
    /// Those of them with a known byte that is not the original's at that offset.
    pub wrong: usize,
    /// Those in which over 1% of the known bytes are wrong.
    pub gross: usize,
    /// The size of all members that did not come back whole, and their known bytes that are right.
    pub missing_bytes: usize,
    pub known_bytes: usize,
}

impl Honesty {
    /// Gives `sound` one to three mishaps, and recovers it with no aid. Then it does so with its map,
    /// if it has one, and in half of the cases with a damaged copy, and with both.
    pub fn add_case(
        &mut self,
        sound: &[u8],
        truths: &[Truth],
        options: &RecoverOptions,
        seed: u64,
    ) {
        let rng = &mut Rng(seed);
        let input = DamagedFile::new(sound, Mishap::draw(3, rng), rng);
        let copy = DamagedFile::new(sound, Mishap::draw(2, rng), rng);
        let mut aids = vec![("no aid", options.clone())];
        if !input.unreadable.is_empty() {
            aids.push(("a map", options.clone().unreadable(input.unreadable.clone())));
        }
        if rng.below(2) == 0 {
            for (name, (_, options)) in ["a copy", "a map and a copy"].into_iter().zip(aids.clone())
            {
                aids.push((name, options.with_source("copy", copy.bytes.clone())));
            }
        }
        let mut unaided = None;
        for (aid, options) in aids {
            let case = format!("case {seed}, {:?}, with {aid}", input.mishaps);
            let recovery = options.open_bytes(input.bytes.clone()).ok();
            let back = self.add_recovery(recovery.as_ref(), truths, &case);
            let lost = unaided.get_or_insert_with(|| back.clone()).difference(&back);
            self.lost_by_aid.extend(lost.map(|index| format!("{}: {case}", truths[*index].0)));
        }
    }

    /// Returns the indexes of the `truths` whose content came back whole.
    fn add_recovery(
        &mut self,
        recovery: Option<&Recovery>,
        truths: &[Truth],
        case: &str,
    ) -> BTreeSet<usize> {
        self.recoveries += 1;
        let (mut back, mut known) = (BTreeSet::new(), vec![0; truths.len()]);
        let members = recovery.iter().flat_map(|it| it.members().map(move |member| (it, member)));
        for (recovery, member) in members.filter(|(_, member)| !member.known().is_empty()) {
            let (name, mut output) = (member.entry().name(), Vec::new());
            recovery.copy(member, &mut output).expect("a member with known bytes can be copied");
            if member.condition().is_sound() {
                let same = Vec::from_iter((0..truths.len()).filter(|it| truths[*it].1 == output));
                if same.is_empty() {
                    self.false_members.push(format!("{name}: {case}"));
                }
                back.extend(same);
                continue;
            }
            // A name may be damaged too. Then the member is taken for the original that it fits best.
            let offsets = member.known().iter().flat_map(|it| it.start as usize..it.end as usize);
            let is_named = truths.iter().any(|truth| truth.0 == name);
            let right_in = |index: usize| {
                offsets.clone().filter(|at| truths[index].1.get(*at) == Some(&output[*at])).count()
            };
            let candidates = (0..truths.len()).filter(|it| !is_named || truths[*it].0 == name);
            let (right, index) = candidates.map(|it| (right_in(it), it)).max().expect("a member");
            let claimed = offsets.count();
            self.partial += 1;
            self.wrong += usize::from(right < claimed);
            self.gross += usize::from(100 * (claimed - right) > claimed);
            known[index] = right.max(known[index]);
        }
        for index in (0..truths.len()).filter(|index| !back.contains(index)) {
            self.missing_bytes += truths[index].1.len();
            self.known_bytes += known[index];
        }
        back
    }

    /// The percentages of partial members that are wrong, and grossly so.
    pub fn error_rates(&self) -> (f64, f64) {
        (percent(self.wrong, self.partial), percent(self.gross, self.partial))
    }

    /// The percentage of the missing bytes that are known and right.
    pub fn coverage(&self) -> f64 {
        percent(self.known_bytes, self.missing_bytes)
    }
}

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}
