//! What a text would come to with other line endings.

use std::fmt;

use super::fingerprint::{Fingerprint, Summer};
use crate::hash::Algorithms;

const END_OF_FILE: u8 = 0x1a;

/// A way to end lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LineEnding {
    /// As on DOS and Windows.
    CrLf,
    /// As on Unix.
    Lf,
    /// As on the classic Mac OS.
    Cr,
}

impl LineEnding {
    fn bytes(self) -> &'static [u8] {
        match self {
            Self::CrLf => b"\r\n",
            Self::Lf => b"\n",
            Self::Cr => b"\r",
        }
    }
}

impl fmt::Display for LineEnding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CrLf => "CR LF",
            Self::Lf => "LF",
            Self::Cr => "CR",
        })
    }
}

struct Version {
    ending: LineEnding,
    summer: Summer,
}

/// Takes the fingerprint of a stream as it would be with each kind of line ending.
pub(super) struct Rewriter {
    versions: [Version; 3],
    /// The last byte of a line break. A lone CR is one only in a text without LF.
    line_end: Option<u8>,
    /// A last CR or Ctrl-Z, whose fate depends on what follows.
    held: Option<u8>,
    /// The chunk at hand, with LF for each line break, and then as one version has it.
    plain: Vec<u8>,
    rewritten: Vec<u8>,
}

impl Rewriter {
    pub fn new(algorithms: Algorithms) -> Self {
        let version = |ending| Version { ending, summer: Summer::new(algorithms) };
        let versions = [LineEnding::CrLf, LineEnding::Lf, LineEnding::Cr].map(version);
        Self { versions, line_end: None, held: None, plain: Vec::new(), rewritten: Vec::new() }
    }

    pub fn feed(&mut self, chunk: &[u8]) {
        let is_mac = || !chunk.contains(&b'\n') && chunk.contains(&b'\r');
        let line_end = *self.line_end.get_or_insert_with(|| if is_mac() { b'\r' } else { b'\n' });
        self.plain.clear();
        self.plain.extend(self.held.take());
        let mut start = 0;
        for end in memchr::memchr_iter(line_end, chunk) {
            self.plain.extend(&chunk[start..end]);
            self.plain.pop_if(|last| *last == b'\r');
            self.plain.push(b'\n');
            start = end + 1;
        }
        self.plain.extend(&chunk[start..]);
        self.held = self.plain.pop_if(|last| matches!(*last, b'\r' | END_OF_FILE));
        self.sum_plain();
    }

    fn sum_plain(&mut self) {
        for version in &mut self.versions {
            self.rewritten.clear();
            let mut start = 0;
            for end in memchr::memchr_iter(b'\n', &self.plain) {
                self.rewritten.extend(&self.plain[start..end]);
                self.rewritten.extend(version.ending.bytes());
                start = end + 1;
            }
            self.rewritten.extend(&self.plain[start..]);
            version.summer.update(&self.rewritten);
        }
    }

    /// Each version, with and without the closing Ctrl-Z that converters drop.
    pub fn finish(mut self) -> impl Iterator<Item = (LineEnding, Fingerprint)> {
        self.plain = self.held.filter(|last| *last != END_OF_FILE).into_iter().collect();
        self.sum_plain();
        self.versions.into_iter().flat_map(|Version { ending, summer }| {
            [&[][..], &[END_OF_FILE]].map(|mark| {
                let mut summer = summer.clone();
                summer.update(mark);
                (ending, summer.fingerprint())
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::crc::Crc32;

    #[test]
    fn a_line_break_may_be_split_between_chunks() {
        let text = b"one\ntwo\r\nover\rstrike\x1a\r\n\x1a";
        for cut in 4..text.len() {
            let mut rewriter = Rewriter::new(Algorithms::default());
            rewriter.feed(&text[..cut]);
            rewriter.feed(&text[cut..]);
            let unix = rewriter.finish().find(|(ending, _)| *ending == LineEnding::Lf).unwrap();
            let expected = Crc32::of(b"one\ntwo\nover\rstrike\x1a\n");
            assert_eq!(unix.1.crc, Some(expected), "cut at {cut}");
        }
    }
}
