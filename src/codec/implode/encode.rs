use crate::codec::encoder::EncoderKind;

pub(crate) const ENCODER: EncoderKind = EncoderKind::Unsupported;
