//! The writer, the fixtures, and the `create` and `convert` commands.

mod carrying;
#[cfg(feature = "cli")]
mod commands;
mod fixtures;
mod peers;
mod pkzip;
mod recipes;
mod writer;

use std::io::Cursor;

use oldzip::write::{NewMember, WriteOptions, Writer};

use crate::support::content;

/// An archive of ordinary files.
fn archive_of(options: WriteOptions, files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options);
    for (name, content) in files {
        writer.add(&NewMember::file(*name), Cursor::new(content)).unwrap();
    }
    writer.finish().unwrap()
}

fn forced(compression: impl Into<oldzip::codec::Compression>) -> WriteOptions {
    WriteOptions::new().compression(compression).force_method(true)
}

fn names(archive: &oldzip::Archive) -> Vec<&str> {
    archive.entries().iter().map(oldzip::Entry::name).collect()
}
