//! Method 0 (APPNOTE 4.4.5): the data as it is.

use std::io;

use super::encoder::EncoderKind;

pub(super) const ENCODER: EncoderKind = EncoderKind::With(|input, output, compression| {
    io::copy(input, output)?;
    Ok(compression.method.into())
});
