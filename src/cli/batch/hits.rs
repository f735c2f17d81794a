//! Keeps the archives and disks in which a search finds nothing out of its report.

use std::io;

use crate::collection::Event;
use crate::{Archive, Note, Selection};

pub struct Hits<'a> {
    search: Option<&'a Selection>,
    /// An archive is open, and has had no chosen member so far.
    is_held_back: bool,
    /// The latest image has had a chosen file.
    has_loose_hit: bool,
    left_out: u64,
}

impl<'a> Hits<'a> {
    /// Unless the run is a `search`, every event passes.
    pub fn new(search: Option<&'a Selection>) -> Self {
        Self { search, is_held_back: false, has_loose_hit: false, left_out: 0 }
    }

    /// Gives `show` an archive's events only once it has a chosen member.
    pub fn pass(
        &mut self,
        event: &Event<'_>,
        mut show: impl FnMut(&Event<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(search) = self.search else { return show(event) };
        match *event {
            Event::Opened(archive) if !may_hide_a_hit(archive, search) => {
                self.is_held_back = true;
                Ok(())
            }
            Event::Member { archive, .. } if self.is_held_back => {
                self.is_held_back = false;
                show(&Event::Opened(archive)).and_then(|()| show(event))
            }
            Event::Closed(_) if self.is_held_back => {
                (self.is_held_back, self.left_out) = (false, self.left_out + 1);
                Ok(())
            }
            Event::Image { .. } | Event::File(_) => {
                self.has_loose_hit = matches!(event, Event::File(_));
                show(event)
            }
            Event::ImageClosed(_) if !self.has_loose_hit => Ok(()),
            _ => show(event),
        }
    }

    /// The number of archives that were not shown.
    pub fn left_out(&self) -> u64 {
        self.left_out
    }
}

/// Whether the member sought may be one that `archive` has lost, or one whose name is garbled.
fn may_hide_a_hit(archive: &Archive, search: &Selection) -> bool {
    let is_garbled = archive.notes().iter().any(|note| matches!(note, Note::LikelyEncoding(_)));
    !archive.damage().is_empty() || is_garbled && search.seeks_beyond_ascii()
}
