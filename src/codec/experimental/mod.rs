//! Codecs from papers, under method numbers of our own. The comment of each module gives its source
//! and its format. `docs/experimental-methods.md` has the results.
//!
//! A number keeps its format for good, even where that departs from the paper: a changed format takes
//! a new number. `fixtures/golden/` holds an archive of each that must always open.
//!
//! # What all the formats share
//!
//! - A stream has no end marker and no checksum. The decoder is told the size of the output, and
//!   stops there.
//! - A stream is damaged if it ends early, if a run, phrase or block of bytes passes that size, or if
//!   a padding bit is not zero. Other damage may decode to wrong bytes, which the member's CRC-32 is
//!   there to catch.
//! - An empty input gives an empty stream, except for the lists of the two Mespotine methods.
//! - A method that works on bits reads each byte of its input from the top bit down.
//!
//! Streams in the examples are in hex.
//!
//! # Adding a method
//!
//! 1. Write `NAME.rs` here with the constants `ENCODER` and `DECODER`, and its format in the module's
//!    comment; `rle.rs` is a short model. For the decoder, implement `Expand` on a type that holds its
//!    state. `shared/expander.rs` then streams it, holds it to the stated size, and lets `recover`
//!    save and restore it. A new kind of damage is a new variant of `StreamFlaw`.
//! 2. Declare the module below.
//! 3. Give the method the next number and a name in `codec/method.rs`, and a line in
//!    `codec/registry.rs`. Every command, the benchmark, and the tests of round trips and damage take
//!    their methods from there.
//! 4. Before a release, add its vectors to `tests/it/experimental/`, its archive to
//!    `fixtures/golden/`, and its results to the manual.

pub(super) mod chunk7;
pub(super) mod huffman;
pub(super) mod lz78;
pub(super) mod mespotine;
pub(super) mod mespotine_bits;
pub(super) mod recurrence;
pub(super) mod rle;
mod shared;
