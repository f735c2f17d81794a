//! Reads a file once, and finds every member that its first bytes could be.
//!
//! A recovery tool saves whole clusters, so a file often has *slack*: leftover bytes after its true
//! end. XMODEM and CP/M add *filler*, a run of one value, instead. The running CRC is therefore
//! compared at every size that some member has, and not only at the end of the file.

use std::io::Read;
use std::ops::Range;

use super::evidence::{CLUSTER, Fit, FitCounts, Hit};
use super::fingerprint::{Fingerprint, Summer};
use super::line_endings::{LineEnding, Rewriter};
use super::member::Member;
use super::sought::{Sought, lengths_before_slack};
use crate::error::Result;
use crate::format::crc::Crc32;
use crate::hash::HashValue;
use crate::monitor::Monitor;
use crate::storage::filler::{self, Cause};

const CHUNK: u64 = 256 << 10;
/// Content may itself end in this many bytes like its padding, and still be found without a size.
const OWN_FILLER: u64 = 16;
/// Only the longest are kept, so that memory does not grow with members times files.
const MOST_HITS: usize = 8;
/// A hash is too slow to be taken of every text with three other line endings, just in case. So a
/// file of up to this size is held and gone over again if it fails, and a larger one is not tried.
const LARGEST_REHASHED: u64 = 4 << 20;

/// All that reading a file has told.
#[derive(Debug)]
pub(super) struct Scan {
    pub size: u64,
    pub crc: Crc32,
    /// Those of the algorithms that some member has.
    pub hashes: Vec<HashValue>,
    /// The longest first.
    pub hits: Vec<Hit>,
    /// The contents that the file would be with other line endings.
    pub rewritten: Vec<(LineEnding, Fingerprint)>,
    pub comparisons: FitCounts,
}

/// `expected` are the members at the file's path, and `size` is what its folder says.
pub(super) fn scan(
    mut input: impl Read,
    size: u64,
    (sought, expected): (&Sought, &[&Member]),
    monitor: &Monitor,
) -> Result<Scan> {
    let mut scanner = Scanner::new(size, sought, expected);
    let mut chunk = Vec::with_capacity(size.min(CHUNK) as usize + 1);
    // The last cluster comes as one chunk, so that it can be gone over again.
    let tail_length = if is_held(size, sought) { size.max(CLUSTER) } else { CLUSTER };
    let tail_start = size.saturating_sub(tail_length);
    while scanner.size() < tail_start {
        monitor.check()?;
        chunk.clear();
        if input.by_ref().take(CHUNK.min(tail_start - scanner.size())).read_to_end(&mut chunk)? == 0
        {
            break;
        }
        scanner.feed(&chunk);
        monitor.advance(chunk.len() as u64);
    }
    monitor.check()?;
    chunk.clear();
    // One byte more shows a file that has grown, without following it for ever.
    input.take(tail_length + 1).read_to_end(&mut chunk)?;
    monitor.advance(chunk.len() as u64);
    Ok(scanner.finish(&chunk))
}

/// Whether a file of `size` bytes is read as one chunk.
fn is_held(size: u64, sought: &Sought) -> bool {
    !sought.algorithms.is_empty() && size <= LARGEST_REHASHED
}

struct Scanner<'a> {
    sought: &'a Sought,
    expected: &'a [&'a Member],
    /// The contents with a size that has not been passed.
    ahead: &'a [Fingerprint],
    summer: Summer,
    /// The contents that have matched, each with its length.
    matched: Vec<(Fingerprint, u64)>,
    /// The value and end of the run of one value that starts the file, and the value and start of
    /// the one that ends it.
    first_run: Option<(u8, u64)>,
    last_run: Option<(u8, u64)>,
    rewriter: Option<Rewriter>,
    /// Whether other line endings are tried for a binary too. A transfer in text mode changes those
    /// as well, but only a file at a member's path is worth the time.
    rewrites_binary: bool,
}

