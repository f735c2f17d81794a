//! Method 6, Implode (APPNOTE 5.3): LZ77 with two or three prefix codes, called *trees*.
//!
//! The stream opens with the trees for literals (in some variants), lengths and distances. Then
//! each token starts with a flag bit:
//!
//! | Flag | Token | Fields |
//! |---|---|---|
//! | 1 | Literal | A literal code, or 8 raw bits if there is no such tree |
//! | 0 | Match | The distance's low 6 or 7 bits, a code for its high 6, and a length code, which 8 more bits follow if it is the last |
//!
//! There is no end marker, and a match finds zeros before the start of the content.

pub(super) mod decode;
mod encode;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
