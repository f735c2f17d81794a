//! A scratch folder with a reference and the files to check against it.

use std::fs;
use std::io::Cursor;
use std::path::PathBuf;

use oldzip::DosDateTime;
use oldzip::write::{NewMember, WriteOptions, Writer};
use tempfile::TempDir;

pub type Files<'a> = &'a [(&'a str, &'a [u8])];

/// An archive of `members`, all dated 1993-02-01 12:30:00 UTC.
pub fn archive(members: Files<'_>, options: WriteOptions) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options);
    let date = DosDateTime::new(1993, 2, 1, 12, 30, 0).unwrap();
    for (name, content) in members {
        writer.add(&NewMember::file(*name).modified(date), Cursor::new(content)).unwrap();
    }
    writer.finish().unwrap()
}

/// `content`, and then `filler` up to the end of a 4 KiB cluster.
pub fn padded(content: &[u8], filler: &[u8]) -> Vec<u8> {
    let size = (content.len() + 1).next_multiple_of(4096);
    content.iter().chain(filler.iter().cycle()).take(size).copied().collect()
}

/// The files are in `dir`.
pub struct Scene(TempDir);

impl Scene {
    pub fn new(files: Files<'_>) -> Self {
        let scene = Self(tempfile::tempdir().unwrap());
        fs::create_dir(scene.path("dir")).unwrap();
        files.iter().for_each(|(name, content)| scene.write(&format!("dir/{name}"), content));
        scene
    }

    /// With `ref.zip`, which holds `members`.
    pub fn of(members: Files<'_>, files: Files<'_>) -> Self {
        let scene = Self::new(files);
        scene.write("ref.zip", archive(members, WriteOptions::new()));
        scene
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }
}

#[cfg(feature = "cli")]
mod through_the_program {
    use super::{Files, Scene};
    use crate::support::program::{Run, run};

    impl Scene {
        /// With `ref.sfv`, which lists `members`.
        pub fn of_list(members: Files<'_>, files: Files<'_>) -> Self {
            let line = |(name, content): &(&str, &[u8])| {
                format!("{name} {}\r\n", oldzip::Crc32::of(content))
            };
            let scene = Self::new(files);
            scene.write("ref.sfv", members.iter().map(line).collect::<String>());
            scene
        }

        /// `oldzip verify` with `arguments`, which are separated by spaces.
        pub fn verify(&self, arguments: &str) -> Run {
            run(
                self.0.path(),
                &["verify"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>(),
            )
        }

        /// Checks `dir`. Each row is a record's status, name and file, as far as it has them.
        #[track_caller]
        pub fn finds(&self, reference: &str, code: i32, rows: &[&str]) -> Run {
            let run = self.verify(&format!("{reference} dir --format jsonl")).exits(code);
            let row = |record: &serde_json::Value| {
                let fields =
                    ["status", "name", "file"].into_iter().filter_map(|it| record[it].as_str());
                fields.collect::<Vec<_>>().join(" ").replace('\\', "/").replace(" dir/", " ")
            };
            assert_eq!(run.records().iter().map(row).collect::<Vec<_>>(), rows, "{}", run.stdout);
            run
        }
    }
}
