//! A floppy, hard-disk or CD image as a container.

use std::sync::Arc;

use super::container::{Child, ChildBytes, Container, ContainerFormat, ContainerKind};
use super::node::Description;
use crate::error::Result;
use crate::image::Image;

pub(super) const FORMAT: ContainerFormat = ContainerFormat {
    kind: ContainerKind::Disk,
    recognises: |source| Image::detect(source).is_some(),
    open: |node, options| Ok(Arc::new(Image::open_source(node.source()?, options)?)),
};

impl Container for Image {
    fn children(&self) -> Box<dyn Iterator<Item = Result<Child>> + '_> {
        Box::new(self.files().map(|file| {
            let file = file?;
            let description = Description { name: file.path().into(), modified: file.modified() };
            Ok(Child { description, bytes: ChildBytes::InPlace(Arc::new(file)) })
        }))
    }

    fn image(&self) -> Option<&Image> {
        Some(self)
    }
}
