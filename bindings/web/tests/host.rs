//! The crate's logic, and the library with the page's features, on the host.

use std::io::Cursor;
use std::sync::Arc;

use oldzip::walk::Node;
use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{Archive, Crc32, Method};
use oldzip_web::{
    Cause, Cell, Grade, Kind, Listing, Mode, Opening, Region, Row, Verdict, fits, is_archive,
    with_grades, with_mapfile,
};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn file(name: &str, bytes: impl Into<Vec<u8>>) -> Node {
    Node::held(name, Arc::new(bytes.into()))
}

fn reading(bytes: Vec<u8>) -> Opening {
    Opening { files: vec![file("A.ZIP", bytes)], ..Opening::default() }
}

fn repairing(bytes: Vec<u8>) -> Opening {
    Opening { mode: Mode::Repair, ..reading(bytes) }
}

fn mapped(opening: Opening, map: String) -> Opening {
    let files = vec![with_mapfile(&opening.files[0], &file("A.MAP", map)).unwrap()];
    Opening { files, ..opening }
}

fn rows(listing: &dyn Listing) -> Vec<Row> {
    (0..).map_while(|index| listing.row(index)).collect()
}

fn verdicts(listing: &dyn Listing) -> Vec<Verdict> {
    (0..listing.summary().count).map(|index| listing.check(index).unwrap().verdict).collect()
}

fn regions(map: &[Cell]) -> Vec<Region> {
    let mut regions: Vec<_> = map.iter().map(|cell| cell.region).collect();
    regions.dedup();
    regions
}

fn grades(listing: &dyn Listing, index: usize) -> Vec<Grade> {
    listing.partial(index).unwrap().stretches().map(|(_, grade)| grade).collect()
}

fn stored(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), WriteOptions::new().compression(Method::STORE));
    for (name, content) in members {
        writer.add(&NewMember::file(*name), Cursor::new(content)).unwrap();
    }
    writer.finish().unwrap()
}

/// The sample with a bit flipped in its first member, and cut short within its last.
fn damaged_sample() -> Vec<u8> {
    let mut bytes = fixture("sample.zip");
    bytes[200] ^= 4;
    bytes.truncate(1400);
    bytes
}

#[test]
fn every_method_and_cipher_of_the_page_gives_its_content() {
    let later = ["aes256", "bzip2", "deflate64", "lzma", "ppmd", "xz", "zipcrypto", "zstd"];
    let contents = later.map(|name| {
        let opening = reading(fixture(&format!("foreign/{name}.zip")));
        let listing = Opening { passwords: vec!["sesame".into()], ..opening }.open().unwrap();
        assert_eq!(verdicts(&*listing), [Verdict::Ok], "{name}");
        listing.head(0, 1 << 20).unwrap()
    });
    assert!(contents.iter().all(|content| content.len() == 6000 && *content == contents[0]));
}

#[test]
fn a_repacked_archive_has_the_same_content_in_common_methods() {
    let listing = reading(fixture("sample.zip")).open().unwrap();
    let mut output = Vec::new();
    assert_eq!(listing.repack(&mut output).unwrap().written, 5);
    let new = Archive::from_bytes(output).unwrap();
    for (entry, row) in new.entries().iter().zip(rows(&*listing)) {
        assert!([Method::STORE, Method::DEFLATE].contains(&entry.method()));
        assert_eq!(Crc32::of(&new.read(entry).unwrap()).to_string(), row.crc);
    }
}

#[test]
fn a_head_stops_early_but_a_whole_member_is_checked() {
    let mut bytes = stored(&[("A", b"0123456789")]);
    assert_eq!(reading(bytes.clone()).open().unwrap().head(0, 4).unwrap(), b"0123");
    let at = bytes.windows(3).position(|it| it == b"789").unwrap();
    bytes[at] = b'x';
    let listing = reading(bytes).open().unwrap();
    assert_eq!(listing.head(0, 11).unwrap_err().cause, Cause::Damage);
    assert_eq!(verdicts(&*listing), [Verdict::Damaged]);
    assert_eq!(listing.head(1, 4).unwrap_err().message, "there is no row 1");
}

