//! Turns the records of a VMS text file into lines.
//!
//! Such a file has no line ends. Each record is a 16-bit length and that many bytes, padded to an
//! even number. A length of 0xFFFF says that the rest of the 512-byte block is unused.

const BLOCK: u64 = 512;
const END_OF_BLOCK: u16 = 0xffff;
/// No record is longer, which plain text soon contradicts.
const LONGEST: u16 = 0x7fff;

#[derive(Clone, Copy)]
enum State {
    /// With the low byte of the length, once that has been read.
    Length(Option<u8>),
    Record {
        length: u16,
        taken: u16,
    },
    /// Passes over bytes up to a multiple of this.
    Align(u64),
    Invalid,
}

/// Works on a stream, in chunks of any size.
#[derive(Clone)]
pub(crate) struct RecordReader {
    /// The bytes at the start of each record that steer a printer, and are no text.
    control_length: u16,
    /// Whatever follows this many bytes only fills the last block.
    end: u64,
    position: u64,
    state: State,
}

impl RecordReader {
    pub fn new(control_length: u8, end: Option<u64>) -> Self {
        let end = end.unwrap_or(u64::MAX);
        Self { control_length: control_length.into(), end, position: 0, state: State::Length(None) }
    }

    /// The text in the next chunk, with LF after each record.
    pub fn lines(&mut self, chunk: &[u8]) -> Vec<u8> {
        let wanted = usize::try_from(self.end - self.position).unwrap_or(usize::MAX);
        let mut lines = Vec::with_capacity(chunk.len());
        for &byte in chunk.iter().take(wanted) {
            self.position += 1;
            self.state = match self.state {
                State::Length(None) => State::Length(Some(byte)),
                State::Length(Some(low)) => match u16::from_le_bytes([low, byte]) {
                    END_OF_BLOCK => State::Align(BLOCK),
                    length @ ..=LONGEST => State::Record { length, taken: 0 },
                    _ => State::Invalid,
                },
                State::Record { length, taken } => {
                    lines.extend((taken >= self.control_length).then_some(byte));
                    State::Record { length, taken: taken + 1 }
                }
                unchanged => unchanged,
            };
            if matches!(self.state, State::Record { length, taken } if length == taken) {
                lines.push(b'\n');
                self.state = State::Align(2);
            }
            if matches!(self.state, State::Align(unit) if self.position.is_multiple_of(unit)) {
                self.state = State::Length(None);
            }
        }
        lines
    }

    /// Whether all so far was whole records.
    pub fn is_between_records(&self) -> bool {
        matches!(self.state, State::Length(None) | State::Align(_))
    }
}
