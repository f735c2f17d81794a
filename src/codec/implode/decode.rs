use crate::codec::decoder::DecoderKind;

pub(crate) const DECODER: DecoderKind = DecoderKind::Unsupported;