#[test]
fn failures_say_what_to_do_next() {
    let cause = |opening: Opening| opening.open().err().unwrap().cause;
    assert_eq!(cause(reading(damaged_sample())), Cause::Damage);
    assert_eq!(cause(repairing(b"Dear Sir".to_vec())), Cause::NotArchive);
    assert_eq!(cause(reading([&b"Rar!\x1a\x07\0"[..], &[0; 99]].concat())), Cause::Foreign);
    let (archive, mapfile) = (file("A.ZIP", damaged_sample()), file("A.MAP", "0 +\nnonsense\n"));
    assert_eq!(with_mapfile(&archive, &mapfile).unwrap_err().cause, Cause::Mapfile);
}

#[test]
fn several_files_each_get_their_worst_verdict() {
    let files = vec![
        file("A.ZIP", fixture("sample.zip")),
        file("A.ZIP", damaged_sample()),
        file("LOCKED.ZIP", fixture("zipcrypto.zip")),
        file("NOTES.TXT", "notes"),
    ];
    let opening = Opening { files, ..Opening::default() };
    let listing = opening.clone().open().unwrap();
    assert_eq!(listing.summary().kind, Kind::Files);
    assert_eq!(
        verdicts(&*listing),
        [Verdict::Ok, Verdict::Damaged, Verdict::Locked, Verdict::Plain]
    );
    // Files of one name, as from two folders, stay apart.
    let open = |row| Opening { chosen: listing.files_of(row).pop(), ..opening.clone() }.open();
    assert_eq!(open(0).unwrap().summary().count, 5);
    assert_eq!(open(1).err().unwrap().cause, Cause::Damage);
}

#[test]
fn siblings_are_the_parts_of_a_set_in_one_folder() {
    let names = ["X/SET.Z01", "X/SET.TXT", "Y/SET.Z02", "X/set.zip"];
    let listing = reading(stored(&names.map(|name| (name, &b""[..])))).open().unwrap();
    assert_eq!(listing.siblings(0), [3]);
    assert!(listing.siblings(1).is_empty());
}

#[test]
fn the_start_of_an_archive_is_enough_to_know_it() {
    assert!(is_archive(fixture("sample.zip")[..600].to_vec()));
    assert!(!is_archive(b"PK is short for Phil Katz".to_vec()));
}

#[test]
fn a_recovery_is_mapped_and_explained() {
    use Region::{Intact, Lost, Partial, Repaired};
    let listing = repairing(damaged_sample()).open().unwrap();
    let report = listing.summary().report.unwrap();
    assert_eq!(
        report.headline,
        "5 members: 3 intact, 1 repaired, 1 partial. Others may be missing"
    );
    let story = [
        "The file was cut short, within a member.",
        "The directory is missing or damaged, so there may have been more members.",
        "Bytes missing: 1 member, 0 back.",
        "Flipped bit: 1 member, 1 back.",
        "Choose the row of a partial member to see which of its bytes are known.",
        "Add another copy to fill the gaps, even one that is damaged elsewhere.",
    ];
    assert_eq!(report.story, story);
    assert_eq!(regions(&report.map), [Repaired, Intact, Partial, Lost]);
    // The sample's last member ended where its directory began.
    let end = fixture("sample.zip").windows(4).position(|it| it == b"PK\x01\x02").unwrap() as u64;
    assert_eq!(report.map.last().map(|cell| (cell.end, cell.member)), Some((end, Some(4))));

    let partial = listing.partial(4).unwrap();
    let known = partial.ranges(Grade::Known).next().unwrap().end;
    let whole = reading(fixture("sample.zip")).open().unwrap().head(4, known as usize).unwrap();
    assert_eq!(listing.head(4, known as usize).unwrap(), whole);
    assert_eq!(listing.check(4).unwrap().known_percent, Some((100 * known / 1225) as u8));
    assert_eq!(grades(&*listing, 4), [Grade::Known, Grade::Lost]);
    assert!(listing.partial(0).is_none());
}

#[test]
fn salvage_makes_no_repair_and_vouches_for_nothing() {
    let listing = Opening { mode: Mode::Salvage, ..reading(damaged_sample()) }.open().unwrap();
    let check = listing.check(0).unwrap();
    assert_eq!((check.verdict, check.known_percent), (Verdict::Partial, None));
    assert!(!grades(&*listing, 0).contains(&Grade::Known));
}

