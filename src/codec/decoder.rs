//! The interface that every decoder offers. Decoders do no I/O: slices go in and come out.
//!
//! A decoder reads a whole unit ahead, and consumes it only if the slice held all of it. So one
//! loop serves the middle of a stream, its end, and input that comes a byte at a time.

use std::any::Any;
use std::io::{BufRead, Read};

use super::fault::Fault;
use super::settings::StreamFormat;

/// A decoder may wait for this much input before it moves, so that a table or a symbol is never
/// split between two calls. The longest such unit is Reduce's follower sets, at 8,384 bytes.
pub(crate) const MAX_LOOKAHEAD: usize = 16 * 1024;

/// The stream that a decoder is about to read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StreamSpec {
    pub format: StreamFormat,
    /// The stated size of the output. It is only a claim, so nothing may be allocated by it.
    /// A decoder whose format has an end marker ignores it; its caller compares.
    pub size: u64,
}

/// Whether input follows the slice at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputState {
    More,
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// Call again. If nothing was consumed or produced, which only `InputState::More` allows, the
    /// decoder needs a longer slice.
    Running,
    Finished,
    /// Finished, but the last copy or run went past the stated size and was cut there.
    Overshot,
    Failed(Fault),
}

/// The result of one call of `Decoder::decode`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    /// The bytes of the slice that are done with; the next call starts after them. Over a whole
    /// stream these add up to its exact length, or to the point of failure.
    pub consumed: usize,
    pub progress: Progress,
}

/// A streaming decoder in bounded memory, reusable from one stream to the next.
pub(crate) trait Decoder: Send + Sync {
    /// Starts a new stream. It must be cheap: real members are so small that setting up can cost
    /// as much as decoding.
    fn reset(&mut self, spec: StreamSpec);

    /// Decodes from the start of `input` until that runs low, the decoder's own output buffer is
    /// full, or the stream ends or fails. After an end or a failure only `reset` may follow.
    fn decode(&mut self, input: &[u8], input_state: InputState) -> Step;

    /// What the last `decode` produced, a failed one included. Nothing in it comes from bits
    /// past the end of the input.
    fn output(&self) -> &[u8];
}

/// A decoder whose state can be saved and returned to, for searches that try many continuations.
pub(crate) trait Resumable: Decoder + Any {
    fn checkpoint(&self) -> Box<dyn Resumable>;

    /// Takes on the state of `checkpoint`, which must come from the same kind of decoder. This
    /// uses `Clone::clone_from`, which a decoder with large buffers should make cheap.
    fn restore(&mut self, checkpoint: &dyn Resumable);
}

impl<D: Decoder + Clone + 'static> Resumable for D {
    fn checkpoint(&self) -> Box<dyn Resumable> {
        Box::new(self.clone())
    }

    fn restore(&mut self, checkpoint: &dyn Resumable) {
        let saved = (checkpoint as &dyn Any).downcast_ref();
        debug_assert!(saved.is_some(), "a checkpoint of another kind of decoder");
        if let Some(saved) = saved {
            self.clone_from(saved);
        }
    }
}

/// The most memory, in bytes, that a stream's header may ask for its dictionary or model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MemoryLimit(pub u64);

impl Default for MemoryLimit {
    fn default() -> Self {
        Self(1 << 30)
    }
}

pub(crate) type Input<'a> = Box<dyn BufRead + Send + 'a>;
pub(crate) type Output<'a> = Box<dyn Read + Send + 'a>;

/// How a method is decoded.
#[derive(Clone, Copy)]
pub(crate) enum DecoderKind {
    Unsupported,
    /// The stream is its own content.
    Stored,
    Resumable(fn() -> Box<dyn Resumable>),
    /// A crate that pulls its own input.
    #[allow(dead_code, reason = "all such crates are behind features")]
    Reader(for<'a> fn(Input<'a>, StreamSpec, MemoryLimit) -> Result<Output<'a>, Fault>),
}

impl DecoderKind {
    /// A new decoder that can be saved and restored, if the method has one.
    pub(crate) fn resumable(self) -> Option<Box<dyn Resumable>> {
        match self {
            Self::Resumable(new) => Some(new()),
            Self::Unsupported | Self::Stored | Self::Reader(_) => None,
        }
    }
}
