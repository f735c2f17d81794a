//! Reads a stream code by code, and tells where the encoder was not greedy.
//!
//! A greedy encoder takes the longest string in its table, so it never adds one that is there.

use std::collections::HashMap;

use super::Shrink;
use super::slots::Code;
use crate::codec::bit_reader::{BitReader, Carry};
use crate::codec::token::Stop;
use crate::codec::window::Window;

pub(in crate::codec) struct ReadCode {
    pub end_bit: u64,
    /// Of its string.
    pub length: usize,
    /// Whether the table already had the string before it with this one's first byte added.
    pub extends_previous: bool,
}

pub(in crate::codec) struct GreedReader<'a> {
    input: BitReader<'a>,
    shrink: Shrink,
    window: Window,
    /// The slot that was last filled with each parent and byte. It may have been freed since.
    children: HashMap<(u16, u8), Code>,
}

impl<'a> GreedReader<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        let input = BitReader::new(stream, Carry::default());
        Self { input, shrink: Shrink::default(), window: Window::new(0), children: HashMap::new() }
    }

    /// Reads up to and including the next code that is no escape.
    pub fn read(&mut self) -> Result<ReadCode, Stop> {
        let code = loop {
            if let Some(code) = self.shrink.read_code(&mut self.input)? {
                break code;
            }
        };
        let table = &mut self.shrink.table;
        let (previous, slot) = (table.previous(), table.next_slot());
        let mut output = self.window.writer(1);
        let start = output.position();
        table.take(code, &mut output)?;
        let length = output.position() - start;
        self.window.commit(length);

        let mut extends_previous = false;
        if let (Some(parent), Some(&byte)) = (previous, self.window.output().first()) {
            let key = (parent.number(), byte);
            let known = self.children.get(&key).copied().filter(|known| Some(*known) != slot);
            extends_previous = known.is_some_and(|known| table.extends(known, parent, byte));
            self.children.extend(slot.map(|slot| (key, slot)));
        }
        Ok(ReadCode { end_bit: self.input.position(), length, extends_previous })
    }
}
