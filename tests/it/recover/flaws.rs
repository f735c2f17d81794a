//! Sources that tell which of their own bytes are unread or suspect.

use std::io;
use std::ops::Range;

use oldzip::FlawKind::{Suspect, Unread};
use oldzip::image::{Image, ImageFile};
use oldzip::recover::Condition::{Intact, Partial};
use oldzip::recover::{Condition, RecoverOptions, Recovery};
use oldzip::{Flaw, FlawKind, Method, ReadOptions, Source};

use super::images::file_systems::fragmented;
use super::sample::{Sample, conditions, file, nth};
use crate::images::make::{CLUSTER, DATA, cd, patched, position, raw_sectors};
use crate::support::content::random;
use crate::support::raw_zip::{Member, disks};

#[derive(Clone)]
struct Flawed {
    bytes: Vec<u8>,
    flaws: Vec<Flaw>,
}

impl Flawed {
    /// It has noise in each flaw, which nothing else would show to be a hole.
    fn new(bytes: &[u8], flaws: &[Flaw]) -> Self {
        let bytes = flaws.iter().fold(bytes.to_vec(), |bytes, Flaw { range, .. }| {
            patched(&bytes, range.start as usize, &random(99, (range.end - range.start) as usize))
        });
        Self { bytes, flaws: flaws.to_vec() }
    }

    fn file(&self, path: &str) -> ImageFile {
        let image = Image::open_source(self.clone(), &ReadOptions::new()).unwrap();
        image.files().map(Result::unwrap).find(|file| file.path() == path).unwrap()
    }

    /// Its recovery, after checking that a mapfile in the place of its flaws gives the same.
    #[track_caller]
    fn recover(&self) -> Recovery {
        let recovery = quickly().open_source(self.clone()).unwrap();
        let mapped = quickly().unreadable(self.flaws.iter().map(|flaw| flaw.range.clone()));
        let mapped = mapped.open_bytes(self.bytes.clone()).unwrap();
        assert_eq!(known(&recovery), known(&mapped));
        assert!(recovery.members().zip(mapped.members()).all(|(a, b)| a.holes() == b.holes()));
        recovery
    }
}

impl Source for Flawed {
    fn length(&self) -> u64 {
        self.bytes.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read_at(position, buffer)
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        let cut = self.flaws.iter().map(|flaw| {
            Flaw::new(flaw.range.start.max(range.start)..flaw.range.end.min(range.end), flaw.kind)
        });
        cut.filter(|flaw| !flaw.range.is_empty()).collect()
    }
}

fn flaw(start: usize, length: usize, kind: FlawKind) -> Flaw {
    Flaw::new(start as u64..(start + length) as u64, kind)
}

fn quickly() -> RecoverOptions {
    RecoverOptions::new().budget(0)
}

fn known(recovery: &Recovery) -> Vec<(Condition, Vec<Range<u64>>)> {
    recovery.members().map(|member| (member.condition(), member.known().to_vec())).collect()
}

/// An archive whose only member is stored, from byte 35 on.
fn archive() -> Vec<u8> {
    let sample = Sample::new(vec![file("A.BIN", Method::STORE, random(20, 9000))]);
    assert_eq!(sample.parts[0].data, 35..9035);
    sample.bytes
}

/// What is known of [`archive`] if it has lost `hole`.
fn known_around(hole: Range<u64>) -> [(Condition, Vec<Range<u64>>); 1] {
    [(Partial, vec![0..hole.start - 35, hole.end - 35..9000])]
}

#[test]
fn a_flaw_of_either_kind_is_a_hole() {
    for kind in [Unread, Suspect] {
        let source = Flawed::new(&archive(), &[flaw(1024, 512, kind)]);
        assert_eq!(known(&source.recover()), known_around(1024..1536));
        assert_eq!(nth(&quickly().open_bytes(source.bytes).unwrap(), 0).known(), []);
    }
}

#[test]
fn a_flaw_does_not_spoil_a_member_that_checks_out() {
    let source = Flawed { bytes: archive(), flaws: vec![flaw(1024, 512, Suspect)] };
    assert_eq!(conditions(&source.recover()), [Intact]);
}

#[test]
fn a_fragmented_file_has_the_flaws_of_its_own_clusters() {
    let Some(disk) = fragmented("A.ZIP", &archive()) else { return };
    // The archive starts in every second cluster, so this also covers one of another file.
    let flaws = [
        flaw(DATA + 2 * CLUSTER + 512, 512 + CLUSTER, Unread),
        flaw(DATA + 4 * CLUSTER, 512, Suspect),
    ];
    let image = Flawed::new(&disk.bytes(), &flaws);
    let file = image.file("A.ZIP");
    assert_eq!(file.flaws(0..u64::MAX), [flaw(1536, 512, Unread), flaw(2048, 512, Suspect)]);
    assert_eq!(file.flaws(2000..2100), [flaw(2000, 48, Unread), flaw(2048, 52, Suspect)]);
    assert_eq!(image.file("F1.1").flaws(0..u64::MAX), []);
    for recovery in [quickly().open_source(file).unwrap(), image.recover()] {
        assert_eq!(known(&recovery), known_around(1536..2560));
    }
}

#[test]
fn a_file_on_a_raw_cd_has_the_flaws_of_its_user_data() {
    let Some(bytes) = cd(&[("A.ZIP", archive())], &[]) else { return };
    let start = position(&bytes, b"PK\x03\x04") / 2048 * 2352;
    // The second sector, and then only the codes at the end of the third.
    let flaws = [flaw(start + 2352, 2352, Unread), flaw(start + 3 * 2352 - 288, 288, Suspect)];
    let image = Flawed::new(&raw_sectors(&bytes, 1, 2352), &flaws);
    let file = image.file("A.ZIP");
    assert_eq!(file.flaws(0..u64::MAX), [flaw(2048, 2048, Unread)]);
    for recovery in [quickly().open_source(file).unwrap(), image.recover()] {
        assert_eq!(known(&recovery), known_around(2048..4096));
    }
}

#[test]
fn a_set_has_the_flaws_of_its_disks_even_next_to_a_missing_one() {
    let members = [("FIRST", 65), ("LONG", 2500), ("LAST", 50)]
        .map(|(name, size)| Member::new(name, random(1, size)));
    // The data of `LONG` starts at byte 138 of the first disk.
    let [first, second, last] = disks(&members, 1000).try_into().unwrap();
    let first = Flawed::new(&first, &[flaw(900, 100, Unread)]);
    let (second, last) = (Flawed::new(&second, &[]), Flawed::new(&last, &[flaw(100, 50, Unread)]));

    let whole = quickly().open_disk_sources([first.clone(), second, last.clone()]).unwrap();
    assert_eq!(nth(&whole, 1).known(), [0..762, 862..1962, 2012..2500]);
    let without_second = quickly().open_disk_sources([first, last]).unwrap();
    assert_eq!(nth(&without_second, 1).known(), [0..762, 1862..1962, 2012..2500]);
}
