//! How many archives of the corpus each program extracts right: every file, with its size and CRC.
//! Names, dates and exit codes are not judged, since the tools differ there by design.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::corpus::{Corpus, Specimen, take_files};
use crate::{Oldzip, Settings, markdown, outside};

enum Tool {
    Oldzip(Oldzip),
    UnZip,
    SevenZip,
}

impl Tool {
    fn name(&self) -> &str {
        match self {
            Self::Oldzip(oldzip) => &oldzip.name,
            Self::UnZip => "UnZip",
            Self::SevenZip => "7-Zip",
        }
    }

    fn is_right(&self, specimen: &Specimen, folder: &Path) -> bool {
        // Each tool is given some password, so that none asks for one.
        let password = specimen.password.as_deref().unwrap_or("none");
        let (program, arguments): (&Path, &[&str]) = match self {
            Self::Oldzip(oldzip) => (&oldzip.path, &["extract", "-d", "out", "-P", password]),
            Self::UnZip => ("unzip".as_ref(), &["-o", "-d", "out", "-P", password]),
            Self::SevenZip => ("7zz".as_ref(), &["x", "-y", "-oout", &format!("-p{password}")]),
        };
        let mut command = Command::new(program);
        command.args(arguments).arg(&specimen.path).current_dir(folder).stdin(Stdio::null());
        command.output().unwrap();
        take_files(&folder.join("out"), &specimen.files)
    }
}

pub fn print(settings: &Settings, folder: &Path) {
    let Some(corpus) = Corpus::find() else { return };
    let mut tools = Vec::from_iter(settings.oldzips().into_iter().map(Tool::Oldzip));
    tools.extend(outside::peer("unzip").map(|_| Tool::UnZip));
    tools.extend(outside::peer("7zz").map(|_| Tool::SevenZip));
    markdown::heading(
        "Extracted right",
        ["Archives"].into_iter().chain(tools.iter().map(Tool::name)),
    );
    for group in BTreeSet::from_iter(corpus.specimens.iter().map(|specimen| &specimen.group)) {
        let specimens = Vec::from_iter(corpus.specimens.iter().filter(|it| it.group == *group));
        let right = |tool: &Tool| specimens.iter().filter(|it| tool.is_right(it, folder)).count();
        let counts = [specimens.len()].into_iter().chain(tools.iter().map(right));
        markdown::row(&format!("`{group}`"), counts.map(|count| count.to_string()));
    }
}
