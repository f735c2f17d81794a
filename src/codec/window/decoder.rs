//! All that Shrink, Reduce, Implode, DCL and Deflate have in common: slices, sizes and ends.

use super::{Window, Writer};
use crate::codec::bit_reader::{BitReader, Carry};
use crate::codec::decoder::{Decoder, InputState, Progress, Resumable, Step, StreamSpec};
use crate::codec::fault::Fault;
use crate::codec::settings::StreamFormat;
use crate::codec::token::Stop;

/// How one method turns bits into bytes.
pub(in crate::codec) trait Syntax:
    Clone + Default + Send + Sync + 'static
{
    /// How far back a copy can reach.
    const HISTORY: usize;
    /// Without an end marker, a stream ends at its stated size.
    const HAS_END_MARKER: bool = false;

    fn reset(&mut self, format: StreamFormat);

    /// Reads what comes before the data. If the input runs out it is called again from the start.
    fn read_header(&mut self, _input: &mut BitReader<'_>) -> Result<(), Stop> {
        Ok(())
    }

    /// Decodes whole units while `output` has room.
    fn read_data(&mut self, input: &mut BitReader<'_>, output: &mut Writer<'_>)
    -> Result<(), Stop>;
}

/// The [`Decoder`] for a [`Syntax`].
pub(in crate::codec) struct WindowDecoder<S> {
    syntax: S,
    window: Window,
    place: StreamState,
}

/// How far a stream has come.
#[derive(Clone, Copy, Default)]
struct StreamState {
    past_header: bool,
    carry: Carry,
    /// The output still to come.
    remaining: u64,
}

impl<S: Syntax> WindowDecoder<S> {
    pub fn boxed() -> Box<dyn Resumable> {
        let window = Window::new(S::HISTORY);
        Box::new(Self { syntax: S::default(), window, place: StreamState::default() })
    }

    fn read_data(&mut self, input: &mut BitReader<'_>) -> Result<Progress, Stop> {
        let mut output = self.window.writer(self.place.remaining);
        let before = output.position;
        let result = self.syntax.read_data(input, &mut output);
        let written = (output.position - before) as u64;
        let kept = written.min(self.place.remaining);
        self.window.commit(kept as usize);
        self.place.remaining -= kept;
        let progress = match self.place.remaining {
            0 if written > kept => Progress::Overshot,
            0 => Progress::Finished,
            _ => Progress::Running,
        };
        result.map(|()| progress)
    }
}

impl<S: Syntax> Decoder for WindowDecoder<S> {
    fn reset(&mut self, spec: StreamSpec) {
        self.syntax.reset(spec.format);
        self.window.reset();
        let remaining = if S::HAS_END_MARKER { u64::MAX } else { spec.size };
        self.place = StreamState { remaining, ..StreamState::default() };
    }

    fn decode(&mut self, input: &[u8], input_state: InputState) -> Step {
        let mut reader = BitReader::new(input, self.place.carry);
        if !self.place.past_header {
            match self.syntax.read_header(&mut reader) {
                Ok(()) => self.place.past_header = true,
                Err(Stop::Starved) if input_state == InputState::More => {
                    return Step { consumed: 0, progress: Progress::Running };
                }
                // Empty content needs no header.
                Err(_) if self.place.remaining == 0 => {
                    return Step { consumed: 0, progress: Progress::Finished };
                }
                Err(stop) => return stop.step(input.len() - reader.finish().0, input, input_state),
            }
        }
        let result = self.read_data(&mut reader);
        let (unread, carry) = reader.finish();
        let consumed = input.len() - unread;
        self.place.carry = carry;
        match result {
            Ok(progress) => Step { consumed, progress },
            Err(stop) => stop.step(consumed, input, input_state),
        }
    }

    fn output(&self) -> &[u8] {
        self.window.output()
    }
}

impl Stop {
    fn step(self, consumed: usize, input: &[u8], input_state: InputState) -> Step {
        let (consumed, progress) = match (self, input_state) {
            (Self::Starved, InputState::More) => (consumed, Progress::Running),
            (Self::Starved, InputState::Last) => (input.len(), Progress::Failed(Fault::Truncated)),
            (Self::EndMarker, _) => (consumed, Progress::Finished),
            (Self::Failed(fault), _) => (consumed, Progress::Failed(fault)),
        };
        Step { consumed, progress }
    }
}

impl<S: Clone> Clone for WindowDecoder<S> {
    fn clone(&self) -> Self {
        Self { syntax: self.syntax.clone(), window: self.window.clone(), place: self.place }
    }

    fn clone_from(&mut self, source: &Self) {
        self.syntax.clone_from(&source.syntax);
        self.window.clone_from(&source.window);
        self.place = source.place;
    }
}
