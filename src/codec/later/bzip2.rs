//! Method 12. The format itself caps the decoder at under 4 MB.

use crate::codec::decoder::DecoderKind;

pub(crate) const DECODER: DecoderKind =
    DecoderKind::Reader(|input, _, _| Ok(Box::new(bzip2::bufread::BzDecoder::new(input))));
