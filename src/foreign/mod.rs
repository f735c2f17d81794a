//! Formats that oldzip does not read. It knows them by their first bytes, so that an error can name
//! them.

mod archive;
mod image;

pub use archive::ForeignFormat;
pub use image::ForeignImage;
