//! Reads the trees at the start of an Implode stream.

use std::sync::Arc;

use crate::codec::fault::Fault;
use crate::codec::prefix_code::PrefixCode;
use crate::codec::token::Stop;

#[derive(Clone, Default)]
pub(super) struct Trees {
    pub literals: PrefixCode<2048>,
    pub lengths: PrefixCode<1024>,
    pub distances: PrefixCode<256>,
    /// The bytes that these were built from, or none if that failed.
    header: Vec<u8>,
    has_literal_tree: bool,
}

/// The trees of the last few streams, the current one first. PKZIP does not fit its trees to the
/// data but picks one of three fixed sets, so most members need no tables built. Checkpoints
/// share them.
#[derive(Clone, Default)]
pub(super) struct RecentTrees([Arc<Trees>; 3]);

impl RecentTrees {
    pub fn current(&self) -> &Trees {
        &self.0[0]
    }

    /// Makes the trees at the start of `input` the current ones, and moves `input` past them.
    pub fn read(&mut self, has_literal_tree: bool, input: &mut &[u8]) -> Result<(), Stop> {
        let known = self.0.iter().position(|trees| trees.are_described(has_literal_tree, input));
        let index = known.unwrap_or(self.0.len() - 1);
        match known {
            Some(_) => *input = &input[self.0[index].header.len()..],
            None => Arc::make_mut(&mut self.0[index]).read(has_literal_tree, input)?,
        }
        self.0[..=index].rotate_right(1);
        Ok(())
    }
}

impl Trees {
    fn are_described(&self, has_literal_tree: bool, input: &[u8]) -> bool {
        self.has_literal_tree == has_literal_tree
            && !self.header.is_empty()
            && input.starts_with(&self.header)
    }

    fn read(&mut self, has_literal_tree: bool, input: &mut &[u8]) -> Result<(), Stop> {
        let start = *input;
        self.header.clear();
        if has_literal_tree {
            self.literals.assign(&read_widths::<256>(input)?)?;
        }
        self.lengths.assign(&read_widths::<64>(input)?)?;
        self.distances.assign(&read_widths::<64>(input)?)?;
        start[..start.len() - input.len()].clone_into(&mut self.header);
        self.has_literal_tree = has_literal_tree;
        Ok(())
    }
}

/// Reads the description of a tree: runs of symbols whose codes are equally long.
fn read_widths<const SYMBOLS: usize>(input: &mut &[u8]) -> Result<[u8; SYMBOLS], Stop> {
    let mut next = || input.split_off_first().copied().ok_or(Stop::Starved);
    let mut widths = [0; SYMBOLS];
    let mut described = 0;
    for _ in 0..=next()? {
        let run = next()?;
        let start = described;
        described += usize::from(run >> 4) + 1;
        let Some(symbols) = widths.get_mut(start..described) else { break };
        symbols.fill((run & 15) + 1);
    }
    if described != SYMBOLS {
        let (described, expected) = (described as u16, SYMBOLS as u16);
        return Err(Fault::WrongTreeSize { described, expected }.into());
    }
    Ok(widths)
}
