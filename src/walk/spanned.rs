//! Finds a spanned archive on the images of its floppies.
//!
//! PKZIP gives the archive one name on every disk, and labels the disks `PKBACK# 001` and so on
//! (APPNOTE 8.3.2). Later programs number the files instead. The disks may hold other files too.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::listing::Listing;
use super::node::Node;
use crate::error::{Error, ErrorKind, Result};
use crate::format::header::SPANNING_MARKER;
use crate::image::Image;
use crate::read::{Part, ReadOptions};
use crate::storage::source::Source;

/// One of the files given as disks.
enum GivenDisk {
    /// A part of the archive as it is.
    Plain(Node),
    Image {
        number: Option<u32>,
        files: Vec<Node>,
    },
}

impl GivenDisk {
    /// Its number in the set, if a label tells that.
    fn number(&self) -> Option<u32> {
        match self {
            Self::Image { number, .. } => *number,
            Self::Plain(_) => None,
        }
    }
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
    /// [`Limit::Members`](crate::Limit::Members), or if all are images and none has a file.
    pub fn spanned_parts(
        &self,
        disks: Vec<(PathBuf, Arc<dyn Source>)>,
    ) -> Result<Vec<(PathBuf, Arc<dyn Source>)>> {
        let disks = Vec::from_iter(disks.into_iter().map(|(name, disk)| Node::held(name, disk)));
        let named = |part: &Node| Ok((part.address().into(), part.source()?));
        parts(&disks, self)?.iter().map(named).collect()
    }
}

impl Node {
    /// The one archive on `disks`, which are as for [`ReadOptions::spanned_parts`].
    ///
    /// # Errors
    /// As for that.
    pub fn spanned(disks: &[Self], options: &ReadOptions) -> Result<Self> {
        Ok(Self::disks(disks, parts(disks, options)?))
    }
}

fn parts(disks: &[Node], options: &ReadOptions) -> Result<Vec<Node>> {
    let mut damage = None;
    let given = disks.iter().map(|disk| look_at(disk, &mut damage, options));
    let mut given = given.collect::<Result<Vec<_>>>()?;
    sort_by_label(&mut given);
    let name = likeliest_name(&given);
    let mut parts = Vec::new();
    for disk in given {
        match disk {
            GivenDisk::Plain(part) => parts.push(part),
            GivenDisk::Image { mut files, .. } => {
                files.retain(|file| Some(set_name(file)) == name);
                files.sort_by_key(|file| Part::of(file.address()));
                parts.append(&mut files);
            }
        }
    }
    match disks.first().filter(|_| parts.is_empty()) {
        Some(first) => {
            Err(damage.unwrap_or_else(|| Error::from(ErrorKind::NotZip).in_file(first.address())))
        }
        None => Ok(parts),
    }
}

/// Keeps the first `damage` of any image. No file is held open, as a set can have hundreds.
fn look_at(disk: &Node, damage: &mut Option<Error>, options: &ReadOptions) -> Result<GivenDisk> {
    let disk = disk.light()?;
    let Some(mut listing) = Listing::of_disk(&disk, options)? else {
        return Ok(GivenDisk::Plain(disk));
    };
    *damage = damage.take().or(listing.take_damage().into_iter().next());
    let number = listing.image().and_then(Image::disk_number);
    Ok(GivenDisk::Image { number, files: listing.nodes().collect::<Result<_>>()? })
}

/// Puts the labelled disks in order. The others stay where they were given.
fn sort_by_label(given: &mut Vec<GivenDisk>) {
    let has_label: Vec<bool> = given.iter().map(|disk| disk.number().is_some()).collect();
    let (mut labelled, others): (Vec<_>, Vec<_>) =
        given.drain(..).partition(|disk| disk.number().is_some());
    labelled.sort_by_key(GivenDisk::number);
    let (mut labelled, mut others) = (labelled.into_iter(), others.into_iter());
    let next = |has_label| if has_label { labelled.next() } else { others.next() };
    given.extend(has_label.into_iter().filter_map(next));
}

/// What the files of one set share: their path, less an extension such as `.z01` or `.zip`.
fn set_name(file: &Node) -> String {
    let path = file.name().unwrap_or_default().to_lowercase();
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

fn likeliest_name(given: &[GivenDisk]) -> Option<String> {
    let mut names: HashMap<String, Evidence> = HashMap::new();
    for disk in given {
        let GivenDisk::Image { files, .. } = disk else { continue };
        for file in files {
            let evidence = names.entry(set_name(file)).or_default();
            let has_marker = |source: Arc<dyn Source>| source.has(0, SPANNING_MARKER).ok();
            evidence.starts_a_set |= file.peek().and_then(has_marker) == Some(true);
            evidence.bytes = evidence.bytes.saturating_add(file.size());
        }
    }
    let weight = |(name, evidence): &(String, Evidence)| {
        (evidence.starts_a_set, name.ends_with(".zip"), evidence.bytes, Reverse(name.clone()))
    };
    names.into_iter().max_by_key(weight).map(|(name, _)| name)
}
