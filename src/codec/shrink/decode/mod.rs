//! Decodes Shrink: codes of 9 to 13 bits, each naming a string of the table.

pub(in crate::codec) mod greed;
mod slots;
mod table;

use self::slots::Code;
use self::table::Table;
use super::{NARROWEST, PARTIAL_CLEAR, WIDEN, WIDEST};
use crate::codec::bit_reader::{BitReader, low_bits};
use crate::codec::decoder::DecoderKind;
use crate::codec::fault::Fault;
use crate::codec::settings::StreamFormat;
use crate::codec::token::Stop;
use crate::codec::window::{Syntax, WindowDecoder, Writer};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Shrink>::boxed);

struct Shrink {
    width: u32,
    table: Box<Table>,
}

impl Default for Shrink {
    fn default() -> Self {
        Self { width: NARROWEST, table: Table::new() }
    }
}

impl Syntax for Shrink {
    const HISTORY: usize = 0;

    fn reset(&mut self, _: StreamFormat) {
        self.width = NARROWEST;
        self.table.reset();
    }

    /// Runs of ordinary codes go by in the table's hot loop. Each other code takes one round here.
    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        while output.has_room() {
            if let Some((stream, bit)) = input.unread() {
                let take_short_codes = match self.width {
                    9 => Table::take_short_codes::<9>,
                    10 => Table::take_short_codes::<10>,
                    11 => Table::take_short_codes::<11>,
                    12 => Table::take_short_codes::<12>,
                    _ => Table::take_short_codes::<13>,
                };
                let taken = take_short_codes(&mut self.table, stream, bit as usize, output);
                input.skip(taken as u64 * u64::from(self.width))?;
            }
            if !output.has_room() {
                break;
            }
            if let Some(code) = self.read_code(input)? {
                self.table.take(code, output)?;
            }
        }
        Ok(())
    }
}

impl Shrink {
    /// Reads a code, or else an escape, which it carries out.
    #[inline]
    fn read_code(&mut self, input: &mut BitReader<'_>) -> Result<Option<Code>, Stop> {
        input.refill();
        let bits = input.peek();
        let code = Code::new(low_bits(bits, self.width));
        if code == Code::ESCAPE {
            input.consume(2 * self.width)?;
            self.escape(low_bits(bits >> self.width, self.width) as u16)?;
            return Ok(None);
        }
        input.consume(self.width)?;
        Ok(Some(code))
    }

    #[cold]
    fn escape(&mut self, action: u16) -> Result<(), Fault> {
        match action {
            WIDEN if self.width == WIDEST => return Err(Fault::CodesTooWide),
            WIDEN => self.width += 1,
            PARTIAL_CLEAR => self.table.free_leaves(),
            _ => return Err(Fault::UnknownEscape(action)),
        }
        Ok(())
    }
}

impl Clone for Shrink {
    fn clone(&self) -> Self {
        let mut clone = Self::default();
        clone.clone_from(self);
        clone
    }

    fn clone_from(&mut self, source: &Self) {
        self.width = source.width;
        self.table.copy_from(&source.table);
    }
}
