//! The files that snapshots and examples name. Each is made only where it is named.

use std::fs;
use std::path::Path;

use oldzip::{Archive, Method};

use super::checkout;
use crate::images::make::{DATA, cd, floppy, patched, position};
use crate::support::content::{executable, text};
use crate::support::raw_zip::{Member, disks, zip};
use crate::support::tree;

/// What may be copied from the checkout.
const FROM_CHECKOUT: [&str; 4] = ["fixtures", "docs", "README.md", "LICENSE-APACHE"];
const SECTOR: usize = 512;
/// The byte that formatting leaves on a floppy.
const FILLER: u8 = 0xf6;
/// On the floppy, the start of a sector in the middle of the archive.
const BAD_SECTOR: usize = DATA + 2 * SECTOR;

/// Makes the file or folder `name` in `folder`. Any other word of a command line makes nothing.
/// Gives `None` if it takes a peer tool that is missing.
pub fn make(folder: &Path, name: &str) -> Option<()> {
    let file = |content: Vec<u8>| tree::write(folder, name, content);
    let files = |files: &[(&str, Vec<u8>)]| {
        files.iter().for_each(|(path, content)| tree::write(&folder.join(name), path, content));
    };
    match name {
        "GAME.ZIP" | "OLD.ZIP" => file(sample()),
        "A.ZIP" => file(zip(&members())),
        "BROKEN.ZIP" => file(cut(&flipped(&sample()))),
        "FLIPPED.ZIP" => file(flipped(&sample())),
        "OTHER.ZIP" => file(overwritten(&sample())),
        "ODD.ZIP" => file(zip(&odd_members())),
        "NESTED.ZIP" => file(zip(&[Member::new("GAME.ZIP", sample())])),
        "GAME.ARJ" => file([b"\x60\xea\x22\0\x1e\x06\x01\0\x10\0\x02", &[0; 99][..]].concat()),
        "FILE" | "README.TXT" => file(text(1, 3000)),
        "DIR" => files(&loose_files()),
        "FOUND.000" => files(&found_files()),
        "games.dat" => file(dat()),
        "games" => files(&games()),
        "media/cdrom" => files(&sound_archives()),
        "uploads" => files(&damaged_archives()),
        "disk1/A.ZIP" => file(disk(0)),
        "disk2/A.ZIP" => file(disk(1)),
        "disk1.img" => file(floppy(&[("A.ZIP", disk(0))])?),
        "disk2.img" => file(floppy(&[("A.ZIP", disk(1))])?),
        "cd.iso" => file(cd(&sound_archives(), &[])?),
        "floppy.img" | "read2.img" => file(game_floppy()?),
        "floppy.map" => file(mapfile('+')),
        "read1.img" => file(patched(&game_floppy()?, BAD_SECTOR, &[0; SECTOR])),
        "read1.map" => file(mapfile('-')),
        _ if FROM_CHECKOUT.iter().any(|top| Path::new(name).starts_with(top)) => copy(folder, name),
        _ => {}
    }
    Some(())
}

fn copy(folder: &Path, name: &str) {
    for entry in walkdir::WalkDir::new(checkout().join(name)) {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            let relative = path.strip_prefix(checkout()).unwrap();
            tree::write(folder, relative.to_str().unwrap(), fs::read(&path).unwrap());
        }
    }
}

fn sample() -> Vec<u8> {
    fs::read(checkout().join("fixtures/sample.zip")).unwrap()
}

/// The content of one of the sample's members.
fn content(name: &str) -> Vec<u8> {
    let archive = Archive::from_bytes(sample()).unwrap();
    archive.read(archive.entry(name).unwrap()).unwrap()
}

/// Where the data starts, for a member without an extra field.
fn data_of(archive: &[u8], name: &str) -> usize {
    position(archive, name.as_bytes()) + name.len()
}

/// With one wrong bit in `README.TXT`.
fn flipped(archive: &[u8]) -> Vec<u8> {
    let at = data_of(archive, "README.TXT") + 200;
    patched(archive, at, &[archive[at] ^ 1 << 2])
}

/// With too many wrong bytes in `FILE_ID.DIZ` for a repair.
fn overwritten(archive: &[u8]) -> Vec<u8> {
    patched(archive, data_of(archive, "FILE_ID.DIZ") + 40, b"line noise")
}

