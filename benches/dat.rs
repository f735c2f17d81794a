//! `verify` with a DAT of 200,000 files in 20,000 archives, beside `test` on those archives.
//!
//! It needs GNU `time`, and fails unless every set is found. The commands take turns, and the best
//! run of each counts. A further argument is another size of file. With `KEEP=FOLDER`, the inputs
//! are made there, and serve the next run too.

#[allow(dead_code)]
#[path = "../tests/it/support/content.rs"]
mod content;
#[allow(dead_code)]
#[path = "support/cost.rs"]
mod cost;

use std::fmt::Write;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::{env, fs};

use cost::Cost;
use md5::{Digest, Md5};
use oldzip::Crc32;
use oldzip::write::{NewMember, WriteOptions, Writer};
use sha1::Sha1;

const SETS: usize = 20_000;
const FILES_A_SET: usize = 10;
/// The mean sizes of a file. Small files are the hard case, as `test` has little to do for them.
const FILE_SIZES: [usize; 2] = [200, 4_000];
const RUNS: usize = 5;
const COMMANDS: [(&str, &[&str]); 3] = [
    ("test", &["test", "sets"]),
    ("verify, Logiqx XML", &["verify", "logiqx.dat", "sets"]),
    ("verify, clrmamepro text", &["verify", "clrmamepro.dat", "sets"]),
];

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Writes the archives, and a DAT in each syntax with the CRC, MD5 and SHA-1 of every file.
fn prepare(folder: &Path, mean_size: usize) -> std::fmt::Result {
    fs::create_dir_all(folder.join("sets")).unwrap();
    let mut xml = String::from("<?xml version=\"1.0\"?>\n<datafile>\n");
    let mut text = String::from("clrmamepro (\n\tname \"Benchmark\"\n)\n");
    let mut sizes = content::Rng(1);
    for set in 0..SETS {
        let title = format!("Game {set} ({})(Some Publisher) [Action]", 1981 + set % 19);
        writeln!(xml, "\t<game name=\"{title}\">\n\t\t<description>{title}</description>")?;
        writeln!(text, "game (\n\tname \"{title}\"\n\tdescription \"{title}\"")?;
        let mut writer = Writer::new(Vec::new(), WriteOptions::new());
        for number in 0..FILES_A_SET {
            let make = if number % 2 == 0 { content::text } else { content::executable };
            let size = mean_size / 2 + sizes.below(mean_size);
            let (name, file) =
                (format!("FILE{number}.DAT"), make((set * FILES_A_SET + number + 1) as u64, size));
            let (crc, md5, sha1) =
                (Crc32::of(&file), hex(&Md5::digest(&file)), hex(&Sha1::digest(&file)));
            writeln!(
                xml,
                "\t\t<rom name=\"{name}\" size=\"{size}\" crc=\"{crc}\" md5=\"{md5}\" sha1=\"{sha1}\"/>"
            )?;
            writeln!(text, "\trom ( name {name} size {size} crc {crc} md5 {md5} sha1 {sha1} )")?;
            writer.add(&NewMember::file(name), Cursor::new(file)).unwrap();
        }
        xml += "\t</game>\n";
        text += ")\n";
        fs::write(folder.join(format!("sets/{title}.zip")), writer.finish().unwrap()).unwrap();
    }
    fs::write(folder.join("logiqx.dat"), xml + "</datafile>\n").unwrap();
    fs::write(folder.join("clrmamepro.dat"), text).unwrap();
    Ok(())
}

fn measure(folder: &Path, arguments: &[&str]) -> Cost {
    let (cost, report) = cost::of_program(folder, arguments);
    let is_sound_set = |line: &&str| line.starts_with("ok ") || line.ends_with(": 10 ok");
    assert_eq!(report.lines().filter(is_sound_set).count(), SETS);
    cost
}

/// The least times, and the most memory.
fn best(first: Cost, second: Cost) -> Cost {
    Cost {
        processor_seconds: first.processor_seconds.min(second.processor_seconds),
        wall_seconds: first.wall_seconds.min(second.wall_seconds),
        megabytes: first.megabytes.max(second.megabytes),
    }
}

fn main() {
    // `cargo test --benches` runs this too, unoptimised.
    if !env::args().any(|argument| argument == "--bench") {
        return;
    }
    let scratch = tempfile::tempdir().unwrap();
    let top = env::var_os("KEEP").map_or_else(|| scratch.path().into(), PathBuf::from);
    let picked = Vec::from_iter(env::args().filter_map(|argument| argument.parse().ok()));
    for size in if picked.is_empty() { FILE_SIZES.into() } else { picked } {
        let folder = top.join(size.to_string());
        if !folder.join("clrmamepro.dat").exists() {
            prepare(&folder, size).unwrap();
        }
        let round = |_| COMMANDS.map(|(_, arguments)| measure(&folder, arguments));
        let rounds = Vec::from_iter((0..RUNS).map(round));
        let cost_of = |command: usize| rounds.iter().map(|it| it[command]).reduce(best).unwrap();
        let heading = format!("Files of about {size} bytes");
        println!("{heading:28}{:>16}{:>16}{:>9}", "Clock", "Processor", "Memory");
        for (command, (name, _)) in COMMANDS.iter().enumerate() {
            let (own, test) = (cost_of(command), cost_of(0));
            println!(
                "{name:28}{:7.2} s{:6.2}x{:7.2} s{:6.2}x{:6.0} MB",
                own.wall_seconds,
                own.wall_seconds / test.wall_seconds,
                own.processor_seconds,
                own.processor_seconds / test.processor_seconds,
                own.megabytes
            );
        }
    }
}
