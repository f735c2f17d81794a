//! The speed of whole commands: listing, extracting, and a round trip by each experimental method.

use std::fs;
use std::io::Cursor;
use std::path::Path;
use std::process::Command;

use oldzip::Method;
use oldzip::write::{NewMember, WriteOptions, Writer};

use crate::corpus::{Corpus, WILD, take_files};
use crate::race::{Entrant, Races};
use crate::{Settings, content, outside, tree};

/// Of each of the three kinds of content that the experimental methods are given.
const SAMPLE_BYTES: usize = 4_000_000;

/// An archive of short stored members, 1,000 to a folder.
pub fn write_many_members(path: &Path, count: usize) {
    let mut writer = Writer::new(Vec::new(), WriteOptions::new().compression(Method::STORE));
    for number in 0..count {
        let member = NewMember::file(format!("DIR{}/F{number}.TXT", number / 1_000));
        writer.add(&member, Cursor::new(number.to_string())).unwrap();
    }
    fs::write(path, writer.finish().unwrap()).unwrap();
}

pub fn list(settings: &Settings, folder: &Path) {
    write_many_members(&folder.join("many.zip"), 100_000);
    let mut entrants = each_oldzip(settings, "list many.zip");
    for (name, program, arguments) in
        [("UnZip", "unzip", "-l many.zip"), ("7-Zip", "7zz", "l many.zip")]
    {
        entrants.extend(outside::peer(program).map(|_| Entrant::peer(name, program, arguments)));
    }
    Races::new(settings, folder, "Listing").run("100,000 members", &entrants);
}

/// Text, program code and runs, on one thread. Each build tests the archive that it created.
pub fn experimental(settings: &Settings, folder: &Path) {
    let samples = [
        ("text", content::text(1, SAMPLE_BYTES)),
        ("code", content::executable(2, SAMPLE_BYTES)),
        ("runs", content::runs(3, SAMPLE_BYTES, 1_000)),
    ];
    let oldzips = settings.oldzips();
    let mut races = Races::new(settings, folder, "12 MB");
    for method in Method::known().filter(|method| method.is_experimental()) {
        let mask = if method == Method::CHUNK7 { 0x7f } else { 0xff };
        for (name, sample) in &samples {
            let sample = Vec::from_iter(sample.iter().map(|byte| byte & mask));
            tree::write(folder, &format!("samples/{name}"), sample);
        }
        let method = method.name().unwrap();
        let (mut creating, mut testing) = (Vec::new(), Vec::new());
        for (number, oldzip) in oldzips.iter().enumerate() {
            let create = format!("create {number}.zip samples -m {method} --force-method -o");
            creating.push(Entrant::oldzip(oldzip, &format!("{create} -q --jobs 1")));
            testing.push(Entrant::oldzip(oldzip, &format!("test {number}.zip -q --jobs 1")));
        }
        races.run(&format!("Create with `{method}`"), &creating);
        races.run(&format!("Test `{method}`"), &testing);
    }
}

/// `cp` has the files ready, and so shows what the file system alone takes to write them.
pub fn extract(settings: &Settings, folder: &Path) {
    let Some(corpus) = Corpus::find() else { return };
    let (wild, oldzips) = (corpus.folder.join(WILD), settings.oldzips());
    let mut first = Command::new(&oldzips[0].path);
    first.args(["extract", "-q", "-d", "extracted"]).arg(&wild).current_dir(folder);
    assert!(first.status().unwrap().success());

    let is_done = || take_files(&folder.join("out"), corpus.wild().flat_map(|it| &it.files));
    let corner = format!("Extracting {} archives", corpus.wild().count());
    let mut races = Races::new(settings, folder, &corner);
    for (task, cores) in [("Two cores", "0,1"), ("One core", "0")] {
        let extracting = each_oldzip(settings, "extract -q -d out").into_iter();
        let copying = Entrant::peer("`cp -rp` of the result", "cp", "-rp extracted out");
        let entrants = extracting.map(|entrant| entrant.on(&wild)).chain([copying]);
        races.run_and_check(task, &Vec::from_iter(entrants.map(|it| it.pinned(cores))), is_done);
    }
}

fn each_oldzip(settings: &Settings, arguments: &str) -> Vec<Entrant> {
    settings.oldzips().iter().map(|oldzip| Entrant::oldzip(oldzip, arguments)).collect()
}
