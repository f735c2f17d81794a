//! The time and peak memory of one run on a very large member, collection or directory.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use crate::commands::write_many_members;
use crate::cost::Cost;
use crate::{Oldzip, Settings, content, cost, markdown, tree};

pub fn print(settings: &Settings, folder: &Path) {
    let oldzips = settings.oldzips();
    markdown::heading("Time and peak memory", oldzips.iter().map(|oldzip| &oldzip.name));
    let row = |task: &str, arguments: &str| {
        let costs = oldzips.iter().map(|oldzip| measure(oldzip, arguments, folder));
        markdown::row(task, costs.map(|cost| cell(cost, settings)));
    };

    let megabyte = [content::text(1, 500_000), content::executable(2, 500_000)].concat();
    let mut large = File::create(folder.join("large")).unwrap();
    (0..1_000).for_each(|_| large.write_all(&megabyte).unwrap());
    row("Create an Implode member of 1 GB", "create large.zip large -m implode -o");
    fs::remove_file(folder.join("large")).unwrap();
    row("Extract it", "extract large.zip -d out");

    let sample = include_bytes!("../../fixtures/sample.zip");
    for number in 0..100_000 {
        let name = format!("all/{}/{}/{number}.ZIP", number / 10_000, number / 500);
        tree::write(folder, &name, sample);
    }
    row("Test 10,000 small archives", "test all/0");
    row("Test 100,000", "test all");

    write_many_members(&folder.join("many.zip"), 1_000_000);
    row("Test one archive of 1,000,000 members", "test many.zip");
}

fn measure(oldzip: &Oldzip, arguments: &str, folder: &Path) -> Cost {
    // `cost` accepts the exit code 1, with which oldzip says that a member failed. Here no run may fail.
    let shell = ["-c", r#""$@" || exit 2"#, "sh", oldzip.path.to_str().unwrap()];
    let words = Vec::from_iter(shell.into_iter().chain(arguments.split(' ')).chain(["-q"]));
    let (cost, _) = cost::of_command(folder, Path::new("sh"), &words);
    if folder.join("out").exists() {
        fs::remove_dir_all(folder.join("out")).unwrap();
    }
    cost
}

fn cell(cost: Cost, settings: &Settings) -> String {
    let seconds = if settings.processor_time { cost.processor_seconds } else { cost.wall_seconds };
    format!("{seconds:.1} s, {:.0} MB", cost.megabytes)
}
