//! Cuts input into literals and copies, for Reduce and Implode.
//!
//! Both formats put their code tables first, so the input is read twice: a [`FirstPass`] gathers
//! statistics, and its `replay` hands over the tokens to write. Memory is that of one block.
//!
//! Before a block is parsed, each position is linked to the nearest earlier one that starts with
//! the same 2, 3 and 4 bytes. Those loops have no branches, and they leave the search free of
//! state, so that one block can be parsed under several sets of rules. Only the 4-byte links are
//! followed as chains, for a fixed number of steps, which keeps the time linear.

use std::io::{self, Read};

use super::encoder::Rewind;

/// The largest window of either format.
const HISTORY: usize = 8 * 1024;
const BLOCK_SIZE: usize = 256 * 1024;
/// Zeros after a block, so that a whole word can be loaded at any position in it.
const PADDING: usize = 8;
const HASH_BITS: u32 = 15;
const MAX_CHAIN_STEPS: usize = 16;
/// A copy this long is taken without looking for a better one.
const GOOD_LENGTH: usize = 48;
/// The first pass parses all of the first block, half of the second, and so on down to this share.
const SMALLEST_SAMPLE: usize = BLOCK_SIZE / 16;

#[derive(Clone, Copy, Debug)]
pub(super) enum Token {
    Literal(u8),
    Copy { length: u16, distance: u16 },
}

/// The copies that an encoder wants.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub window: usize,
    /// 2, 3 or 4; only 4 if no overlap is allowed.
    pub min_length: usize,
    pub max_length: usize,
    /// 1 or 2.
    pub min_distance: usize,
    /// Whether a copy may be longer than its distance.
    pub allows_overlap: bool,
}

/// The first pass over the input.
pub(super) struct FirstPass<'a, const N: usize> {
    input: &'a mut dyn Rewind,
    block: Block,
    rules: [Rules; N],
    /// The parse under each set of rules, if the input was a single block.
    whole: Option<[Vec<Token>; N]>,
}

impl<'a, const N: usize> FirstPass<'a, N> {
    /// Parses `input` under each of `rules`; beyond its first block, only a sample. `tally` gets
    /// the index of the rules, some tokens, and how many times over they should count.
    pub(super) fn take(
        input: &'a mut dyn Rewind,
        rules: [Rules; N],
        mut tally: impl FnMut(usize, &[Token], u64),
    ) -> io::Result<Self> {
        let mut block = Block::default();
        let mut parses = [const { Vec::new() }; N];
        let mut sample = BLOCK_SIZE;
        while block.advance(input)? {
            let weight = block.len().div_ceil(sample) as u64;
            block.link(sample, &rules);
            for (index, tokens) in parses.iter_mut().enumerate() {
                block.parse(rules[index], tokens);
                tally(index, tokens, weight);
            }
            sample = SMALLEST_SAMPLE.max(sample / 2);
        }
        let whole = (sample >= BLOCK_SIZE / 2).then_some(parses);
        Ok(Self { input, block, rules, whole })
    }

