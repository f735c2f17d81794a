//! Saving and restoring a decoder must change nothing, whatever it did in between.

use crate::codec::decoder::{InputState, Progress, Resumable, StreamSpec};
use crate::codec::{Method, StreamFormat, compress};

/// Longer than the window, with enough variety to make Shrink clear its table.
fn content() -> Vec<u8> {
    (0..40_000_u32).flat_map(|n| format!("{:x} ", n * n % 30_011).into_bytes()).collect()
}

fn start(format: StreamFormat, size: usize) -> Box<dyn Resumable> {
    let mut decoder = format.method().decoder().resumable().unwrap();
    decoder.reset(StreamSpec { format, size: size as u64 });
    decoder
}

/// Decodes in short slices. Before each, the state moves through a checkpoint to another decoder,
/// which has just been led astray by the wrong part of the stream.
fn decode_with_detours(format: StreamFormat, stream: &[u8], size: usize) -> Vec<u8> {
    let (mut decoder, mut spare) = (start(format, size), start(format, size));
    let (mut content, mut consumed, mut offered) = (Vec::new(), 0, 0);
    loop {
        let checkpoint = decoder.checkpoint();
        decoder.decode(&stream[offered / 2..], InputState::More);
        std::mem::swap(&mut decoder, &mut spare);
        decoder.restore(&*checkpoint);
        offered = stream.len().min(offered + 1 + offered % 701);
        let input_state = if offered == stream.len() { InputState::Last } else { InputState::More };
        let step = decoder.decode(&stream[consumed..offered], input_state);
        consumed += step.consumed;
        content.extend(decoder.output());
        if step.progress != Progress::Running {
            assert_eq!((step.progress, consumed), (Progress::Finished, stream.len()), "{format:?}");
            return content;
        }
    }
}

#[test]
fn checkpoint_and_restore_change_nothing() {
    let content = content();
    for method in [Method::SHRINK, Method::REDUCE4, Method::IMPLODE, Method::DEFLATE] {
        let packed = compress(method, &content).unwrap();
        let decoded = decode_with_detours(packed.format(), packed.bytes(), content.len());
        assert!(decoded == content, "{method}");
    }
}

#[test]
fn checkpoint_and_restore_change_nothing_in_dcl() {
    let stream = [0x00, 0x04, 0x82, 0x24, 0x25, 0x8f, 0x80, 0x7f];
    assert_eq!(decode_with_detours(Method::DCL_IMPLODE.into(), &stream, 13), b"AIAIAIAIAIAIA");
}

#[test]
fn a_unit_is_decoded_as_soon_as_its_last_bit_arrives() {
    let mut decoder = start(Method::SHRINK.into(), 6);
    assert_eq!(decoder.decode(&[0x61], InputState::More).consumed, 0);
    assert_eq!(decoder.decode(&[0x61, 0x02], InputState::More).consumed, 2);
    assert_eq!(decoder.output(), b"a");
    assert_eq!(decoder.decode(&[0x0a], InputState::More).consumed, 1);
    assert_eq!(decoder.output(), b"aa");
}
