//! The decoders of Shrink, Reduce, Implode, DCL implode and Deflate, on bare streams.

mod agreement;
mod check;
mod dcl;
mod deflate;
mod generate;
mod implode;
mod packing;
mod reduce;
mod reference;
mod shrink;
