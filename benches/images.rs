//! `oldzip test --images` on a full CD, beside `oldzip test` on the same files in a folder.
//!
//! It needs `genisoimage`, GNU `time` and 1.3 GB of temporary space, and fails if the image takes
//! over 1.2 times as long or 64 MB of memory. `OLDZIP` names another build of the program.

#[allow(dead_code)]
#[path = "../tests/it/support/content.rs"]
mod content;
#[path = "support/cost.rs"]
mod cost;

use std::io::Cursor;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::{env, fs};

use cost::Cost;
use oldzip::Method;
use oldzip::write::{NewMember, WriteOptions, Writer};

const CD_BYTES: usize = 650_000_000;
const ROUNDS: usize = 5;
const WORST_RATIO: f64 = 1.2;
const MOST_MEGABYTES: f64 = 64.0;

/// Like an archive on a shareware CD: a program and some texts.
fn archive(seed: u64, method: Method) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), WriteOptions::new().compression(method));
    let program = content::executable(seed, 30_000 * seed as usize);
    writer.add(&NewMember::file("RUN.EXE"), Cursor::new(program)).unwrap();
    for number in 1..=8 {
        let text = content::text(seed + number, 2_000 * number as usize);
        writer.add(&NewMember::file(format!("{number}.TXT")), Cursor::new(text)).unwrap();
    }
    writer.finish().unwrap()
}

/// Fills `folder` with archives, 100 to a folder, and a text beside every fourth. Returns how many.
fn fill(folder: &Path) -> usize {
    let methods = [Method::SHRINK, Method::IMPLODE, Method::DEFLATE, Method::DEFLATE];
    let archives: Vec<_> =
        (1..=8).zip(methods.into_iter().cycle()).map(|(seed, how)| archive(seed, how)).collect();
    let (text, mut bytes, mut count) = (content::text(1, 3_000), 0, 0);
    while bytes < CD_BYTES {
        let path = folder.join(format!("{:03}/{count:05}.ZIP", count / 100));
        let archive = &archives[count % archives.len()];
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, archive).unwrap();
        if count % 4 == 0 {
            fs::write(path.with_extension("TXT"), &text).unwrap();
        }
        (bytes, count) = (bytes + archive.len(), count + 1);
    }
    count
}

fn measure(folder: &Path, arguments: &[&str], archives: usize) -> Cost {
    let (cost, report) = cost::of_program(folder, arguments);
    assert_eq!(report.matches(": 9 ok").count(), archives);
    cost
}

/// The median times, and the most memory.
fn summarise(costs: &[Cost]) -> Cost {
    let sorted = |figure: fn(&Cost) -> f64| {
        let mut figures: Vec<f64> = costs.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures
    };
    Cost {
        processor_seconds: sorted(|cost| cost.processor_seconds)[costs.len() / 2],
        wall_seconds: sorted(|cost| cost.wall_seconds)[costs.len() / 2],
        megabytes: sorted(|cost| cost.megabytes)[costs.len() - 1],
    }
}

fn main() -> ExitCode {
    // `cargo test --benches` runs this too, unoptimised.
    if !env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let archives = fill(&folder.join("cd"));
    let mut genisoimage = Command::new("genisoimage");
    genisoimage.current_dir(folder).args(["-quiet", "-J", "-o", "cd.iso", "cd"]);
    assert!(genisoimage.status().expect("genisoimage is needed").success());

    let round = |_| {
        let [loose, image] = [&["test", "cd"][..], &["test", "--images", "cd.iso"]];
        (measure(folder, loose, archives), measure(folder, image, archives))
    };
    let (loose, image): (Vec<_>, Vec<_>) = (0..ROUNDS).map(round).unzip();
    let [loose, image] = [&loose, &image].map(|costs| summarise(costs));
    println!("{archives} archives, the median of {ROUNDS} runs that take turns");
    for (name, Cost { processor_seconds, wall_seconds, megabytes }) in
        [("folder", loose), ("image", image)]
    {
        println!(
            "{name:7}{processor_seconds:6.2} s processor{wall_seconds:7.2} s wall{megabytes:5.0} MB"
        );
    }
    let ratio = image.processor_seconds / loose.processor_seconds;
    println!("the image takes {ratio:.2} times the processor time of the folder");
    ExitCode::from(u8::from(ratio > WORST_RATIO || image.megabytes >= MOST_MEGABYTES))
}
