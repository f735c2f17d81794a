//! A *run* is one attempt to decode a stream. It can be copied at any point, and each copy fed
//! different bytes.
//!
//! AES and the decoders of other crates cannot be copied. There a run only gathers its input, and a
//! *judge* decodes all of that at the end.

use crc32fast::Hasher;

use crate::cipher::zip_crypto::{HEADER_LENGTH, Keys};
use crate::codec::decoder::{InputState, Progress, Resumable, StreamSpec};
use crate::codec::{Method, StreamFormat};
use crate::format::header::CrcAndSizes;

/// Input goes to the decoder this much at a time, so that an early failure is a cheap one.
const PIECE: usize = 2048;
/// The charge for a call of the decoder, however little it is given.
const CALL_COST: u64 = 32;

/// Judges a whole stream, and tells the work that took.
pub type Judge<'a> = &'a (dyn Fn(&[u8]) -> (bool, u64) + Sync);

/// A damaged stream, and what it should come to.
#[derive(Clone, Copy)]
pub struct DamagedStream<'a> {
    /// With its cipher's header.
    pub data: &'a [u8],
    pub format: StreamFormat,
    pub sums: CrcAndSizes,
    /// ZipCrypto's keys before its header, and the bytes that the header may end in.
    pub cipher: Option<(Keys, [u8; 2])>,
    /// For a stream whose decoder or cipher cannot be copied.
    pub judge: Option<Judge<'a>>,
}

impl DamagedStream<'_> {
    /// The charge for taking on another run's state. It follows how much there is to copy, which is
    /// most for the tables of Shrink and LZ78.
    pub fn restore_cost(&self) -> u64 {
        match self.format.method() {
            Method::STORE => 0,
            Method::SHRINK | Method::LZ78 => 4096,
            Method::DEFLATE => 512,
            _ => 64,
        }
    }
}

/// Whether a run wants more input, has met the stream's end, or has met a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RunState {
    Running,
    Ended,
    Broken,
}

/// A decoder, the cipher before it and the CRC after it.
pub(super) struct DecoderRun<'a> {
    stream: DamagedStream<'a>,
    /// `None` for Stored data, and if the stream has a judge.
    decoder: Option<Box<dyn Resumable>>,
    /// Input that the decoder has not taken.
    pending: Vec<u8>,
    hasher: Hasher,
    progress: RunProgress,
    work: u64,
}

/// How far a run has come: the part of its state that is plain to copy.
#[derive(Clone, Copy)]
struct RunProgress {
    state: RunState,
    keys: Option<Keys>,
    /// The bytes of the cipher's header that are still to come.
    header_left: usize,
    produced: u64,
}

impl<'a> DecoderRun<'a> {
    pub fn new(stream: DamagedStream<'a>) -> Self {
        let DamagedStream { format, sums, cipher, judge, .. } = stream;
        let mut decoder = format.method().decoder().resumable().filter(|_| judge.is_none());
        if let Some(decoder) = &mut decoder {
            decoder.reset(StreamSpec { format, size: sums.size });
        }
        let progress = RunProgress {
            state: RunState::Running,
            keys: cipher.map(|(keys, _)| keys),
            header_left: cipher.map_or(0, |_| HEADER_LENGTH),
            produced: 0,
        };
        Self { stream, decoder, pending: Vec::new(), hasher: Hasher::new(), progress, work: 0 }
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

    /// Takes on the state of `saved`, which is a run of the same stream.
    pub fn restore(&mut self, saved: &Self) {
        if let (Some(decoder), Some(saved)) = (&mut self.decoder, &saved.decoder) {
            decoder.restore(&**saved);
        }
        self.pending.clone_from(&saved.pending);
        (self.hasher, self.progress) = (saved.hasher.clone(), saved.progress);
        self.work += self.stream.restore_cost();
    }

    /// Whether more input could still lead to a whole stream.
    pub fn is_running(&self) -> bool {
        self.progress.state == RunState::Running
    }

    pub fn produced(&self) -> u64 {
        self.progress.produced
    }

    /// The CRC of the output so far.
    pub fn crc(&self) -> u32 {
        self.hasher.clone().finalize()
    }

    /// The work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Decodes `bytes` as the next of the stream. Any after its end break the run.
    pub fn feed(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(PIECE) {
            if !self.is_running() {
                self.progress.state = RunState::Broken;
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
        self.progress.state == RunState::Ended && self.produced() == size && self.crc() == crc.0
    }

    /// Decrypts what is pending from `start` on, and takes the cipher's header out of it.
    fn decrypt(&mut self, start: usize) {
        let Some(keys) = &mut self.progress.keys else { return };
        keys.decrypt(&mut self.pending[start..]);
        self.work += (self.pending.len() - start) as u64;
        let count = self.progress.header_left.min(self.pending.len());
        self.progress.header_left -= count;
        if let (Some(last), Some((_, checks))) =
            (self.pending.drain(..count).next_back(), self.stream.cipher)
            && self.progress.header_left == 0
            && !checks.contains(&last)
        {
            self.progress.state = RunState::Broken;
        }
    }

    /// Decodes what is pending, until the decoder ends, fails or needs more.
    fn decode(&mut self, supply: InputState) {
        let mut taken = 0;
        while self.progress.state == RunState::Running {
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
            self.progress.produced += output.len() as u64;
            self.work += CALL_COST + (consumed + output.len()) as u64;
            let is_stuck = consumed == 0 && output.is_empty();
            self.progress.state = match progress {
                _ if self.progress.produced > self.stream.sums.size => RunState::Broken,
                Progress::Running if is_stuck && supply == InputState::More => {
                    // A decoder that waits for a whole table has read what there is of it.
                    self.work += input.len() as u64;
                    break;
                }
                Progress::Running if !is_stuck => RunState::Running,
                Progress::Finished if taken == self.pending.len() => RunState::Ended,
                _ => RunState::Broken,
            };
        }
        self.pending.drain(..taken);
    }
}
