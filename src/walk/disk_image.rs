//! A floppy, hard-disk or CD image as a container.

use std::sync::Arc;

use super::container::{Child, ChildBytes, Container, Format, Kind};
use super::node::Label;
use crate::error::Result;
use crate::image::Image;

pub(super) const FORMAT: Format = Format {
    kind: Kind::Disk,
    recognises: |source| Image::detect(source).is_some(),
    open: |node, options| Ok(Arc::new(Image::open_source(node.source()?, options)?)),
};

impl Container for Image {
    fn children(&self) -> Box<dyn Iterator<Item = Result<Child>> + '_> {
        Box::new(self.files().map(|file| {
            let file = file?;
            let label = Label { name: file.path().into(), modified: file.modified() };
            Ok(Child { label, bytes: ChildBytes::InPlace(Arc::new(file)) })
        }))
    }

    fn image(&self) -> Option<&Image> {
        Some(self)
    }
}
