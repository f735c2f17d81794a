//! Makes a `Decoder` of the part that differs from one format to the next.

use crate::codec::decoder::{Decoder, DecoderKind, InputState, Progress, Step, StreamSpec};
use crate::codec::fault::Fault;

/// A call of `Expand::expand` pauses once it has produced about this much.
pub const BATCH_SIZE: usize = 64 * 1024;

/// Why `Expand::expand` returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// The rest of the input is less than the format's next unit.
    Starved,
    Full,
    Done,
}

/// The state of a decoder, whose default is the start of a stream.
pub trait Expand: Clone + Default + Send + Sync + 'static {
    /// Decodes whole units from the front of `input`, and moves it past them.
    fn expand(&mut self, input: &mut &[u8], sink: &mut Sink) -> Result<Pause, Fault>;
}

/// The output of one call, which never goes past the stated size.
#[derive(Default)]
pub struct Sink {
    bytes: Vec<u8>,
    /// What the stream still owed when the call began.
    owed: u64,
}

impl Sink {
    /// The bytes from here to the stated size.
    #[inline]
    pub fn missing(&self) -> u64 {
        self.owed - self.bytes.len() as u64
    }

    /// The bytes that this call should still produce.
    #[inline]
    pub fn room(&self) -> usize {
        (self.owed.min(BATCH_SIZE as u64) as usize).saturating_sub(self.bytes.len())
    }

    /// The reason to stop, if the output gives one.
    #[inline]
    pub fn pause(&self) -> Option<Pause> {
        (self.room() == 0).then(|| if self.missing() == 0 { Pause::Done } else { Pause::Full })
    }

    #[inline]
    pub fn extend(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if bytes.len() as u64 > self.missing() {
            self.bytes.extend_from_slice(&bytes[..self.missing() as usize]);
            return Err(Fault::TooLong);
        }
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// Adds the first `length` bytes. Copying all and cutting is quicker than a call of `memcpy`.
    #[inline]
    pub fn prefix<const N: usize>(&mut self, bytes: &[u8; N], length: usize) -> Result<(), Fault> {
        if length as u64 > self.missing() {
            return self.extend(&bytes[..length]);
        }
        let end = self.bytes.len() + length;
        self.bytes.extend_from_slice(bytes);
        self.bytes.truncate(end);
        Ok(())
    }

    #[inline]
    pub fn run(&mut self, value: u8, length: usize) -> Result<(), Fault> {
        if length <= 8 {
            return self.prefix(&[value; 8], length);
        }
        let fitting = self.missing().min(length as u64) as usize;
        self.bytes.resize(self.bytes.len() + fitting, value);
        if fitting < length { Err(Fault::TooLong) } else { Ok(()) }
    }
}

pub const fn decoder<E: Expand>() -> DecoderKind {
    DecoderKind::Resumable(|| Box::new(Expander::<E>::default()))
}

#[derive(Default)]
struct Expander<E> {
    state: E,
    sink: Sink,
}

impl<E> Expander<E> {
    fn owe(&mut self, owed: u64) {
        self.sink.owed = owed;
        self.sink.bytes.clear();
    }
}

/// A copy leaves out the last output, which no later call depends on.
impl<E: Expand> Clone for Expander<E> {
    fn clone(&self) -> Self {
        let sink = Sink { bytes: Vec::new(), owed: self.sink.missing() };
        Self { state: self.state.clone(), sink }
    }

    fn clone_from(&mut self, source: &Self) {
        self.state.clone_from(&source.state);
        self.owe(source.sink.missing());
    }
}

impl<E: Expand> Decoder for Expander<E> {
    fn reset(&mut self, spec: StreamSpec) {
        // Unlike an assignment, this keeps the state's buffers.
        self.state.clone_from(&E::default());
        self.owe(spec.size);
    }

    fn decode(&mut self, input: &[u8], input_state: InputState) -> Step {
        self.owe(self.sink.missing());
        let mut rest = input;
        let progress = match self.state.expand(&mut rest, &mut self.sink) {
            Ok(Pause::Done) => Progress::Finished,
            Ok(Pause::Starved) if input_state == InputState::Last => {
                Progress::Failed(Fault::Truncated)
            }
            Ok(Pause::Starved | Pause::Full) => Progress::Running,
            Err(fault) => Progress::Failed(fault),
        };
        Step { consumed: input.len() - rest.len(), progress }
    }

    fn output(&self) -> &[u8] {
        &self.sink.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::decoder::Resumable;
    use crate::codec::{Method, compress};

    /// Offers `step` more bytes whenever the decoder stalls. Returns what it consumed and produced.
    fn feed(decoder: &mut dyn Resumable, input: &[u8], step: usize) -> (usize, Vec<u8>) {
        let (mut start, mut end, mut output) = (0, 0, Vec::new());
        loop {
            let Step { consumed, progress } = decoder.decode(&input[start..end], InputState::More);
            start += consumed;
            output.extend(decoder.output());
            let is_stalled = consumed == 0 && decoder.output().is_empty();
            if progress != Progress::Running || (is_stalled && end == input.len()) {
                return (start, output);
            }
            end = input.len().min(end + if is_stalled { step } else { 0 });
        }
    }

    fn check_resuming(method: Method, data: &[u8]) {
        let stream = compress(method, data).unwrap().into_bytes();
        let mut decoder = method.decoder().resumable().unwrap();
        for cut in [0, 1, 9, 40, stream.len() / 3, stream.len() - 1] {
            decoder.reset(StreamSpec { format: method.into(), size: data.len() as u64 });
            let (used, before) = feed(&mut *decoder, &stream[..cut], 13);
            let saved = decoder.checkpoint();
            let wrong: Vec<u8> =
                stream[used..].iter().map(|byte| byte ^ (byte % 64 / 63)).collect();
            feed(&mut *decoder, &wrong, 1000);
            decoder.restore(&*saved);
            for resumed in [&mut *decoder, &mut *saved.checkpoint()] {
                let (rest, after) = feed(resumed, &stream[used..], 300);
                assert_eq!(used + rest, stream.len(), "{method} cut at {cut}");
                assert!([&before[..], &after].concat() == data, "{method} cut at {cut}");
            }
        }
    }

    #[test]
    fn a_restored_decoder_forgets_a_wrong_turn() {
        let run =
            |index: usize| vec![(index * index % 1009 % 23) as u8; 1 + index * 7 % 31 / 26 * 9];
        let data: Vec<u8> = (0..30_000).flat_map(run).collect();
        for method in Method::known().filter(|method| method.is_experimental()) {
            check_resuming(method, &data);
        }
    }
}
