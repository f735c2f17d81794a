//! An input whose parts are put in another order.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::places::{Place, Places, Space};
use crate::image::UserData;
use crate::recover::input::{Input, SECTOR};
use crate::storage::extents::{Extent, Extents};
use crate::storage::source::Source;

pub(super) struct View {
    inner: Arc<dyn Input>,
    /// Ranges of the inner input, and the zeros that keep each at its place within a sector.
    extents: Extents,
    /// `None` leaves them to the inner input.
    pub places: Option<Places>,
}

impl View {
    pub fn new(inner: Arc<dyn Input>) -> Self {
        Self { inner, extents: Extents::default(), places: None }
    }

    /// Appends as much of `range` as the inner input has, and gives its positions in the view.
    pub fn push(&mut self, range: Range<u64>) -> Range<u64> {
        let range = range.start..range.end.min(self.inner.length());
        if range.is_empty() {
            return self.length()..self.length();
        }
        self.align(range.start);
        self.append(range)
    }

    /// Appends zeros up to the place that `position` has within its sector.
    pub fn align(&mut self, position: u64) {
        let padding = position.wrapping_sub(self.length()) % SECTOR;
        self.extents.push(Extent::literal(vec![0; padding as usize]));
    }

    /// Like `push`, for the continuation of a file, which may start anywhere in a sector.
    pub fn append(&mut self, range: Range<u64>) -> Range<u64> {
        let (start, end) = (self.length(), range.end.min(self.inner.length()));
        self.extents.push(Extent::Range(self.inner.clone(), range.start..end));
        start..self.length()
    }

    /// The ranges of the inner input in `range`, each with its position in the view.
    fn pieces(&self, range: Range<u64>) -> impl Iterator<Item = (u64, Range<u64>)> {
        self.extents.within(range).filter_map(|(at, extent)| match extent {
            Extent::Range(_, range) => Some((at, range)),
            _ => None,
        })
    }

    /// Padding counts as the next byte that is none.
    fn inner_position(&self, position: u64) -> u64 {
        let next = self.pieces(position..u64::MAX).next();
        next.map_or(self.inner.length(), |(_, range)| range.start)
    }
}

impl Source for View {
    fn length(&self) -> u64 {
        self.extents.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.extents.read_at(position, buffer)
    }

    fn parts(&self) -> Vec<&Path> {
        self.inner.parts()
    }
}

impl Input for View {
    /// A hole is cut a sector away from `range`, and where its piece of the inner input ends.
    fn holes(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let mut holes: Vec<Range<u64>> = Vec::new();
        let around = range.start.saturating_sub(SECTOR)..range.end.saturating_add(SECTOR);
        for (at, piece) in self.pieces(around) {
            for hole in self.inner.holes(piece.clone()) {
                let place = |edge: u64| at + edge.clamp(piece.start, piece.end) - piece.start;
                let (start, end) = (place(hole.start), place(hole.end));
                match holes.last_mut() {
                    _ if start == end && !hole.is_empty() => {}
                    Some(last) if start <= last.end => last.end = last.end.max(end),
                    _ => holes.push(start..end),
                }
            }
        }
        holes.retain(|hole| hole.end >= range.start && hole.start <= range.end);
        holes
    }

    fn file_offset(&self, position: u64) -> u64 {
        self.inner.file_offset(self.inner_position(position))
    }

    fn place(&self, position: u64) -> Place {
        if let Some(places) = &self.places {
            return places.at(position);
        }
        let inner_position = self.inner_position(position);
        let mut place = self.inner.place(inner_position);
        if let Space::File { end } = &mut place.space {
            *end = position + (*end - inner_position);
        }
        place
    }
}

/// A CD in raw sectors, without their headers and codes.
impl Input for UserData<Arc<dyn Input>> {
    fn holes(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let Self { image, sectors } = self;
        let [start, end] =
            [range.start, range.end].map(|it| sectors.position_of(it.min(self.length())));
        let holes = image.holes(start..end).into_iter();
        let holes = holes.map(|it| sectors.data_before(it.start)..sectors.data_before(it.end));
        holes.filter(|hole| !hole.is_empty()).collect()
    }

    fn file_offset(&self, position: u64) -> u64 {
        self.sectors.position_of(position.min(self.length())).min(self.image.length())
    }
}
