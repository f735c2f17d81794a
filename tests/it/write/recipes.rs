//! How each archive in `fixtures/` and `samples/` is made. `examples/fixtures.rs` writes them;
//! tests read them.

use std::io::Cursor;

use oldzip::codec::{Compression, ImplodeVariant, ShrinkWidth};
use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{DosDateTime, Method};

use super::content;

pub const PASSWORD: &str = "sesame";

/// A member's name and content.
pub type File = (&'static str, Vec<u8>);

pub struct Recipe {
    /// Below `fixtures/`.
    pub path: String,
    pub compression: Compression,
    pub is_encrypted: bool,
    pub files: Vec<File>,
}

impl Recipe {
    fn new(path: impl Into<String>, compression: impl Into<Compression>, files: Vec<File>) -> Self {
        Self { path: path.into(), compression: compression.into(), is_encrypted: false, files }
    }

    pub fn build(&self) -> Vec<u8> {
        let options = WriteOptions::new().compression(self.compression).force_method(true);
        let options = if self.is_encrypted { options.password(PASSWORD) } else { options };
        let mut writer = Writer::new(Vec::new(), options);
        for (name, content) in &self.files {
            writer.add(&NewMember::file(*name).modified(date(15)), Cursor::new(content)).unwrap();
        }
        writer.finish().unwrap()
    }
}

fn date(day: u8) -> DosDateTime {
    DosDateTime::new(1990, 3, day, 12, 30, 0).unwrap()
}

fn files(size: usize) -> Vec<File> {
    vec![("TEXT.TXT", content::text(1, size)), ("PROGRAM.BIN", content::executable(2, size))]
}

/// One archive for each standard method and variant.
pub fn variants() -> Vec<Recipe> {
    let shrink = |width| Compression::from(Method::SHRINK).shrink_width(width);
    let implode = |variant| Compression::from(Method::IMPLODE).implode_variant(variant);
    // Longer than any window, and for Shrink long enough to fill the table more than once.
    let mut recipes = vec![
        Recipe::new("store.zip", Method::STORE, files(1_000)),
        Recipe::new("shrink-12.zip", shrink(ShrinkWidth::Twelve), files(24_000)),
        Recipe::new("shrink-13.zip", shrink(ShrinkWidth::Thirteen), files(48_000)),
        Recipe {
            is_encrypted: true,
            ..Recipe::new("zipcrypto.zip", Method::IMPLODE, files(3_000))
        },
    ];
    let by_name =
        [Method::REDUCE1, Method::REDUCE2, Method::REDUCE3, Method::REDUCE4, Method::DEFLATE];
    recipes
        .extend(by_name.map(|method| Recipe::new(format!("{method}.zip"), method, files(10_000))));
    recipes.extend(
        [
            ("raw-4k", ImplodeVariant::Raw4k),
            ("raw-8k", ImplodeVariant::Raw8k),
            ("coded-4k", ImplodeVariant::Coded4k),
            ("coded-8k", ImplodeVariant::Coded8k),
            ("raw-8k-pkzip101", ImplodeVariant::Raw8kPkzip101),
            ("coded-4k-pkzip101", ImplodeVariant::Coded4kPkzip101),
        ]
        .map(|(name, variant)| {
            Recipe::new(format!("implode-{name}.zip"), implode(variant), files(10_000))
        }),
    );
    recipes
}

/// One archive for each method that can be written. This content must never change.
pub fn golden() -> Vec<Recipe> {
    let recipe = |method| {
        let mut files = vec![
            ("TEXT.TXT", content::text(3, 3_000)),
            ("RUNS.DAT", content::runs(4, 3_000, 600)),
            ("EMPTY", Vec::new()),
        ];
        if method != Method::CHUNK7 {
            files.push(("PROGRAM.BIN", content::executable(5, 2_000)));
        }
        Recipe::new(format!("golden/{method}.zip"), method, files)
    };
    Method::known().filter(|method| method.can_compress()).map(recipe).collect()
}

/// The archive that the README shows.
pub fn sample() -> Vec<u8> {
    let file = |name, day, method, text: &str| {
        (NewMember::file(name).modified(date(day)), method, text.replace('\n', "\r\n"))
    };
    let members = [
        file("README.TXT", 15, Method::IMPLODE, README),
        file("FILE_ID.DIZ", 15, Method::SHRINK, DESCRIPTION),
        (NewMember::folder("DOCS").modified(date(2)), Method::STORE, String::new()),
        file("DOCS/METHODS.TXT", 9, Method::IMPLODE, METHODS),
        file("DOCS/DISKS.TXT", 2, Method::REDUCE4, &disk_table()),
    ];
    let mut writer = Writer::new(Vec::new(), WriteOptions::new());
    writer.set_comment("A sample for oldzip: three methods that PKZIP gave up in 1993.").unwrap();
    for (member, method, text) in members {
        writer.set_options(WriteOptions::new().compression(method));
        writer.add(&member, Cursor::new(text)).unwrap();
    }
    writer.finish().unwrap()
}

/// The files of `samples/`, which `docs/start.md` uses. They lie outside `fixtures/`, where tests
/// expect every archive to be sound.
pub fn samples() -> [File; 2] {
    [("sample.zip", sample()), ("broken.zip", broken_sample())]
}

/// With one wrong bit in the first member, and cut off near the end of the last.
fn broken_sample() -> Vec<u8> {
    let mut archive = sample();
    let directory = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive.truncate(directory - 25);
    archive[240] ^= 1 << 2;
    archive
}

const README: &str = "\
THE OLDZIP SAMPLE
=================

If you can read this, you have just unpacked a file that was imploded.

This archive is packed the way archives were packed in 1990. Its files are
shrunk, reduced and imploded, and most of today's tools can unpack only some
of them, or none of them. The files are:

  README.TXT          This file. It is imploded.
  FILE_ID.DIZ         The archive in a few words. It is shrunk.
  DOCS\\METHODS.TXT    How the three methods work. It is imploded.
  DOCS\\DISKS.TXT      How much a floppy disk holds. It is reduced.

Each file has a CRC, and each is checked against its CRC as it is unpacked.
";

const DESCRIPTION: &str = "\
*****************************************
*  THE OLDZIP SAMPLE                    *
*  One file shrunk, one file reduced    *
*  and two files imploded.              *
*****************************************
";

const METHODS: &str = "\
THE THREE METHODS
=================

SHRINK keeps a table of the strings that it has seen, and writes the number
of a string in place of the string. When the table is full, it forgets the
strings that no longer string is built on, and goes on with the rest.

REDUCE writes a length and a distance in place of a string that it has seen
before. It then notes which bytes tend to follow which, and writes a short
number in place of a byte that was to be expected.

IMPLODE also writes a length and a distance in place of a string that it has
seen before. It then gives short codes to the lengths, the distances and the
bytes that are common, and long codes to the ones that are rare.
";

fn disk_table() -> String {
    let disks = [
        ("5.25", 1, 40, 8),
        ("5.25", 1, 40, 9),
        ("5.25", 2, 40, 8),
        ("5.25", 2, 40, 9),
        ("5.25", 2, 80, 15),
        ("3.5", 2, 80, 9),
        ("3.5", 2, 80, 18),
        ("3.5", 2, 80, 36),
    ];
    let rule = format!("+{}\n", "-----------+".repeat(5));
    let row = |cells: [String; 5]| {
        format!("|{}\n{rule}", cells.map(|cell| format!("{cell:>10} |")).concat())
    };
    let heading = row(["Inches", "Sides", "Tracks", "Sectors", "KB"].map(String::from));
    let rows = disks.map(|(inches, sides, tracks, sectors)| {
        let [a, b, c, d] =
            [sides, tracks, sectors, sides * tracks * sectors / 2].map(|n: u32| n.to_string());
        row([inches.into(), a, b, c, d])
    });
    format!("WHAT A FLOPPY DISK HOLDS\n\n{rule}{heading}{}", rows.concat())
}