#[test]
fn a_hole_from_a_mapfile_shows_on_both_maps() {
    let content: Vec<u8> = (0..4096_u32).map(|at| (at * at / 7) as u8).collect();
    let mut bytes = stored(&[("A", &content)]);
    bytes[1024..1536].reverse();
    let map = format!("0 +\n0 1024 +\n1024 512 -\n1536 {} +\n", bytes.len() - 1536);
    let listing = mapped(repairing(bytes), map).open().unwrap();
    let map = listing.summary().report.unwrap().map;
    assert_eq!(regions(&map), [Region::Partial, Region::Lost, Region::Partial, Region::Other]);
    assert_eq!(listing.check(0).unwrap().known_percent, Some(87));
    assert_eq!(grades(&*listing, 0), [Grade::Known, Grade::Lost, Grade::Known]);
}

#[test]
fn noise_that_nothing_marks_shows_on_both_maps() {
    let lines = (0..4000_u32).map(|at| format!("{} of {}\n", at * at % 977, at * 7 % 131));
    let mut writer = Writer::new(Vec::new(), WriteOptions::new().compression(Method::DEFLATE));
    writer.add(&NewMember::file("A"), Cursor::new(String::from_iter(lines))).unwrap();
    let mut bytes = writer.finish().unwrap();
    bytes[4096..4608].reverse();
    let listing = repairing(bytes).open().unwrap();
    let map = listing.summary().report.unwrap().map;
    let lost = Vec::from_iter(map.iter().filter(|cell| cell.region == Region::Lost));
    let [first, .., last] = lost[..] else { panic!("{map:?}") };
    assert!((first.start..first.end).contains(&4096) && (last.start..last.end).contains(&4607));
    assert!(listing.check(0).unwrap().detail.contains("noise at file offsets 4,096-4,607"));
    let in_member = grades(&*listing, 0);
    assert!(in_member[0] == Grade::Known && in_member.contains(&Grade::Lost), "{in_member:?}");
}

#[test]
fn another_copy_completes_a_recovery() {
    let copies = vec![file("COPY.ZIP", fixture("sample.zip"))];
    let listing = Opening { copies, ..repairing(damaged_sample()) }.open().unwrap();
    assert_eq!(listing.summary().report.unwrap().headline, "5 members: 3 intact, 2 repaired");
    assert!(listing.check(4).unwrap().detail.ends_with("DISKS.TXT in COPY.ZIP"));
    let mut output = Vec::new();
    assert_eq!(listing.repack(&mut output).unwrap().written, 5);
}

/// A floppy of 160 KB as DOS 1 wrote it, with each file on one cluster of 512 bytes after another.
fn floppy(files: &[(&[u8; 11], &[u8])]) -> Vec<u8> {
    let (mut image, mut cluster) = (vec![0; 160 << 10], 2);
    let mut table = vec![0xffe_u16, 0xfff];
    for (entry, (name, content)) in (1536..).step_by(32).zip(files) {
        image[entry..][..11].copy_from_slice(*name);
        image[entry + 26..][..2].copy_from_slice(&(cluster as u16).to_le_bytes());
        image[entry + 28..][..4].copy_from_slice(&(content.len() as u32).to_le_bytes());
        image[FLOPPY_DATA + (cluster - 2) * 512..][..content.len()].copy_from_slice(content);
        let end = cluster + content.len().div_ceil(512);
        table.extend((cluster + 1..end).map(|next| next as u16).chain([0xfff]));
        cluster = end;
    }
    table.push(0);
    for (number, pair) in table.chunks_exact(2).enumerate() {
        let bytes = (u32::from(pair[0]) | u32::from(pair[1]) << 12).to_le_bytes();
        for start in [512, 1024] {
            image[start + 3 * number..][..3].copy_from_slice(&bytes[..3]);
        }
    }
    image
}

const FLOPPY_DATA: usize = 3584;

