//! One attempt to decode a stream, which can be copied at any point and fed different bytes.

use crc32fast::Hasher;

use crate::cipher::zip_crypto::{HEADER_LENGTH, Keys};
use crate::codec::decoder::{InputState, Progress, Resumable, StreamSpec};
use crate::codec::{Method, StreamFormat};
use crate::format::header::CrcAndSizes;

/// Input goes to the decoder this much at a time, so that an early failure is a cheap one.
const PIECE: usize = 2048;
/// What a call of the decoder is taken to cost, in bytes.
const CALL_COST: u64 = 32;

/// Judges a whole stream, and tells the work that took.
pub(in crate::recover::repair) type Judge<'a> = &'a (dyn Fn(&[u8]) -> (bool, u64) + Sync);

/// A damaged stream, and what it should come to.
#[derive(Clone, Copy)]
pub(in crate::recover::repair) struct Stream<'a> {
    /// With its cipher's header.
    pub data: &'a [u8],
    pub format: StreamFormat,
    pub sums: CrcAndSizes,
    /// ZipCrypto's keys before its header, and the bytes that the header may end in.
    pub cipher: Option<(Keys, [u8; 2])>,
    /// For a stream whose decoder or cipher cannot be copied.
    pub judge: Option<Judge<'a>>,
}

impl Stream<'_> {
    /// What it costs to take on another run's state: a window, or Shrink's table.
    pub fn restore_cost(&self) -> u64 {
        match self.format.method() {
            Method::STORE => 0,
            Method::SHRINK | Method::LZ78 => 4096,
            Method::DEFLATE => 512,
            _ => 64,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Running,
    Ended,
    Broken,
}

pub(super) struct Run<'a> {
    stream: Stream<'a>,
    decoder: Option<Box<dyn Resumable>>,
    /// Input that the decoder has not taken.
    pending: Vec<u8>,
    hasher: Hasher,
    place: Place,
    work: u64,
}

#[derive(Clone, Copy)]
struct Place {
    state: State,
    keys: Option<Keys>,
    header_left: usize,
    produced: u64,
}

impl<'a> Run<'a> {
    pub fn new(stream: Stream<'a>) -> Self {
        let Stream { format, sums, cipher, judge, .. } = stream;
        let mut decoder = format.method().decoder().resumable().filter(|_| judge.is_none());
        if let Some(decoder) = &mut decoder {
            decoder.reset(StreamSpec { format, size: sums.size });
        }
        let place = Place {
            state: State::Running,
            keys: cipher.map(|(keys, _)| keys),
            header_left: cipher.map_or(0, |_| HEADER_LENGTH),
            produced: 0,
        };
        Self { stream, decoder, pending: Vec::new(), hasher: Hasher::new(), place, work: 0 }
    }

    /// A copy that holds no more memory than its state needs.
    pub fn checkpoint(&self) -> Self {
        Self {
            decoder: self.decoder.as_ref().map(|decoder| decoder.checkpoint()),
            pending: self.pending.clone(),
            hasher: self.hasher.clone(),
            work: 0,
            ..*self
        }
    }

    pub fn restore(&mut self, saved: &Self) {
        if let (Some(decoder), Some(saved)) = (&mut self.decoder, &saved.decoder) {
            decoder.restore(&**saved);
        }
        self.pending.clone_from(&saved.pending);
        (self.hasher, self.place) = (saved.hasher.clone(), saved.place);
        self.work += self.stream.restore_cost();
    }

    /// Whether more input could still lead to a whole stream.
    pub fn is_running(&self) -> bool {
        self.place.state == State::Running
    }

    pub fn produced(&self) -> u64 {
        self.place.produced
    }

    /// The CRC of the output so far.
    pub fn crc(&self) -> u32 {
        self.hasher.clone().finalize()
    }

    /// The work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(PIECE) {
            if !self.is_running() {
                self.place.state = State::Broken;
                return;
            }
            let old = self.pending.len();
            self.pending.extend(piece);
            self.decrypt(old);
            if self.is_running() && self.stream.judge.is_none() {
                self.decode(InputState::More);
            }
        }
    }

    /// Ends the input, and tells whether it was exactly the stream of the right content.
    pub fn finish(&mut self) -> bool {
        if let Some(judge) = self.stream.judge {
            let (is_right, work) = judge(&self.pending);
            self.work += work;
            return is_right;
        }
        if self.is_running() {
            self.decode(InputState::Last);
        }
        let CrcAndSizes { crc, size, .. } = self.stream.sums;
        self.place.state == State::Ended && self.produced() == size && self.crc() == crc.0
    }

    /// Decrypts what is pending from `start` on, and takes the cipher's header out of it.
    fn decrypt(&mut self, start: usize) {
        let Some(keys) = &mut self.place.keys else { return };
        keys.decrypt(&mut self.pending[start..]);
        self.work += (self.pending.len() - start) as u64;
        let count = self.place.header_left.min(self.pending.len());
        self.place.header_left -= count;
        if let (Some(last), Some((_, checks))) =
            (self.pending.drain(..count).next_back(), self.stream.cipher)
            && self.place.header_left == 0
            && !checks.contains(&last)
        {
            self.place.state = State::Broken;
        }
    }

    fn decode(&mut self, supply: InputState) {
        let mut taken = 0;
        while self.place.state == State::Running {
            let input = &self.pending[taken..];
            let (consumed, progress, output) = match &mut self.decoder {
                Some(decoder) => {
                    let step = decoder.decode(input, supply);
                    (step.consumed, step.progress, decoder.output())
                }
                None if supply == InputState::Last => (input.len(), Progress::Finished, input),
                None => (input.len(), Progress::Running, input),
            };
            self.hasher.update(output);
            taken += consumed;
            self.place.produced += output.len() as u64;
            self.work += CALL_COST + (consumed + output.len()) as u64;
            let is_stuck = consumed == 0 && output.is_empty();
            self.place.state = match progress {
                _ if self.place.produced > self.stream.sums.size => State::Broken,
                Progress::Running if is_stuck && supply == InputState::More => {
                    // A decoder that waits for a whole table has read what there is of it.
                    self.work += input.len() as u64;
                    break;
                }
                Progress::Running if !is_stuck => State::Running,
                Progress::Finished if taken == self.pending.len() => State::Ended,
                _ => State::Broken,
            };
        }
        self.pending.drain(..taken);
    }
}
