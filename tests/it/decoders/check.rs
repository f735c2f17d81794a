//! Runs a stream through the real decoder in several ways, and through the reference.

use std::io::Read;

use oldzip::codec::{Decompressor, ImplodeVariant, Method, StreamFormat, decompress};

use super::reference::{self, Decoded, Implode};
use crate::support::trickle::Trickle;

pub const REDUCE_METHODS: [Method; 4] =
    [Method::REDUCE1, Method::REDUCE2, Method::REDUCE3, Method::REDUCE4];

pub const IMPLODE_VARIANTS: [(ImplodeVariant, Implode); 6] = [
    (ImplodeVariant::Raw4k, settings(false, false, 2)),
    (ImplodeVariant::Raw8k, settings(true, false, 2)),
    (ImplodeVariant::Coded4k, settings(false, true, 3)),
    (ImplodeVariant::Coded8k, settings(true, true, 3)),
    (ImplodeVariant::Raw8kPkzip101, settings(true, false, 3)),
    (ImplodeVariant::Coded4kPkzip101, settings(false, true, 2)),
];

const fn settings(has_8k_window: bool, has_literal_tree: bool, minimum_match: usize) -> Implode {
    Implode { has_8k_window, has_literal_tree, minimum_match }
}

/// `None` for a method that has no reference here.
fn by_reference(format: StreamFormat, stream: &[u8], size: usize) -> Option<Decoded> {
    Some(match format.method() {
        Method::SHRINK => reference::shrink(stream, size),
        Method::DCL_IMPLODE => reference::dcl(stream, size),
        Method::DEFLATE => reference::deflate(stream, size),
        Method::IMPLODE => {
            let variant = format.implode_variant()?;
            let (_, settings) = IMPLODE_VARIANTS.into_iter().find(|known| known.0 == variant)?;
            reference::implode(settings, stream, size)
        }
        method => {
            let index = REDUCE_METHODS.iter().position(|&known| known == method)?;
            reference::reduce(index + 1, stream, size)
        }
    })
}

fn in_chunks(format: StreamFormat, stream: &[u8], size: usize, chunk: usize) -> Decoded {
    let mut decompressor = Decompressor::new(format, Trickle(stream, chunk), size as u64);
    let mut content = Vec::new();
    let result = decompressor.read_to_end(&mut content);
    Decoded { content, consumed: result.ok().map(|_| decompressor.consumed() as usize) }
}

/// What the stream decodes to, which must be the same for the reference and for any chunk size.
/// A thread reuses its decoders, so each run also follows whatever the last one left behind.
#[track_caller]
pub fn agreed(format: impl Into<StreamFormat>, stream: &[u8], size: usize) -> Decoded {
    let format = format.into();
    let whole = in_chunks(format, stream, size, usize::MAX);
    let chunked = [1, 7, 1000].map(|chunk| in_chunks(format, stream, size, chunk));
    for (way, other) in chunked.into_iter().chain(by_reference(format, stream, size)).enumerate() {
        let ends = |decoded: &Decoded| (decoded.content.len(), decoded.consumed);
        assert_eq!(ends(&whole), ends(&other), "{format:?}, way {way}");
        assert!(whole == other, "{format:?}, way {way}: the contents differ");
    }
    whole
}

/// The stream gives `content`, and its last byte is the last one used.
#[track_caller]
pub fn decodes(format: impl Into<StreamFormat>, stream: &[u8], content: &[u8]) {
    let decoded = agreed(format, stream, content.len());
    assert_eq!(decoded.consumed, Some(stream.len()));
    assert!(decoded.content == content, "got {:.200}", decoded.content.escape_ascii().to_string());
}

/// With room for more, the stream gives `content` and then an error that mentions `cause`.
#[track_caller]
pub fn fails(format: impl Into<StreamFormat>, stream: &[u8], content: &[u8], cause: &str) {
    let (format, size) = (format.into(), content.len() + 3);
    assert_eq!(agreed(format, stream, size), Decoded { content: content.into(), consumed: None });
    let error = decompress(format, stream, size as u64).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
    assert_eq!(error.produced(), content.len() as u64);
}
