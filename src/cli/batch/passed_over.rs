//! Counts the files that a run did not open or show, and tells how to get at what is in them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use crate::ForeignFormat;
use crate::cli::exit::Exit;
use crate::cli::output::figures::{counted, grouped};
use crate::cli::output::{Console, hints};
use crate::collection::{Event, FileFormat};

#[derive(Default)]
pub struct PassedOver {
    archives: HashMap<ForeignFormat, u64>,
    images: u64,
    /// Those on images that are neither.
    loose_files: u64,
    /// The archives that were opened, and have no member that the search wants.
    pub(super) without_hits: u64,
}

impl PassedOver {
    pub fn add(&mut self, event: &Event<'_>) {
        if let Event::PassedOver { format, .. } = *event {
            self.count(format);
        }
    }

    pub fn count(&mut self, format: Option<FileFormat>) {
        *match format {
            Some(FileFormat::ForeignArchive(format)) => self.archives.entry(format).or_default(),
            Some(FileFormat::Image(_) | FileFormat::ForeignImage(_)) => &mut self.images,
            Some(FileFormat::Zip) | None => &mut self.loose_files,
        } += 1;
    }

    /// The most frequent first.
    fn formats(&self) -> Vec<(ForeignFormat, u64)> {
        let mut formats = Vec::from_iter(self.archives.iter().map(|(it, count)| (*it, *count)));
        formats.sort_by_key(|(format, count)| (Reverse(*count), format.id()));
        formats
    }

    /// `Not opened: 3 other archives (2 ARJ, 1 LHA), 1 disk image`, and the tools for those formats.
    /// There are no lines if nothing was passed over.
    pub fn lines(&self) -> Vec<String> {
        let formats = self.formats();
        let counts =
            Vec::from_iter(formats.iter().map(|(it, count)| format!("{} {it}", grouped(*count))));
        let parts = [
            (self.archives.values().sum(), "other archive", format!(" ({})", counts.join(", "))),
            (self.images, "disk image", String::new()),
            (self.loose_files, "loose file", " on images".into()),
        ];
        let parts = parts.into_iter().filter(|(count, ..)| *count > 0);
        let parts = Vec::from_iter(parts.map(|(count, noun, more)| counted(count, noun) + &more));
        let heading = (!parts.is_empty()).then(|| format!("Not opened: {}", parts.join(", ")));

        let mut by_tools: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (format, _) in formats {
            by_tools.entry(hints::tools_for(format)).or_default().push(format.to_string());
        }
        let ways_out =
            by_tools.iter().map(|(tools, all)| format!("  for {}, try {tools}", all.join(", ")));
        let without_hits = (self.without_hits > 0)
            .then(|| format!("No match in {}", counted(self.without_hits, "archive")));
        without_hits.into_iter().chain(heading).chain(ways_out).collect()
    }

    /// Names the options that would take more. When quiet, only if something went wrong.
    pub fn hint(&self, exit: Exit, console: &Console) {
        self.hint_with(hints::ALL_FILES, exit, console);
    }

    /// Like `hint`, with other words `for_loose_files`.
    pub fn hint_with(&self, for_loose_files: &str, exit: Exit, console: &Console) {
        if exit == Exit::Done && console.is_quiet() {
            return;
        }
        if self.images > 0 {
            console.hint(hints::IMAGES);
        }
        if self.loose_files > 0 {
            console.hint(for_loose_files);
        }
    }
}
