//! The listing of plain files: those dropped together, or those on a disk image.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::sync::Arc;

use oldzip::image::Image;
use oldzip::text::figures::{counted, grouped};
use oldzip::text::{Encoding, printable};
use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{Archive, DosDateTime, NamedSources};

use crate::failure::{Cause, Failure, Result, describe};
use crate::listing::{Check, Kind, Listing, Repacked, Row, Summary, Verdict, date};
use crate::named_file::{File, named_sources};
use crate::opening::Opening;

pub(crate) struct FileListing {
    opening: Opening,
    origin: Origin,
    files: Vec<(File, Option<DosDateTime>)>,
    /// The files and all their parts, for opening them as archives.
    sources: NamedSources,
}

enum Origin {
    /// Which of the opening's files each row is.
    Dropped(Vec<usize>),
    Image {
        file: File,
        image: Image,
        problems: Vec<String>,
    },
}

impl FileListing {
    pub fn of_files(opening: Opening, indexes: &[usize]) -> Self {
        let files = indexes.iter().map(|index| (opening.files[*index].clone(), None)).collect();
        let sources = named_sources(&opening.files);
        Self { opening, origin: Origin::Dropped(indexes.into()), files, sources }
    }

    pub fn of_image(opening: Opening, file: &File) -> Result<Self> {
        let image = Image::open_source(Arc::clone(&file.source), &opening.read_options())?;
        let (mut files, mut problems) = (Vec::new(), Vec::new());
        for found in image.files() {
            match found {
                Ok(found) => {
                    let (name, modified) = (found.path().into(), found.modified());
                    files.push((File { name, source: Arc::new(found) }, modified));
                }
                Err(error) => problems.push(describe(&error)),
            }
        }
        let sources = named_sources(files.iter().map(|(file, _)| file));
        let origin = Origin::Image { file: file.clone(), image, problems };
        Ok(Self { opening, origin, files, sources })
    }

    fn file(&self, index: usize) -> Result<&File> {
        self.files.get(index).map(|(file, _)| file).ok_or_else(|| Failure::no_such_row(index))
    }
}

fn facts(image: &Image) -> Vec<(&'static str, String)> {
    let volumes = image.volumes().iter().map(|volume| {
        let system = volume.file_system().map_or("unknown".into(), |system| system.to_string());
        let label = volume.label().map(|label| format!(", labelled {}", printable(label)));
        ("File system", system + &label.unwrap_or_default())
    });
    let whole = [("Kind", image.kind().to_string()), ("Size", counted(image.size(), "byte"))];
    whole.into_iter().chain(volumes).collect()
}

fn check_file(opened: oldzip::Result<Archive>) -> Check {
    match opened {
        Ok(archive) => check_all(&archive),
        Err(error) => match Cause::of(error.kind()) {
            Cause::NotArchive => Check::new(Verdict::Plain, ""),
            Cause::Foreign => Check::new(Verdict::Plain, error.kind()),
            _ => Check::from(&error),
        },
    }
}

/// The worst verdict in an archive, and how many members are sound.
fn check_all(archive: &Archive) -> Check {
    let entries = archive.entries();
    if let Err(error) = archive.check_output(entries) {
        return Check::from(&error);
    }
    let failures: Vec<_> = entries.iter().filter_map(|entry| archive.test(entry).err()).collect();
    let members = counted(entries.len() as u64, "member");
    let damage = archive.damage();
    match failures.iter().chain(&damage).min_by_key(|it| Reverse(Check::from(*it).verdict)) {
        None => Check::new(Verdict::Ok, format!("an archive of {members}, with no fault")),
        Some(worst) => {
            let sound = grouped((entries.len() - failures.len()) as u64);
            let detail = format!("an archive of {members}, {sound} sound; {}", describe(worst));
            Check::new(Check::from(worst).verdict, detail)
        }
    }
}

impl Listing for FileListing {
    fn summary(&self) -> Summary {
        let (kind, size, facts, problems) = match &self.origin {
            Origin::Dropped(_) => {
                let size = self.opening.files.iter().map(|file| file.source.length()).sum();
                (Kind::Files, size, vec![("Size", counted(size, "byte"))], Vec::new())
            }
            Origin::Image { image, problems, .. } => {
                (Kind::Image, image.size(), facts(image), problems.clone())
            }
        };
        Summary {
            kind,
            name: self.opening.name(),
            size,
            count: self.files.len(),
            facts,
            comment: String::new(),
            problems,
            lacks_disks: false,
            report: None,
        }
    }

    fn row(&self, index: usize) -> Option<Row> {
        let (File { name, source }, modified) = self.files.get(index)?;
        Some(Row {
            name: printable(name).into(),
            kind: "file",
            size: source.length(),
            packed: source.length(),
            date: modified.map(date).unwrap_or_default(),
            ..Row::default()
        })
    }

    fn check(&self, index: usize) -> Result<Check> {
        let File { name, source } = self.file(index)?;
        if let Some(kind) = Image::detect(&**source) {
            return Ok(Check::new(
                Verdict::Unchecked,
                format!("{kind}: open it to check its files"),
            ));
        }
        let options = self.opening.read_options();
        let alone = check_file(options.open_source(Arc::clone(source)));
        // A look for other parts goes through all names, which a sound archive can be spared.
        if alone.verdict == Verdict::Ok || self.sources.parts_of(name).len() <= 1 {
            return Ok(alone);
        }
        Ok(check_file(options.open_among(&self.sources, name)))
    }

    fn copy(&self, index: usize, output: &mut dyn Write) -> Result<()> {
        io::copy(&mut self.file(index)?.reader(), output).map_err(Failure::other)?;
        Ok(())
    }

    fn repack(&self, output: &mut dyn Write) -> Result<Repacked> {
        let options = WriteOptions::new().monitor(self.opening.monitor.clone());
        let mut writer = Writer::new(output, options);
        let mut repacked = Repacked::default();
        if let Origin::Image { problems, .. } = &self.origin {
            repacked.failures.clone_from(problems);
        }
        for (file, modified) in &self.files {
            let member =
                modified.iter().copied().fold(NewMember::file(&file.name), NewMember::modified);
            match writer.add(&member, file.reader()) {
                Ok(_) => repacked.written += 1,
                Err(error) => repacked.failures.push(describe(&error)),
            }
        }
        writer.finish()?;
        Ok(repacked)
    }

    fn set_encoding(&mut self, encoding: Option<Encoding>) -> Result<()> {
        self.opening.encoding = encoding;
        if let Origin::Image { file, .. } = &self.origin {
            *self = Self::of_image(self.opening.clone(), file)?;
        }
        Ok(())
    }

    fn file_of(&self, index: usize) -> Option<usize> {
        match &self.origin {
            Origin::Dropped(indexes) => indexes.get(index).copied(),
            Origin::Image { .. } => None,
        }
    }
}
