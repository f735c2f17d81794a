//! Decodes Deflate with flate2, or with miniz_oxide where the state has to be copied.

use flate2::{Decompress, FlushDecompress, Status};
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::{
    TINFL_FLAG_HAS_MORE_INPUT, TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF,
};
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

use crate::codec::decoder::{Decoder, DecoderKind, InputState, Progress, Step, StreamSpec};
use crate::codec::fault::Fault;
use crate::codec::window::Window;

pub(crate) const DECODER: DecoderKind =
    DecoderKind::Split { fast: || Box::new(Fast::new()), resumable: || Box::new(Copyable::new()) };

const HISTORY: usize = 32 * 1024;
/// flate2 copies its history aside after every call, so calls should be few.
const CHUNK: usize = 8 * HISTORY;

struct Fast {
    state: Decompress,
    buffer: Box<[u8]>,
    length: usize,
}

impl Fast {
    fn new() -> Self {
        Self { state: Decompress::new(false), buffer: vec![0; CHUNK].into(), length: 0 }
    }
}

impl Decoder for Fast {
    fn reset(&mut self, _: StreamSpec) {
        self.state.reset(false);
        self.length = 0;
    }

    fn decode(&mut self, input: &[u8], supply: InputState) -> Step {
        let (read, written) = (self.state.total_in(), self.state.total_out());
        let status = self.state.decompress(input, &mut self.buffer, FlushDecompress::None);
        self.length = (self.state.total_out() - written) as usize;
        let progress = match status {
            Ok(Status::StreamEnd) => Progress::Finished,
            Ok(_) if self.length == CHUNK => Progress::Running,
            Ok(_) => starved(supply),
            Err(_) => Progress::Failed(Fault::Invalid),
        };
        Step { consumed: (self.state.total_in() - read) as usize, progress }
    }

    fn output(&self) -> &[u8] {
        &self.buffer[..self.length]
    }
}

struct Copyable {
    state: DecompressorOxide,
    window: Window,
}

impl Copyable {
    fn new() -> Self {
        Self { state: DecompressorOxide::new(), window: Window::new(HISTORY) }
    }
}

impl Decoder for Copyable {
    fn reset(&mut self, _: StreamSpec) {
        self.state.init();
        self.window.reset();
    }

    fn decode(&mut self, input: &[u8], supply: InputState) -> Step {
        let flags = TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF | TINFL_FLAG_HAS_MORE_INPUT;
        let mut writer = self.window.writer(u64::MAX);
        let (buffer, position) = writer.flat();
        let (status, consumed, written) =
            decompress(&mut self.state, input, buffer, position, flags);
        self.window.commit(written);
        let progress = match status {
            TINFLStatus::Done => Progress::Finished,
            TINFLStatus::HasMoreOutput => Progress::Running,
            TINFLStatus::NeedsMoreInput => starved(supply),
            _ => Progress::Failed(Fault::Invalid),
        };
        Step { consumed, progress }
    }

    fn output(&self) -> &[u8] {
        self.window.output()
    }
}

impl Clone for Copyable {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), window: self.window.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.state.clone_from(&source.state);
        self.window.clone_from(&source.window);
    }
}

fn starved(supply: InputState) -> Progress {
    match supply {
        InputState::More => Progress::Running,
        InputState::Last => Progress::Failed(Fault::Truncated),
    }
}
