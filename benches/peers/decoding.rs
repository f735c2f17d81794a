//! The speed of decoding on one thread.
//!
//! A workload is every member of one method in the wild corpus, repeated to 64 MB of content. So the
//! streams are those of real encoders, and as small as real members are.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::process::Command;

use oldzip::{Archive, Entry, Method};

use crate::corpus::Corpus;
use crate::race::{Entrant, Races};
use crate::raw_zip::{self, Member};
use crate::{Settings, outside};

/// Makes this program test an archive with the `zip` crate, so that the crate is timed as a process too.
pub const ZIP_CRATE_FLAG: &str = "--test-with-zip-crate";

const WORKLOAD: &str = "workload.zip";
const WORKLOAD_BYTES: u64 = 64_000_000;
/// The flags that tell a method's variant (APPNOTE 4.4.4).
const VARIANT_FLAGS: u16 = 0b110;

const FAMILIES: [(&str, &[Method]); 4] = [
    ("Shrink", &[Method::SHRINK]),
    ("Reduce", &[Method::REDUCE1, Method::REDUCE2, Method::REDUCE3, Method::REDUCE4]),
    ("Implode", &[Method::IMPLODE]),
    ("Deflate", &[Method::DEFLATE]),
];

pub fn beside_other_tools(settings: &Settings, folder: &Path) {
    let Some(corpus) = Corpus::find() else { return };
    let mut entrants = oldzips(settings);
    for (name, program, arguments) in [("UnZip", "unzip", "-tqq"), ("7-Zip", "7zz", "t -mmt1")] {
        let entrant = Entrant::peer(name, program, arguments).on(WORKLOAD.as_ref());
        entrants.extend(outside::peer(program).map(|_| entrant));
    }
    let this = std::env::current_exe().unwrap();
    entrants.push(Entrant::peer("`zip` crate", this, ZIP_CRATE_FLAG).on(WORKLOAD.as_ref()));
    let mut races = Races::new(settings, folder, "Testing 64 MB");
    for (family, methods) in FAMILIES {
        write_workload(&corpus, methods, folder);
        races.run(family, &entrants);
    }
}

pub fn beside_libdeflate(settings: &Settings, folder: &Path) {
    let Some(corpus) = Corpus::find() else { return };
    fs::write(folder.join("test.c"), include_str!("libdeflate.c")).unwrap();
    let mut compiler = Command::new("cc");
    compiler.args(["-O2", "-o", "test", "test.c", "-ldeflate"]).current_dir(folder);
    if !compiler.output().is_ok_and(|output| output.status.success()) {
        return eprintln!("SKIPPED libdeflate: no cc, or no libdeflate to compile against");
    }
    write_workload(&corpus, &[Method::DEFLATE], folder);
    let mut entrants = oldzips(settings);
    entrants.push(Entrant::peer("libdeflate", folder.join("test"), WORKLOAD));
    Races::new(settings, folder, "Testing 64 MB").run("Deflate", &entrants);
}

/// Reads every member to its end, where the crate checks the CRC. Panics if one fails.
pub fn test_with_zip_crate(path: &Path) {
    let mut archive = zip::ZipArchive::new(BufReader::new(File::open(path).unwrap())).unwrap();
    for index in 0..archive.len() {
        io::copy(&mut archive.by_index(index).unwrap(), &mut io::sink()).unwrap();
    }
}

fn oldzips(settings: &Settings) -> Vec<Entrant> {
    let test = |oldzip| Entrant::oldzip(oldzip, "test -q --jobs 1").on(WORKLOAD.as_ref());
    settings.oldzips().iter().map(test).collect()
}

/// The members are numbered, since the `zip` crate reads only one of several with the same name.
fn write_workload(corpus: &Corpus, methods: &[Method], folder: &Path) {
    let is_wanted = |entry: &&Entry| {
        methods.contains(&entry.method()) && entry.size() > 0 && entry.cipher().is_none()
    };
    let mut originals = Vec::new();
    for specimen in corpus.wild() {
        let archive = Archive::open(&specimen.path).unwrap();
        originals.extend(archive.entries().iter().filter(is_wanted).map(|it| copy(&archive, it)));
    }
    assert!(!originals.is_empty(), "the corpus has no member of {methods:?}");
    let (mut members, mut bytes) = (Vec::new(), 0);
    while bytes < WORKLOAD_BYTES {
        let (number, original) = (members.len(), &originals[members.len() % originals.len()]);
        bytes += u64::from(original.central.size);
        members.push(original.clone().both(|header| header.name = number.to_string().into()));
    }
    raw_zip::save(folder, WORKLOAD, &members);
}

/// A member with the stream of `entry`, and no more in its headers than decoding needs.
fn copy(archive: &Archive, entry: &Entry) -> Member {
    let mut member = Member::new("", "").both(|header| {
        header.flags = entry.flags() & VARIANT_FLAGS;
        header.method = entry.method().number();
        header.crc = entry.crc32().unwrap().into();
        header.compressed_size = entry.compressed_size().try_into().unwrap();
        header.size = entry.size().try_into().unwrap();
    });
    archive.raw_reader(entry).unwrap().read_to_end(&mut member.data).unwrap();
    member
}
