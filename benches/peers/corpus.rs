//! The intact archives of the corpus, and the files that `expected.json` says are in them.

use std::fs;
use std::path::{Path, PathBuf};

use oldzip::Crc32;
use serde_json::Value;

use crate::outside;

/// The folder of the corpus whose archives are from old disks.
pub const WILD: &str = "wild";

/// The size of a file, and its CRC in hexadecimal.
pub type Fingerprint = (u64, String);

pub struct Specimen {
    /// The folder at the top of the corpus.
    pub group: String,
    pub path: PathBuf,
    pub password: Option<String>,
    pub files: Vec<Fingerprint>,
}

pub struct Corpus {
    pub folder: PathBuf,
    pub specimens: Vec<Specimen>,
}

impl Corpus {
    /// Says so if there is none.
    pub fn find() -> Option<Self> {
        let folder = fs::canonicalize(outside::corpus()?).unwrap();
        let expected = fs::read(folder.join("expected.json")).unwrap();
        let expected: Value = serde_json::from_slice(&expected).unwrap();
        let fingerprint =
            |file: &Value| (file[1].as_u64().unwrap(), file[2].as_str().unwrap().to_owned());
        let specimen = |(name, facts): (&String, &Value)| Specimen {
            group: name.split('/').next().unwrap().into(),
            path: folder.join(name),
            password: facts["password"].as_str().map(Into::into),
            files: facts["files"].as_array().unwrap().iter().map(fingerprint).collect(),
        };
        let specimens = expected.as_object().unwrap().iter().map(specimen).collect();
        Some(Self { folder, specimens })
    }

    pub fn wild(&self) -> impl Iterator<Item = &Specimen> {
        self.specimens.iter().filter(|specimen| specimen.group == WILD)
    }
}

/// Whether `folder` holds each of the `wanted` files, under any name. The folder is then removed.
pub fn take_files<'a>(folder: &Path, wanted: impl IntoIterator<Item = &'a Fingerprint>) -> bool {
    let entries = walkdir::WalkDir::new(folder).into_iter().flatten();
    let files = entries.filter(|entry| entry.file_type().is_file());
    let contents = files.filter_map(|file| fs::read(file.path()).ok());
    let mut found: Vec<Fingerprint> =
        contents.map(|content| (content.len() as u64, Crc32::of(&content).to_string())).collect();
    if folder.exists() {
        fs::remove_dir_all(folder).unwrap();
    }
    wanted.into_iter().all(|file| {
        found.iter().position(|it| it == file).map(|index| found.swap_remove(index)).is_some()
    })
}
