//! Tells an .sfv list from a list of hashes, in one pass over it.
//!
//! One line cannot always tell: a file may be named after its hash, and a name may end in a date
//! of eight digits. So the first lines decide for all.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::io::Read;

use super::error::{LineError, LineFault};
use super::hashes::{self, ListName, ListedHash, Parser};
use super::lines::{Line, Lines};
use super::sfv::{self, Checksum};
use super::size::MostSize;
use crate::text::Encoding;

/// The lines that decide end with this many votes for one kind,
const ENOUGH_VOTES: usize = 64;
/// or with this much memory, which leaves room for a long comment at the top.
const LARGEST_SAMPLE: usize = 4 << 20;

/// What a line of either kind of list says.
pub(crate) enum Sum {
    Crc(Checksum),
    Hash(ListedHash),
}

type Sums<'a> = Box<dyn Iterator<Item = Result<Sum, LineError>> + 'a>;

/// The lines of a list of either kind, which is called `name`.
pub(crate) fn sums<'a>(
    input: impl Read + 'a,
    name: &ListName,
    encoding: Option<Encoding>,
) -> Sums<'a> {
    let mut lines = Lines::new(input, hashes::layout, MostSize::STREAMED);
    let (mut votes, mut parser) = (Votes::default(), Parser::new(name.clone(), encoding));
    let (mut sample, mut size) = (Vec::new(), 0);
    while votes.crcs.max(votes.hashes) < ENOUGH_VOTES && size < LARGEST_SAMPLE {
        let Some(line) = lines.next() else { break };
        size += size_of_val(&line) + line.as_ref().map_or(0, |line| line.bytes.len());
        line.iter().for_each(|line| votes.count(line, &mut parser));
        sample.push(line);
    }
    votes.hashes += parser.read(std::iter::empty()).filter(is_hash).count();
    let lines = sample.into_iter().chain(lines);
    match votes.are_for_hashes(name) {
        true => {
            Box::new(Parser::new(name.clone(), encoding).read(lines).map(|it| it.map(Sum::Hash)))
        }
        false => Box::new(sfv::read(lines, encoding).map(|it| it.map(Sum::Crc))),
    }
}

/// How many lines each kind of list can read.
#[derive(Default)]
struct Votes {
    crcs: usize,
    hashes: usize,
    has_gnu_line: bool,
}

impl Votes {
    fn count(&mut self, line: &Line, parser: &mut Parser) {
        let hashes = parser.take(line).into_iter().filter(is_hash).count();
        let checksum = Checksum::parse(line, None, &mut HashMap::new());
        self.crcs += usize::from(matches!(checksum, Ok(Some(_))));
        self.hashes += hashes;
        self.has_gnu_line |= hashes > 0 && is_gnu_line(line);
    }

    fn are_for_hashes(&self, name: &ListName) -> bool {
        match (self.hashes.cmp(&self.crcs), name) {
            (Ordering::Equal, ListName::Other) => self.has_gnu_line,
            (Ordering::Equal, name) => *name != ListName::Sfv,
            (order, _) => order.is_gt(),
        }
    }
}

/// Whether `line` is just as GNU's tools write it, with two marks between hash and name.
fn is_gnu_line(line: &Line) -> bool {
    let digits = line.bytes.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    digits > 0 && matches!(line.bytes[digits..], [b' ', b' ' | b'*', ..])
}

/// Whether a line has a hash, even one that is of no use.
fn is_hash(listed: &Result<ListedHash, LineError>) -> bool {
    listed.as_ref().err().is_none_or(|error| !matches!(error.fault(), LineFault::NotHash))
}
