//! Method 1, Shrink (APPNOTE 5.1): LZW with partial clearing.
//!
//! The stream is a series of codes of 9 to 13 bits. Those below 256 are bytes. Those from 257 up are
//! the *slots* of a table, each an earlier code, its *parent*, and one more byte. After each code
//! the lowest free slot gets the code before as its parent, and the first byte of this one's string.
//!
//! A code may name the very slot that it is about to fill. That is LZW's *KwKwK* case: the string is
//! the last one with its own first byte added.
//!
//! Code 256 is an escape. A 1 after it widens the codes by a bit, and a 2 is a *partial clear*, which
//! frees every slot that is no slot's parent. There is no end marker.
//!
//! Decoders differ in the corners. Ours takes an escape anywhere, even as the first code, so a
//! clear may come at any width and before the table is full. A full table with no clear just stops
//! growing. A slot that is filled just after a clear has freed its parent still names that parent,
//! whatever the parent holds later. It may even name itself, which is an error only if it is used.

pub(crate) mod codes;
pub(super) mod decode;
mod encode;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
pub(crate) use encode::streams_of_pkzip;

pub(crate) const ESCAPE: u16 = 256;
pub(crate) const FIRST_SLOT: u16 = 257;
/// What may follow an escape.
const WIDEN: u16 = 1;
const PARTIAL_CLEAR: u16 = 2;
/// The widths of a code.
const NARROWEST: u32 = 9;
const WIDEST: u32 = 13;
