//! Keeps the archives in which a search finds nothing out of its report.

use std::io;

use crate::collection::Event;

pub struct Hits {
    is_search: bool,
    /// An archive is open, and has had no chosen member so far.
    is_held_back: bool,
    left_out: u64,
}

impl Hits {
    /// Unless the run `is_search`, every event passes.
    pub fn new(is_search: bool) -> Self {
        Self { is_search, is_held_back: false, left_out: 0 }
    }

    /// Gives `show` an archive's events only once it has a chosen member. One that lacks members
    /// is always shown, as the one sought may be among those.
    pub fn pass(
        &mut self,
        event: &Event<'_>,
        mut show: impl FnMut(&Event<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        match *event {
            Event::Opened(archive) if self.is_search && archive.damage().is_empty() => {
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
            _ => show(event),
        }
    }

    /// The number of archives that were not shown.
    pub fn left_out(&self) -> u64 {
        self.left_out
    }
}