impl<'a> Scanner<'a> {
    fn new(size: u64, sought: &'a Sought, expected: &'a [&'a Member]) -> Self {
        let has_other_size = |member: &&Member| member.size().is_some_and(|stated| stated != size);
        let rewrites = sought.algorithms.is_empty() || is_held(size, sought);
        Self {
            sought,
            expected,
            ahead: &sought.contents[sought.sizeless().len()..],
            summer: Summer::new(sought.algorithms),
            matched: Vec::new(),
            first_run: None,
            last_run: None,
            rewriter: rewrites.then(|| Rewriter::new(sought.algorithms)),
            rewrites_binary: expected.iter().any(has_other_size)
                || (is_held(size, sought) && !expected.is_empty()),
        }
    }

    fn feed(&mut self, chunk: &[u8]) {
        self.sum(chunk);
        self.rewrite(chunk);
    }

    fn rewrite(&mut self, chunk: &[u8]) {
        self.rewriter.take_if(|_| !self.rewrites_binary && memchr::memchr(0, chunk).is_some());
        if let Some(rewriter) = &mut self.rewriter {
            rewriter.feed(chunk);
        }
    }

    /// Adds `chunk` to the checksums, with a stop at each size that a member has.
    fn sum(&mut self, mut chunk: &[u8]) {
        self.follow_runs(chunk);
        let end = self.size() + chunk.len() as u64;
        while let Some(size) =
            self.ahead.first().and_then(|next| next.size).filter(|size| *size <= end)
        {
            let (before, after) = chunk.split_at((size - self.size()) as usize);
            self.summer.update(before);
            chunk = after;
            let (here, ahead) = self.ahead.split_at(leading_with_size(self.ahead, size));
            let sums = Fingerprint::of_crc(Some(size), self.summer.crc());
            self.matched.extend(here.binary_search(&sums).is_ok().then_some((sums, size)));
            self.ahead = ahead;
        }
        self.summer.update(chunk);
    }

    /// The bytes that have been read.
    fn size(&self) -> u64 {
        self.summer.size()
    }

    fn follow_runs(&mut self, chunk: &[u8]) {
        let (Some(first), Some(last)) = (chunk.first(), chunk.last()) else { return };
        let (value, end) = self.first_run.get_or_insert((*first, 0));
        if *end == self.summer.size() {
            *end += chunk.iter().take_while(|byte| *byte == value).count() as u64;
        }
        let start = chunk.iter().rposition(|byte| byte != last).map_or(0, |other| other + 1);
        if start > 0 || self.last_run.is_none_or(|(value, _)| value != *last) {
            self.last_run = Some((*last, self.size() + start as u64));
        }
    }

    fn filler_start(&self) -> u64 {
        // Only a checksum makes a match, so every filler can be allowed for.
        let run = self.last_run.filter(|(value, _)| filler::is_from(Cause::ALL, *value));
        run.map_or(self.size(), |(_, start)| start)
    }

    /// The lengths of content for each way that it can lie in this file.
    fn lengths(&self, fit: Fit) -> Range<u64> {
        let filler = self.filler_start();
        let slack = lengths_before_slack(self.size()).start.min(filler);
        match fit {
            Fit::Whole => self.size()..self.size() + 1,
            Fit::Filler => filler..self.size(),
            Fit::Slack => slack..filler,
            Fit::RunOn => 0..slack,
            Fit::WithinFiller | Fit::Searched => 0..0,
        }
    }

    fn hit(&self, content: Fingerprint, length: u64) -> Hit {
        let is_guess =
            content.size.is_none() && length < self.size() && length != self.filler_start();
        let fit = match is_guess {
            true => self.likely_ends().contains(&length).then_some(Fit::WithinFiller),
            false => Fit::ALL.into_iter().find(|fit| self.lengths(*fit).contains(&length)),
        };
        let is_blank = self.first_run.is_none_or(|(_, end)| end >= length);
        Hit { content, length, fit: fit.unwrap_or(Fit::Searched), is_blank }
    }

    /// Where content of unknown size is likely to end: at the start of the filler, or a little into
    /// it.
    fn likely_ends(&self) -> Range<u64> {
        self.filler_start()..(self.filler_start() + OWN_FILLER).min(self.size())
    }

    fn is_expected(&self, content: &Fingerprint) -> bool {
        self.expected.iter().any(|member| member.contents.contains(content))
    }

    /// Tries the contents without a size at the lengths where they could end within `tail`.
    /// `summer` has summed all before it.
    fn try_lengths(&mut self, mut summer: Summer, tail: &[u8]) {
        let searches = self.sought.searches_everywhere
            || self.expected.iter().any(|member| member.lacks_size());
        let searched = if searches { lengths_before_slack(self.size()) } else { 0..0 };
        let (likely, tail_start) = (self.likely_ends(), self.size() - tail.len() as u64);
        let ranges = [&likely, &searched].into_iter().filter(|range| !range.is_empty());
        let mut lengths = Vec::from_iter(ranges.cloned().flatten().filter(|it| *it >= tail_start));
        lengths.sort();
        lengths.dedup();
        for length in lengths {
            summer.update(
                &tail[(summer.size() - tail_start) as usize..(length - tail_start) as usize],
            );
            for content in self.sought.matching(summer.fingerprint()) {
                let is_tried = self.sought.searches_everywhere
                    || likely.contains(&length)
                    || self.is_expected(&content);
                self.matched
                    .extend((is_tried && content.size.is_none()).then_some((content, length)));
            }
        }
    }

    fn comparisons(&self) -> FitCounts {
        let mut counts = FitCounts::default();
        for fit in Fit::ALL {
            counts[fit] = self.sought.sized(self.lengths(fit)).len() as u64;
        }
        let sizeless = self.sought.sizeless().len() as u64;
        counts[Fit::Whole] += sizeless;
        let likely_ends = self.likely_ends().count() as u64;
        counts[Fit::Filler] += sizeless * likely_ends.min(1);
        counts[Fit::WithinFiller] += sizeless * likely_ends.saturating_sub(1);
        counts
    }

    fn rewritten(&mut self, tail: &[u8]) -> Vec<(LineEnding, Fingerprint)> {
        self.rewrite(tail);
        let versions = self.rewriter.take().into_iter().flat_map(Rewriter::finish);
        versions
            .filter(|(_, sums)| sums.size > Some(0))
            .flat_map(|(ending, sums)| {
                self.sought.matching(sums).map(move |content| (ending, content))
            })
            .collect()
    }

    fn finish(mut self, tail: &[u8]) -> Scan {
        let before_tail = self.summer.clone();
        self.sum(tail);
        let (size, crc) = (self.size(), self.summer.crc());
        let measured = self.summer.fingerprint();
        let whole: Vec<_> = self.sought.matching(measured).collect();
        self.matched.extend(whole.iter().filter(|it| it.size.is_none()).map(|it| (*it, size)));
        if whole.is_empty() && !self.sought.sizeless().is_empty() {
            self.try_lengths(before_tail, tail);
        }
        let rewritten = if whole.is_empty() { self.rewritten(tail) } else { Vec::new() };
        self.matched.sort_by_key(|(_, length)| std::cmp::Reverse(*length));
        let kept = self.matched.iter().enumerate();
        let kept =
            kept.filter(|(rank, (content, _))| *rank < MOST_HITS || self.is_expected(content));
        let hits = kept.map(|(_, (content, length))| self.hit(*content, *length)).collect();
        let hashes = measured.hashes().collect();
        Scan { size, crc, hashes, hits, rewritten, comparisons: self.comparisons() }
    }
}

/// How many of the sorted `contents` have the `size` that the first has. Mostly it is just that
/// one.
fn leading_with_size(contents: &[Fingerprint], size: u64) -> usize {
    let has_size = |content: &Fingerprint| content.size == Some(size);
    if contents.get(1).is_some_and(has_size) { contents.partition_point(has_size) } else { 1 }
}
