//! Methods 2 to 5, Reduce (APPNOTE 5.2): LZ77 under a layer of follower sets.
//!
//! The stream opens with a *follower set* for each byte: up to 32 bytes that are likely to come
//! after it. The lower layer then codes each byte by the set of the one before:
//!
//! | The set is | Bits |
//! |---|---|
//! | Empty | The byte |
//! | Not empty | 1 and the byte, or 0 and an index into the set |
//!
//! In the upper layer those bytes are literals, except for 144, called *DLE*:
//!
//! | Bytes | Token |
//! |---|---|
//! | DLE 0 | The literal 144 |
//! | DLE V W | A match. V holds the length less 3 in its low bits, and the high bits of the distance less 1, whose low byte is W |
//! | DLE V X W | The same, where V's length bits are all ones, and X is added to the length |
//!
//! The compression factor, 1 to 4, is the number of V's bits that go to the distance. There is no
//! end marker, and a match finds zeros before the start of the content.

pub(super) mod decode;
mod encode;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
