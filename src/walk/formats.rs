//! The one table that knows a file by its content, and opens it or names it.

use std::sync::Arc;

use super::container::{Container, ContainerFormat, ContainerKind};
use super::node::Node;
use super::{disk_image, zip};
use crate::error::Result;
use crate::foreign::ForeignFormat;
use crate::read::ReadOptions;

/// The first that recognises a file has it. Disks come before archives, because the image of a disk
/// also opens as the last archive on it.
const FORMATS: [ContainerFormat; 2] = [disk_image::FORMAT, zip::FORMAT];

/// The other archivers' formats show in this much of a file's start.
const FOREIGN_HEAD: usize = 512;

/// `None` also for a pipe or a missing file. Whoever opens that next reports what is wrong.
fn format_of(node: &Node) -> Option<&'static ContainerFormat> {
    let source = node.peek();
    // A set of disks has no bytes of its own to look at.
    let is_set =
        |format: &ContainerFormat| node.is_set_of_disks() && format.kind == ContainerKind::Archive;
    FORMATS.iter().find(|it| is_set(it) || source.as_ref().is_some_and(|own| (it.recognises)(own)))
}

/// Whether `node` is the image of a disk, even in a format that is only named and not read.
pub fn is_disk(node: &Node) -> bool {
    format_of(node).is_some_and(|format| format.kind == ContainerKind::Disk)
}

/// Opens `node` as a container, if its kind `is_wanted`.
pub(super) fn open(
    node: &Node,
    is_wanted: impl Fn(ContainerKind) -> bool,
    options: &ReadOptions,
) -> Result<Option<(ContainerKind, Arc<dyn Container>)>> {
    let Some(format) = format_of(node).filter(|format| is_wanted(format.kind)) else {
        return Ok(None);
    };
    let container = (format.open)(node, options).map_err(|error| error.in_file(node.address()))?;
    Ok(Some((format.kind, container)))
}

/// The format of `node`, if it is another archiver's.
pub(crate) fn foreign(node: &Node) -> Option<ForeignFormat> {
    ForeignFormat::of(&node.peek()?.bytes(0, FOREIGN_HEAD).ok()?)
}
