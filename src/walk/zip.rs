//! A ZIP archive as a container.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::container::{Child, ChildBytes, Container, ContainerFormat, ContainerKind};
use super::node::Description;
use crate::error::Result;
use crate::format::entry::Entry;
use crate::read::Archive;
use crate::storage::source::Source;

/// An archive may follow any other bytes, so only opening it tells.
pub(super) const FORMAT: ContainerFormat = ContainerFormat {
    kind: ContainerKind::Archive,
    recognises: |_| true,
    open: |node, options| Ok(Arc::new(Arc::new(node.open_archive(options)?))),
};

/// A larger one goes to a temporary file, since many may be open at once.
const LARGEST_IN_MEMORY: u64 = 1 << 20;

impl Container for Arc<Archive> {
    fn children(&self) -> Box<dyn Iterator<Item = Result<Child>> + '_> {
        Box::new(self.entries().iter().enumerate().map(|(position, entry)| {
            let archive = Arc::clone(self);
            let decode = move || {
                let content = decoded(&archive, &archive.entries()[position])?;
                Ok(Arc::new(Unpacked { content, archive: Arc::clone(&archive) }) as _)
            };
            let description = Description::new(entry.name().into(), Some(entry.modified()));
            let description = Description { encoding: self.options.encoding, ..description };
            let bytes = ChildBytes::Packed(Box::new(decode));
            Ok(Child { description, bytes, own_space: Vec::new() })
        }))
    }
}

/// A member's content, checked, where it can be read at any position.
pub(super) fn decoded(outer: &Archive, entry: &Entry) -> Result<Box<dyn Source>> {
    let reader = outer.rereader(entry)?;
    #[cfg(any(unix, windows))]
    if entry.size() > LARGEST_IN_MEMORY {
        let cannot_write = |error| crate::Error::writing(std::env::temp_dir(), error);
        let mut file = tempfile::tempfile().map_err(cannot_write)?;
        reader.copy_to(&mut file)?;
        return Ok(Box::new(crate::storage::source::FileSource::new(file)?));
    }
    let mut bytes = Vec::new();
    reader.copy_to(&mut bytes)?;
    Ok(Box::new(bytes))
}

/// A member's content, which still tells of the files behind its archive.
struct Unpacked {
    content: Box<dyn Source>,
    archive: Arc<Archive>,
}

impl Source for Unpacked {
    fn length(&self) -> u64 {
        self.content.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.content.read_at(position, buffer)
    }

    fn parts(&self) -> Vec<&Path> {
        self.archive.files()
    }
}
