//! The listing of plain files: those dropped together, or those on a disk image.

use std::cmp::Reverse;
use std::io::{self, BufReader, Read, Seek, Write};

use oldzip::image::Image;
use oldzip::text::figures::{counted, grouped};
use oldzip::text::{Encoding, printable};
use oldzip::walk::{self, Node};
use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{Archive, ErrorKind, NamedSources};

use crate::failure::{Cause, Failure, Result, describe};
use crate::listing::{Check, Kind, Listing, Repacked, Row, Summary, Verdict, date, local_name};
use crate::opening::{Opening, name_of, named_sources, shown_name};
use crate::partial::Partial;

pub(crate) struct FileListing {
    opening: Opening,
    origin: Origin,
    files: Vec<Node>,
    /// The dropped files, among which the parts of a set find each other.
    sources: NamedSources,
}

enum Origin {
    /// Which of the opening's files each row is.
    Dropped(Vec<usize>),
    Image {
        file: Node,
        facts: Vec<(&'static str, String)>,
        problems: Vec<String>,
    },
}

impl FileListing {
    pub fn of_files(opening: Opening, indexes: &[usize]) -> Self {
        let files = indexes.iter().map(|index| opening.files[*index].clone()).collect();
        let sources = named_sources(&opening.files);
        Self { opening, origin: Origin::Dropped(indexes.into()), files, sources }
    }

    pub fn of_image(opening: Opening, file: &Node) -> Result<Self> {
        let listing = walk::Listing::of_disk(file, &opening.read_options())?;
        let mut listing = listing.ok_or(oldzip::Error::from(ErrorKind::NotImage))?;
        let facts = listing.image().map(facts).unwrap_or_default();
        let files: Vec<Node> = listing.all_nodes().collect::<oldzip::Result<_>>()?;
        let of_files = files.iter().filter_map(|file| file.check_whole().err());
        let damage = listing.take_other_damage().into_iter().chain(of_files);
        let problems = damage.map(|error| error.to_string()).collect();
        let origin = Origin::Image { file: file.clone(), facts, problems };
        Ok(Self { opening, origin, files, sources: NamedSources::default() })
    }

    fn file(&self, index: usize) -> Result<&Node> {
        self.files.get(index).ok_or_else(|| Failure::no_such_row(index))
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

/// Each read of a user's file is a call into JavaScript, so they are made few.
fn buffered(file: &Node) -> Result<impl Read + Seek + use<>> {
    Ok(BufReader::with_capacity(1 << 16, file.reader()?))
}

/// For a file on an image that is broken or cross-linked, or lies on a bad sector.
fn check_partial(file: &Node, error: &oldzip::Error) -> Check {
    match file.size() {
        0 => Check::new(Verdict::Lost, error.kind()),
        _ => Check::partial(&Partial::of_loose_file(file), error.kind()),
    }
}

fn check_file(opened: oldzip::Result<Archive>) -> Check {
    match opened {
        Ok(archive) => check_all(&archive),
        Err(error) => match Cause::of(error.kind()) {
            Cause::NotArchive => Check::new(Verdict::Plain, "it has no CRC, so it is not verified"),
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
    let (mut failures, mut other_names) = (Vec::new(), 0);
    for entry in entries {
        match archive.test(entry) {
            Ok(verified) => other_names += u64::from(local_name(verified.notes()).is_some()),
            Err(error) => failures.push(error),
        }
    }
    let members = counted(entries.len() as u64, "member");
    let damage = archive.damage();
    match failures.iter().chain(&damage).min_by_key(|it| Reverse(Check::from(*it).verdict)) {
        None if other_names > 0 => Check::new(
            Verdict::Ok,
            format!("an archive of {members}; the two records of {other_names} differ in the name"),
        ),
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
                let size = self.opening.files.iter().map(Node::size).sum();
                (Kind::Files, size, vec![("Size", counted(size, "byte"))], Vec::new())
            }
            Origin::Image { file, facts, problems } => {
                (Kind::Image, file.size(), facts.clone(), problems.clone())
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
        let file = self.files.get(index)?;
        Some(Row {
            name: shown_name(file),
            kind: "file",
            size: file.stated_size(),
            packed: file.stated_size(),
            date: file.modified().map(date).unwrap_or_default(),
            ..Row::default()
        })
    }

    fn check(&self, index: usize) -> Result<Check> {
        let file = self.file(index)?;
        if let Err(error) = file.check_whole() {
            return Ok(check_partial(file, &error));
        }
        if walk::is_disk(file) {
            let kind =
                Image::detect(&file.source()?).map_or("disk".into(), |kind| kind.to_string());
            return Ok(Check::new(
                Verdict::Unchecked,
                format!("{kind}: open it to check its files"),
            ));
        }
        let options = self.opening.read_options();
        let alone = check_file(file.open_archive(&options));
        // A look for other parts goes through all names, which a sound archive can be spared.
        if alone.verdict == Verdict::Ok || self.sources.parts_of(file.address()).len() <= 1 {
            return Ok(alone);
        }
        Ok(check_file(file.clone().among(self.sources.clone()).open_archive(&options)))
    }

    fn copy(&self, index: usize, output: &mut dyn Write) -> Result<()> {
        let file = self.file(index)?;
        match file.check_whole() {
            Ok(()) => drop(io::copy(&mut buffered(file)?, output).map_err(Failure::other)?),
            Err(error) if file.size() == 0 => return Err(error.into()),
            Err(_) => file.copy_partial(&self.opening.read_options(), output)?,
        }
        Ok(())
    }

    /// What the image has in a bad sector may still be right, and then a member's CRC confirms it.
    fn copy_as_it_lies(&self, index: usize, output: &mut dyn Write) -> Result<()> {
        match self.file(index)? {
            file if file.size() == 0 => self.copy(index, output),
            file => io::copy(&mut buffered(file)?, output).map(drop).map_err(Failure::other),
        }
    }

    fn repack(&self, output: &mut dyn Write) -> Result<Repacked> {
        let options = WriteOptions::new().monitor(self.opening.monitor.clone());
        let mut writer = Writer::new(output, options);
        let mut repacked = Repacked::default();
        if let Origin::Image { problems, .. } = &self.origin {
            repacked.failures.clone_from(problems);
        }
        // The others are among the problems.
        for file in self.files.iter().filter(|file| file.check_whole().is_ok()) {
            let member = file
                .modified()
                .into_iter()
                .fold(NewMember::file(name_of(file)), NewMember::modified);
            match writer.add(&member, buffered(file)?) {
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

    fn partial(&self, index: usize) -> Option<Partial> {
        let file = self.files.get(index).filter(|file| file.check_whole().is_err())?;
        Some(Partial::of_loose_file(file))
    }

    fn files_of(&self, index: usize) -> Vec<usize> {
        let Origin::Dropped(indexes) = &self.origin else { return Vec::new() };
        let Some(&own) = indexes.get(index) else { return Vec::new() };
        let all = &self.opening.files;
        let name = all[own].address();
        let is_other_part = |at: &usize| {
            let other = all[*at].address();
            other != name && self.sources.set_of(other).is_some_and(|set| set == name)
        };
        [own].into_iter().chain((0..all.len()).filter(is_other_part)).collect()
    }
}