/// Without the directory and the end of the last member.
fn cut(archive: &[u8]) -> Vec<u8> {
    archive[..position(archive, b"PK\x01\x02") - 25].into()
}

fn loose_files() -> [(&'static str, Vec<u8>); 3] {
    [("README.TXT", text(1, 3000)), ("MANUAL.DOC", text(2, 2000)), ("NAME", text(3, 100))]
}

fn members() -> [Member; 3] {
    loose_files().map(|(name, content)| Member::packed(name, content, Method::SHRINK))
}

/// Members that cannot be extracted under their own names.
fn odd_members() -> [Member; 3] {
    ["../UP.TXT", "TWICE.TXT", "TWICE.TXT"].map(|name| Member::new(name, "text"))
}

/// One of the two disks of a set.
fn disk(index: usize) -> Vec<u8> {
    disks(&members(), 2000).swap_remove(index)
}

/// What a disk checker left of the sample's files.
fn found_files() -> [(&'static str, Vec<u8>); 4] {
    let mut unix_text = content("README.TXT");
    unix_text.retain(|&byte| byte != b'\r');
    let mut cluster = content("DOCS/METHODS.TXT");
    cluster.resize(4096, FILLER);
    [
        ("README.TXT", unix_text),
        ("FILE_ID.DIZ", content("FILE_ID.DIZ")),
        ("FILE0001.CHK", cluster),
        ("FILE0002.CHK", executable(1, 4096)),
    ]
}

fn games() -> [(&'static str, Vec<u8>); 4] {
    [
        ("Sample.zip", zip(&[Member::new("FILE_ID.DIZ", content("FILE_ID.DIZ"))])),
        ("A.ZIP", zip(&members())),
        ("Chess/FILE0001.CHK", text(6, 500)),
        ("INDEX.TXT", text(4, 100)),
    ]
}

/// What `games` should be.
fn dat() -> Vec<u8> {
    let set = |name: &str, files: &[(&str, Vec<u8>)]| {
        let roms = files.iter().map(|(name, content)| {
            format!(
                "rom ( name {name} size {} crc {} )\n",
                content.len(),
                oldzip::Crc32::of(content)
            )
        });
        format!("game (\nname {name}\n{})\n", String::from_iter(roms))
    };
    let sets = [
        set("Sample", &[("FILE_ID.DIZ", content("FILE_ID.DIZ"))]),
        set("Notes", &loose_files()),
        set("Chess", &[("CHESS.DOC", text(6, 500)), ("CHESS.EXE", executable(2, 900))]),
        set("Golf", &[("GOLF.DOC", text(7, 500)), ("GOLF.EXE", executable(3, 900))]),
    ];
    sets.concat().into()
}

fn sound_archives() -> [(&'static str, Vec<u8>); 3] {
    [("GAMES/A.ZIP", zip(&members())), ("GAME.ZIP", sample()), ("INDEX.TXT", text(4, 100))]
}

fn damaged_archives() -> [(&'static str, Vec<u8>); 4] {
    let last = Member::packed("LAST.TXT", text(5, 2000), Method::SHRINK);
    [
        ("A.ZIP", zip(&members())),
        ("CUT.ZIP", cut(&zip(&[last]))),
        ("FLIPPED.ZIP", flipped(&sample())),
        ("NOISY.ZIP", overwritten(&sample())),
    ]
}

/// A floppy with the sample, and then the sample's files.
fn game_floppy() -> Option<Vec<u8>> {
    let names = ["README.TXT", "FILE_ID.DIZ", "DOCS/METHODS.TXT", "DOCS/DISKS.TXT"];
    let mut files = vec![("GAME.ZIP", sample())];
    files.extend(names.map(|name| (name, content(name))));
    floppy(&files)
}

/// A ddrescue mapfile of the floppy, which gives `BAD_SECTOR` this status.
fn mapfile(status: char) -> Vec<u8> {
    let after = BAD_SECTOR + SECTOR;
    let rest = 360 * 1024 - after;
    format!("0 + 1\n0 {BAD_SECTOR} +\n{BAD_SECTOR} {SECTOR} {status}\n{after} {rest} +\n").into()
}