#[test]
fn a_loose_file_on_a_bad_sector_is_partial_and_stays_out_of_a_new_archive() {
    let image = floppy(&[(b"A       TXT", &[b'a'; 2048]), (b"B       TXT", b"sound")]);
    let (bad, after) = (FLOPPY_DATA + 512, FLOPPY_DATA + 1024);
    let map = format!("0 +\n0 {bad} +\n{bad} 512 -\n{after} {} +\n", image.len() - after);
    assert_eq!(verdicts(&*reading(image.clone()).open().unwrap()), [Verdict::Plain; 2]);

    let listing = mapped(reading(image), map).open().unwrap();
    assert_eq!(verdicts(&*listing), [Verdict::Partial, Verdict::Plain]);
    let check = listing.check(0).unwrap();
    assert_eq!(check.known_percent, Some(75));
    assert!(check.detail.contains("bad sectors"), "{}", check.detail);
    assert_eq!(
        Vec::from_iter(listing.partial(0).unwrap().ranges(Grade::Known)),
        [0..512, 1024..2048]
    );
    let saved = listing.head(0, 9999).unwrap();
    assert_eq!(saved, [&[b'a'; 512][..], &[0; 512], &[b'a'; 1024]].concat());
    let repacked = listing.repack(&mut Vec::new()).unwrap();
    assert_eq!((repacked.written, repacked.failures.len()), (1, 1));
}

#[test]
fn a_byte_of_a_partial_image_gets_no_better_grade_in_a_file_on_it() {
    let image = floppy(&[(b"A       TXT", &[b'a'; 2048])]);
    let ends = [FLOPPY_DATA + 512, FLOPPY_DATA + 1024, FLOPPY_DATA + 1536, image.len()];
    let partial =
        format!(r#"{{"ends": {ends:?}, "grades": ["known", "doubtful", "lost", "known"]}}"#);
    let opening = reading(image);
    let graded = with_grades(&opening.files[0], &serde_json::from_str(&partial).unwrap()).unwrap();
    let listing = Opening { files: vec![graded], ..opening }.open().unwrap();
    assert_eq!(grades(&*listing, 0), [Grade::Known, Grade::Doubtful, Grade::Lost, Grade::Known]);
}

#[test]
fn the_unread_bytes_of_a_cross_linked_file_are_lost() {
    let mut image = floppy(&[(b"A       TXT", &[b'a'; 2048]), (b"B       TXT", &[b'b'; 2048])]);
    // B starts at A's first cluster.
    let entry = image.windows(11).position(|name| name == b"B       TXT").unwrap();
    image[entry + 26] = 2;
    let (bad, after) = (FLOPPY_DATA + 512, FLOPPY_DATA + 1024);
    let map = format!("0 +\n0 {bad} +\n{bad} 512 -\n{after} {} +\n", image.len() - after);
    let listing = mapped(reading(image), map).open().unwrap();
    assert_eq!(grades(&*listing, 0), [Grade::Doubtful, Grade::Lost, Grade::Doubtful]);
}

#[test]
fn a_mapfile_goes_to_its_namesake_or_to_the_only_file_that_it_fits() {
    let owners = |files: &[(&str, usize)], maps: &[&str]| {
        let files = Vec::from_iter(files.iter().map(|(name, size)| file(name, vec![0; *size])));
        let maps = Vec::from_iter(maps.iter().map(|name| file(name, "0 +\n0 1024 +\n")));
        Vec::from_iter(fits(&files, &maps).unwrap().iter().map(|fit| fit.owner))
    };
    let alike = [("a.img", 1024), ("b.img", 1024)];
    assert_eq!(owners(&alike, &["B.MAP", "a.img.log", "a.map"]), [Some(1), Some(0), None]);
    assert_eq!(owners(&alike, &["rescue.map"]), [None]);
    let unlike = [("a.img", 512), ("b.img", 1024)];
    assert_eq!(owners(&unlike, &["rescue.map"]), [Some(1)]);
    assert_eq!(owners(&unlike, &["a.map"]), [None]);
}

#[test]
fn a_copy_may_have_the_name_of_the_damaged_file() {
    let copies = vec![file("A.ZIP", fixture("sample.zip"))];
    let listing = Opening { copies, ..repairing(damaged_sample()) }.open().unwrap();
    assert!(listing.summary().report.unwrap().is_complete);
}