    /// Hands `emit` all the tokens of the input under the rules with this index.
    pub(super) fn replay(
        mut self,
        index: usize,
        mut emit: impl FnMut(&[Token]) -> io::Result<()>,
    ) -> io::Result<()> {
        if let Some(parses) = &self.whole {
            return emit(&parses[index]);
        }
        self.input.restart()?;
        self.block.end = 0;
        let mut tokens = Vec::new();
        while self.block.advance(self.input)? {
            self.block.link(BLOCK_SIZE, &self.rules[index..=index]);
            self.block.parse(self.rules[index], &mut tokens);
            emit(&tokens)?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
struct Match {
    /// 0 if there is none.
    length: usize,
    distance: usize,
}

/// A stretch of the input at `start..end` of `bytes`, after the history that it may copy from.
#[derive(Default)]
struct Block {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    /// Where the links, and so the parse, stop.
    linked_end: usize,
    /// For prefixes of 2, 3 and 4 bytes: the distance from each position to the last one with
    /// the same hash. It is only a hint, and the bytes there must be compared.
    links: [Vec<u16>; 3],
}

impl Block {
    fn len(&self) -> usize {
        self.end - self.start
    }

    /// Reads the next block. False at the end of the input.
    fn advance(&mut self, input: &mut dyn Read) -> io::Result<bool> {
        self.bytes.truncate(self.end);
        self.bytes.drain(..self.end.saturating_sub(HISTORY));
        self.start = self.bytes.len();
        input.take(BLOCK_SIZE as u64).read_to_end(&mut self.bytes)?;
        self.end = self.bytes.len();
        self.bytes.extend([0; PADDING]);
        Ok(self.len() > 0)
    }

    /// Links the history and the first `length` bytes of the block.
    fn link(&mut self, length: usize, rules: &[Rules]) {
        self.linked_end = self.end.min(self.start + length);
        let bytes = &self.bytes[..self.linked_end + 3];
        let [pairs, triples, quads] = &mut self.links;
        let is_wanted = |length| rules.iter().any(|rules| rules.min_length <= length);
        if is_wanted(2) {
            link_prefixes::<2>(bytes, pairs);
        }
        if is_wanted(3) {
            link_prefixes::<3>(bytes, triples);
        }
        link_prefixes::<4>(bytes, quads);
    }

    /// Lazy matching: a copy gives way to a literal when the next position has a longer one.
    fn parse(&self, rules: Rules, tokens: &mut Vec<Token>) {
        tokens.clear();
        let mut position = self.start;
        while position < self.linked_end {
            let mut found = self.first_match(position, rules);
            if found.length == 0 {
                tokens.push(Token::Literal(self.bytes[position]));
                position += 1;
                continue;
            }
            // A copy that only its distance cuts short would give way again at every step.
            while found.length < GOOD_LENGTH && found.length != found.distance {
                let next = self.longer_match(position + 1, found.length, rules);
                if next.length == 0 {
                    break;
                }
                tokens.push(Token::Literal(self.bytes[position]));
                position += 1;
                found = next;
            }
            tokens
                .push(Token::Copy { length: found.length as u16, distance: found.distance as u16 });
            position += found.length;
        }
    }

    #[inline]
    fn first_match(&self, position: usize, rules: Rules) -> Match {
        let long = self.chain_match(position, 3, rules);
        if long.length > 0 || rules.min_length > 3 {
            return long;
        }
        let short = self.nearest_match(position, 3, rules);
        if short.length > 0 || rules.min_length > 2 {
            return short;
        }
        self.nearest_match(position, 2, rules)
    }

    #[inline]
    fn longer_match(&self, position: usize, than: usize, rules: Rules) -> Match {
        let long = self.chain_match(position, than.max(3), rules);
        if long.length > 0 || than > 2 { long } else { self.nearest_match(position, 3, rules) }
    }

    /// The nearest copy of exactly `length` bytes, 2 or 3, if the link leads to one.
    #[inline]
    fn nearest_match(&self, position: usize, length: usize, rules: Rules) -> Match {
        // Clamping a link that is out of reach saves a branch that noise makes unpredictable.
        let link = usize::from(self.links[length - 2][position]);
        let distance = link.max(rules.min_distance).min(rules.window.min(position));
        let is_match = (self.word(position) ^ self.word(position - distance)) << (64 - 8 * length)
            == 0
            && distance >= rules.min_distance
            && position + length <= self.linked_end;
        if is_match { Match { length, distance } } else { Match::default() }
    }

    /// The longest copy on the chain of `position` that is longer `than` 3 or more bytes.
    #[inline]
    fn chain_match(&self, position: usize, than: usize, rules: Rules) -> Match {
        let longest = rules.max_length.min(self.linked_end - position);
        let reach = rules.window.min(position);
        let (mut best, mut than, mut distance) = (Match::default(), than, 0);
        if than >= longest {
            return best;
        }
        for _ in 0..MAX_CHAIN_STEPS {
            let step = usize::from(self.links[2][position - distance]);
            distance += step;
            if step == 0 || distance > reach {
                break;
            }
            // The bytes that a longer copy must end with are the likeliest to differ.
            let tail = position + than - 3;
            if self.word(tail) as u32 != self.word(tail - distance) as u32
                || distance < rules.min_distance
            {
                continue;
            }
            let mut found =
                Match { length: self.common_length(position, distance, longest), distance };
            if found.length > distance && !rules.allows_overlap {
                found = self.without_overlap(position, found, reach);
                // The candidates in between lie in the same periodic stretch, and are shorter.
                distance = found.distance;
            }
            if found.length > than {
                (best, than) = (found, found.length);
                if than >= longest.min(GOOD_LENGTH) {
                    break;
                }
            }
        }
        best
    }

    /// A copy that overlaps itself is periodic data, so it can as well start whole periods further
    /// back, as far as the period holds there.
    #[cold]
    fn without_overlap(&self, position: usize, found: Match, reach: usize) -> Match {
        let period = found.distance;
        let wanted = found.length.next_multiple_of(period).min(reach - reach % period);
        let earlier = self.bytes[position - wanted..position - period].iter().rev();
        let later = self.bytes[..position].iter().rev();
        let periodic = period + earlier.zip(later).take_while(|(a, b)| a == b).count();
        let distance = periodic - periodic % period;
        Match { length: found.length.min(distance), distance }
    }

    #[inline]
    fn common_length(&self, position: usize, distance: usize, longest: usize) -> usize {
        let mut length = 0;
        while length < longest {
            let difference = self.word(position + length) ^ self.word(position + length - distance);
            if difference != 0 {
                return longest.min(length + difference.trailing_zeros() as usize / 8);
            }
            length += 8;
        }
        longest
    }

    #[inline]
    fn word(&self, position: usize) -> u64 {
        let mut word = [0; 8];
        word.copy_from_slice(&self.bytes[position..position + 8]);
        u64::from_le_bytes(word)
    }
}

/// Replaces `links` with one for each position of `bytes` but the last three.
fn link_prefixes<const LENGTH: u32>(bytes: &[u8], links: &mut Vec<u16>) {
    // The low 16 bits of the last position with each hash.
    let mut heads = [0_u16; 1 << HASH_BITS];
    links.resize(bytes.len() - 3, 0);
    for (position, (link, word)) in links.iter_mut().zip(bytes.windows(4)).enumerate() {
        let word = u32::from_le_bytes([word[0], word[1], word[2], word[3]]);
        let prefix = word & u32::MAX >> (32 - 8 * LENGTH);
        let head = &mut heads[(prefix.wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS)) as usize];
        *link = (position as u16).wrapping_sub(*head);
        *head = position as u16;
    }
}
