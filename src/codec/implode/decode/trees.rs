//! Reads the trees at the start of an Implode stream (APPNOTE 5.3.7).

use std::sync::Arc;

use super::codes::Codes;
use crate::codec::fault::Fault;
use crate::codec::settings::ImplodeVariant;
use crate::codec::token::Stop;

#[derive(Clone, Default)]
struct Trees {
    codes: Codes,
    /// The bytes that these were built from, or none if that failed.
    header: Vec<u8>,
    variant: ImplodeVariant,
}

/// The trees of the last few streams, the current one first. PKZIP does not fit its trees to the
/// data but picks one of three fixed sets, so most members need no tables built. Checkpoints
/// share them.
#[derive(Clone, Default)]
pub(super) struct RecentTrees([Arc<Trees>; 3]);

impl RecentTrees {
    #[inline]
    pub fn current(&self) -> &Codes {
        &self.0[0].codes
    }

    /// Makes the trees at the start of `input` the current ones, and moves `input` past them.
    pub fn read(&mut self, variant: ImplodeVariant, input: &mut &[u8]) -> Result<(), Stop> {
        let known = self.0.iter().position(|trees| trees.are_described(variant, input));
        let index = known.unwrap_or(self.0.len() - 1);
        match known {
            Some(_) => *input = &input[self.0[index].header.len()..],
            None => Arc::make_mut(&mut self.0[index]).read(variant, input)?,
        }
        self.0[..=index].rotate_right(1);
        Ok(())
    }
}

impl Trees {
    fn are_described(&self, variant: ImplodeVariant, input: &[u8]) -> bool {
        self.variant == variant && !self.header.is_empty() && input.starts_with(&self.header)
    }

    fn read(&mut self, variant: ImplodeVariant, input: &mut &[u8]) -> Result<(), Stop> {
        let start = *input;
        self.header.clear();
        let codes = &mut self.codes;
        if variant.has_literal_tree() {
            codes.literals.assign(&read_widths::<256>(input)?)?;
        }
        codes.lengths.assign(&read_widths::<64>(input)?)?;
        codes.distances.assign(&read_widths::<64>(input)?)?;
        codes.low_width = if variant.has_8k_window() { 7 } else { 6 };
        codes.minimum_match = variant.minimum_match();
        codes.combine();
        start[..start.len() - input.len()].clone_into(&mut self.header);
        self.variant = variant;
        Ok(())
    }
}

/// Reads the description of a tree: the number of its bytes less one, and then in each byte the
/// length of a run of symbols and the width of their codes, both less one.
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
