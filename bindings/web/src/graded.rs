//! A partial member or file, opened in its turn.
//!
//! What is not known of it are the flaws of its bytes. Without those, the zeros that stand for what
//! is lost would pass for content of whatever lies within.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use oldzip::walk::Node;
use oldzip::{Flaw, FlawKind, Source};

use crate::failure::Result;
use crate::partial::{Grade, Partial};

struct Graded {
    source: Arc<dyn Source>,
    /// In order, and apart.
    flaws: Vec<Flaw>,
}

impl Source for Graded {
    fn length(&self) -> u64 {
        self.source.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read_at(position, buffer)
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        let (start, end) = (range.start, range.end.min(self.length()));
        let later = &self.flaws[self.flaws.partition_point(|flaw| flaw.range.end <= start)..];
        let cut = |it: &Flaw| Flaw::new(it.range.start.max(start)..it.range.end.min(end), it.kind);
        later.iter().map(cut).take_while(|flaw| !flaw.range.is_empty()).collect()
    }
}

/// The same file, with a flaw for each stretch that `partial` does not call known.
///
/// # Errors
/// If the file cannot be read.
pub fn with_grades(file: &Node, partial: &Partial) -> Result<Node> {
    let flaws = partial.stretches().filter_map(|(range, grade)| match grade {
        Grade::Known => None,
        Grade::Likely | Grade::Doubtful => Some(Flaw::new(range, FlawKind::Suspect)),
        Grade::Lost => Some(Flaw::new(range, FlawKind::Unread)),
    });
    let graded = Graded { source: file.source()?, flaws: flaws.collect() };
    Ok(Node::held(file.address(), Arc::new(graded)))
}
