//! Checking archives and folders against a DAT.

mod copying;
mod matching;
mod reading;
mod reports;

use oldzip::Crc32;
use oldzip::write::WriteOptions;
use sha1::{Digest, Sha1};

use super::scene::{Files, Scene, archive};
use crate::support::program::Run;

const A: &[u8] = b"the first file\r\n";
const B: &[u8] = b"the second file, which is longer\r\n";
const C: &[u8] = b"a third\r\n";
const BOTH: Files<'_> = &[("A.TXT", A), ("B.TXT", B)];

fn zip(members: Files<'_>) -> Vec<u8> {
    archive(members, WriteOptions::new())
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn sha1(content: &[u8]) -> String {
    hex(&Sha1::digest(content))
}

/// A rom in XML, with its size, CRC and SHA-1, and any `more` attributes.
fn rom(name: &str, content: &[u8], more: &str) -> String {
    let (size, crc, sha1) = (content.len(), Crc32::of(content), sha1(content));
    format!("<rom name=\"{name}\" size=\"{size}\" crc=\"{crc}\" sha1=\"{sha1}\" {more}/>\n")
}

fn game(name: &str, roms: Files<'_>) -> String {
    let roms = String::from_iter(roms.iter().map(|(name, content)| rom(name, content, "")));
    format!("<game name=\"{name}\">\n{roms}</game>\n")
}

/// With `ref.dat`, whose sets start on line 2.
fn scene(games: &str, files: Files<'_>) -> Scene {
    let scene = Scene::new(files);
    scene.write("ref.dat", format!("<datafile>\n{games}</datafile>\n"));
    scene
}

impl Scene {
    /// Checks `dir` against `ref.dat`. Each row is a record's status, set, name and file.
    #[track_caller]
    fn has_sets(&self, code: i32, rows: &[&str]) -> Run {
        self.has_sets_in("dir", code, rows)
    }

    /// `arguments` are the folder and any options.
    #[track_caller]
    fn has_sets_in(&self, arguments: &str, code: i32, rows: &[&str]) -> Run {
        let run = self.verify(&format!("ref.dat {arguments} --format jsonl")).exits(code);
        let row = |record: &serde_json::Value| {
            let fields = ["status", "set", "name", "file"].map(|it| record[it].as_str());
            let row = Vec::from_iter(fields.into_iter().flatten()).join(" ");
            row.replace('\\', "/").replace(" dir/", " ")
        };
        assert_eq!(Vec::from_iter(run.records().iter().map(row)), rows, "{}", run.stdout);
        run
    }
}
