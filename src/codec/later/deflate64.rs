//! Method 9, with a fixed 64 KB window.

use deflate64::Deflate64Decoder;

use crate::codec::decoder::DecoderKind;

pub(crate) const DECODER: DecoderKind =
    DecoderKind::Reader(|input, _, _| Ok(Box::new(Deflate64Decoder::with_buffer(input))));
