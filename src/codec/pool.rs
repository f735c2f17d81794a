//! Idle decoders and input buffers, kept for each thread. Real members are so small that
//! allocating these for each one would cost more than decoding it.

use std::cell::RefCell;

use super::decoder::{Decoder, MAX_LOOKAHEAD};
use super::method::Method;

const BUFFER_SIZE: usize = 8 * MAX_LOOKAHEAD;

#[derive(Default)]
struct Idle {
    decoders: Vec<(Method, Box<dyn Decoder>)>,
    buffer: Option<Box<[u8]>>,
}

thread_local!(static IDLE: RefCell<Idle> = RefCell::default());

/// `None` while the thread is shutting down.
fn with_idle<T>(action: impl FnOnce(&mut Idle) -> T) -> Option<T> {
    IDLE.try_with(|idle| action(&mut idle.borrow_mut())).ok()
}

pub(super) fn take_buffer() -> Box<[u8]> {
    with_idle(|idle| idle.buffer.take()).flatten().unwrap_or_else(|| vec![0; BUFFER_SIZE].into())
}

pub(super) fn keep_buffer(buffer: Box<[u8]>) {
    with_idle(|idle| idle.buffer = Some(buffer));
}

pub(super) fn take_decoder(method: Method) -> Option<Box<dyn Decoder>> {
    with_idle(|idle| {
        let index = idle.decoders.iter().position(|(kept, _)| *kept == method)?;
        Some(idle.decoders.swap_remove(index).1)
    })?
}

pub(super) fn keep_decoder(method: Method, decoder: Box<dyn Decoder>) {
    with_idle(|idle| {
        if idle.decoders.iter().all(|(kept, _)| *kept != method) {
            idle.decoders.push((method, decoder));
        }
    });
}
