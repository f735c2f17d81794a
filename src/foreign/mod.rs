//! Formats that oldzip does not read, and files that are no archive at all. It knows them by their
//! first bytes, so that an error can name them.

mod archive;
pub(crate) mod base64;
mod image;
pub(crate) mod non_archive;
pub(crate) mod utf16;

pub use archive::ForeignFormat;
pub use image::ForeignImage;
pub use non_archive::NonArchive;
