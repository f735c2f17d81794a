//! Numbers and prefix codes, read one bit at a time.

use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Bits<'a> {
    stream: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        Self { stream, position: 0 }
    }

    pub fn bytes_used(&self) -> usize {
        self.position.div_ceil(8)
    }

    pub fn align(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    pub fn number(&mut self, width: usize) -> Option<usize> {
        let mut number = 0;
        for place in 0..width {
            let bit = self.stream.get(self.position / 8)? >> (self.position % 8) & 1;
            number |= usize::from(bit) << place;
            self.position += 1;
        }
        Some(number)
    }

    /// Reads a header. Empty content needs none, so then a bad one is left unread.
    pub fn header<T: Default>(
        &mut self,
        size: usize,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let start = *self;
        read(self).or_else(|| {
            *self = start;
            (size == 0).then(T::default)
        })
    }
}

/// Symbols by the width and value of their canonical codes.
#[derive(Default)]
pub struct Tree(BTreeMap<(usize, usize), usize>);

impl Tree {
    /// `None` unless the codes use up all bit patterns exactly.
    pub fn new(widths: &[usize]) -> Option<Self> {
        let (tree, patterns) = Self::assign(widths);
        (patterns == 1 << 16).then_some(tree)
    }

    /// Like `new`, but patterns may be left over.
    pub fn with_gaps(widths: &[usize]) -> Option<Self> {
        let (tree, patterns) = Self::assign(widths);
        (patterns <= 1 << 16).then_some(tree)
    }

    /// The tree, and how many patterns of 16 bits its codes use up.
    fn assign(widths: &[usize]) -> (Self, usize) {
        let mut symbols = BTreeMap::new();
        let mut code = 0;
        for width in 1..=16 {
            code *= 2;
            for symbol in (0..widths.len()).filter(|&symbol| widths[symbol] == width) {
                symbols.insert((width, code), symbol);
                code += 1;
            }
        }
        (Self(symbols), code)
    }

    /// Implode and DCL hold each code inverted, highest bit first.
    pub fn symbol(&self, bits: &mut Bits<'_>) -> Option<usize> {
        self.walk(|| Some(1 - bits.number(1)?))
    }

    /// Deflate holds each code as it is, highest bit first.
    pub fn plain_symbol(&self, bits: &mut Bits<'_>) -> Option<usize> {
        self.walk(|| bits.number(1))
    }

    fn walk(&self, mut next_bit: impl FnMut() -> Option<usize>) -> Option<usize> {
        let mut code = 0;
        for width in 1..=16 {
            code = code * 2 + next_bit()?;
            if let Some(&symbol) = self.0.get(&(width, code)) {
                return Some(symbol);
            }
        }
        None
    }
}
