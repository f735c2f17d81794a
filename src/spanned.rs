//! Finds a spanned archive on the images of its floppies.
//!
//! PKZIP gives the archive one name on every disk, and labels the disks `PKBACK# 001` and so on
//! (APPNOTE 8.3.1). Later programs number the files instead. The disks may hold other files too.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result};
use crate::format::header::SPANNING_MARKER;
use crate::image::{Image, ImageFile};
use crate::limits::Limit;
use crate::read::{Part, ReadOptions};
use crate::storage::source::Source;
use crate::text::path_text;

/// One of the files given as disks.
enum GivenDisk {
    /// A part of the archive as it is.
    Plain(Arc<dyn Source>),
    Image {
        number: Option<u32>,
        files: Vec<ImageFile>,
    },
}

impl ReadOptions {
    /// The parts of one spanned archive in order, ready for [`ReadOptions::open_disk_sources`].
    ///
    /// Each of the named `disks` is a part as it is, or an image. An image gives way to the archive's
    /// file on it, which gets a name such as `disk1.img!BACKUP.ZIP`. Images with `PKBACK#` labels are
    /// put in the order of those. One that lacks the file is left out, and so shows as a missing disk.
    ///
    /// # Errors
    /// If an image is a [`ForeignImage`](crate::image::ForeignImage) or has more files than
    /// [`Limit::Members`], or if all are images and none has a file.
    pub fn spanned_parts(
        &self,
        disks: Vec<(PathBuf, Arc<dyn Source>)>,
    ) -> Result<Vec<(PathBuf, Arc<dyn Source>)>> {
        let (mut given, mut damage) = (Vec::new(), None);
        for (path, source) in disks {
            let disk = look_at(source, &mut damage, self).map_err(|error| error.in_file(&path))?;
            damage = damage.map(|error: Error| error.in_file(&path));
            given.push((path, disk));
        }
        let first = given.first().map(|(path, _)| path.clone());
        sort_by_label(&mut given);
        let name = likeliest_name(given.iter().map(|(_, disk)| disk));
        let mut parts = Vec::new();
        for (path, disk) in given {
            match disk {
                GivenDisk::Plain(source) => parts.push((path, source)),
                GivenDisk::Image { mut files, .. } => {
                    files.retain(|file| Some(set_name(file)) == name);
                    files.sort_by_key(|file| Part::of(Path::new(file.path())));
                    parts.extend(files.into_iter().map(|file| {
                        let shown = format!("{}!{}", path_text(&path), file.path());
                        (shown.into(), Arc::new(file) as _)
                    }));
                }
            }
        }
        match first.filter(|_| parts.is_empty()) {
            Some(first) => {
                Err(damage.unwrap_or_else(|| Error::from(ErrorKind::NotZip).in_file(&first)))
            }
            None => Ok(parts),
        }
    }
}

/// Keeps the first `damage` of any image.
fn look_at(
    disk: Arc<dyn Source>,
    damage: &mut Option<Error>,
    options: &ReadOptions,
) -> Result<GivenDisk> {
    if Image::detect(&disk).is_none() {
        return Ok(GivenDisk::Plain(disk));
    }
    let (image, mut files) = (Image::open_source(disk, options)?, Vec::new());
    for (count, file) in (1..).zip(image.files()) {
        options.monitor.check()?;
        options.limits.check(Limit::Members, count)?;
        match file {
            Ok(file) => files.push(file),
            Err(error) => *damage = damage.take().or(Some(error)),
        }
    }
    Ok(GivenDisk::Image { number: image.disk_number(), files })
}

/// Puts the labelled disks in order. The others stay where they were given.
fn sort_by_label(given: &mut Vec<(PathBuf, GivenDisk)>) {
    let number = |disk: &GivenDisk| match disk {
        GivenDisk::Image { number, .. } => *number,
        GivenDisk::Plain(_) => None,
    };
    let has_label: Vec<bool> = given.iter().map(|(_, disk)| number(disk).is_some()).collect();
    let (mut labelled, others): (Vec<_>, Vec<_>) =
        given.drain(..).partition(|(_, disk)| number(disk).is_some());
    labelled.sort_by_key(|(_, disk)| number(disk));
    let (mut labelled, mut others) = (labelled.into_iter(), others.into_iter());
    let next = |has_label| if has_label { labelled.next() } else { others.next() };
    given.extend(has_label.into_iter().filter_map(next));
}

/// What the files of one set share: their path, less an extension such as `.z01` or `.zip`.
fn set_name(file: &ImageFile) -> String {
    let path = file.path().to_lowercase();
    match (Part::of(Path::new(&path)), path.rsplit_once('.')) {
        (Some(_), Some((stem, _))) => format!("{}.zip", stem.strip_suffix(".zip").unwrap_or(stem)),
        _ => path,
    }
}

/// What speaks for a name as that of the set.
#[derive(Default)]
struct Evidence {
    starts_a_set: bool,
    /// A set fills every disk but its last.
    bytes: u64,
}

fn likeliest_name<'a>(given: impl Iterator<Item = &'a GivenDisk>) -> Option<String> {
    let mut names: HashMap<String, Evidence> = HashMap::new();
    for disk in given {
        let GivenDisk::Image { files, .. } = disk else { continue };
        for file in files {
            let (evidence, source) =
                (names.entry(set_name(file)).or_default(), file as &dyn Source);
            evidence.starts_a_set |= source.has(0, SPANNING_MARKER).unwrap_or(false);
            evidence.bytes = evidence.bytes.saturating_add(file.size());
        }
    }
    let weight = |(name, evidence): &(String, Evidence)| {
        (evidence.starts_a_set, name.ends_with(".zip"), evidence.bytes, Reverse(name.clone()))
    };
    names.into_iter().max_by_key(weight).map(|(name, _)| name)
}
