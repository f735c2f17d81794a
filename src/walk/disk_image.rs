//! A floppy, hard-disk or CD image as a container.

use std::iter;
use std::sync::Arc;

use super::container::{Child, ChildBytes, Container, ContainerFormat, ContainerKind};
use super::node::{Breakage, Description};
use crate::error::Result;
use crate::image::{DiskEntry, Image};
use crate::text::Encoding;

pub(super) const FORMAT: ContainerFormat = ContainerFormat {
    kind: ContainerKind::Disk,
    recognises: |source| Image::detect(source).is_some(),
    open: |node, options| Ok(Arc::new(Image::open_source(node.source()?, options)?)),
};

impl Container for Image {
    fn children(&self) -> Box<dyn Iterator<Item = Result<Child>> + '_> {
        let (mut files, encoding) = (self.files(), self.unusual_encoding());
        let entries = iter::from_fn(move || files.next_entry());
        Box::new(entries.map(move |entry| Ok(child(entry?, encoding))))
    }

    fn image(&self) -> Option<&Image> {
        Some(self)
    }
}

fn child(entry: DiskEntry, encoding: Option<Encoding>) -> Child {
    let (file, breakage) = match entry {
        DiskEntry::File(file) => (file, None),
        DiskEntry::Broken(file, size, fault) => (file, Some(Breakage { size, fault })),
        DiskEntry::Folder(name, modified) => {
            let description = Description::new(name, modified);
            return Child { description, bytes: ChildBytes::Folder, own_space: Vec::new() };
        }
    };
    let description =
        Description { breakage, encoding, ..Description::new(file.path().into(), file.modified()) };
    Child { description, own_space: file.own_space(), bytes: ChildBytes::InPlace(Arc::new(file)) }
}
