//! Decodes Shrink: codes of 9 to 13 bits, each naming a string of the table.

mod table;

use self::table::{Code, Table};
use crate::codec::StreamFormat;
use crate::codec::bit_reader::{BitReader, low_bits};
use crate::codec::decoder::DecoderKind;
use crate::codec::fault::Fault;
use crate::codec::window::{Stop, Syntax, WindowDecoder, Writer};

pub(crate) const DECODER: DecoderKind = DecoderKind::Resumable(WindowDecoder::<Shrink>::boxed);

const NARROWEST: u32 = 9;
const WIDEST: u32 = 13;
/// What may follow an escape.
const WIDEN: usize = 1;
const PARTIAL_CLEAR: usize = 2;

#[derive(Default)]
struct Shrink {
    width: u32,
    /// The last code that was not an escape.
    previous: Option<Code>,
    table: Table,
}

impl Syntax for Shrink {
    const HISTORY: usize = 0;

    fn reset(&mut self, _: StreamFormat) {
        self.width = NARROWEST;
        self.previous = None;
        self.table.reset();
    }

    #[inline(always)]
    fn read_data(
        &mut self,
        input: &mut BitReader<'_>,
        output: &mut Writer<'_>,
    ) -> Result<(), Stop> {
        while output.has_room() {
            input.refill();
            let bits = input.peek();
            let code = Code::new(low_bits(bits, self.width));
            if code == Code::ESCAPE {
                input.consume(2 * self.width)?;
                self.escape(low_bits(bits >> self.width, self.width))?;
                continue;
            }
            input.consume(self.width)?;
            self.table.take(self.previous, code)?;
            self.table.spell(code, output);
            self.previous = Some(code);
        }
        Ok(())
    }
}

impl Shrink {
    #[cold]
    fn escape(&mut self, action: usize) -> Result<(), Fault> {
        match action {
            WIDEN if self.width == WIDEST => return Err(Fault::CodesTooWide),
            WIDEN => self.width += 1,
            PARTIAL_CLEAR => self.table.free_leaves(),
            _ => return Err(Fault::UnknownEscape(action as u16)),
        }
        Ok(())
    }
}

impl Clone for Shrink {
    fn clone(&self) -> Self {
        Self { table: self.table.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        (self.width, self.previous) = (source.width, source.previous);
        self.table.clone_from(&source.table);
    }
}
