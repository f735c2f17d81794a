//! Builds archives field by field, apart from the library's writer, so that a test can get any
//! field wrong.

use std::path::Path;

use oldzip::codec::{Compression, ImplodeVariant, compress};
use oldzip::{Archive, Crc32, Method};

pub const DOS: u8 = 0;
pub const UNIX: u8 = 3;
/// 1990-03-15 12:30:10, as a header has it, and in seconds since 1970 if that is UTC.
pub const DATE_AND_TIME: (u16, u16) = (10 << 9 | 3 << 5 | 15, 12 << 11 | 30 << 5 | 5);
pub const SECONDS: u64 = 637_504_210;

#[derive(Clone)]
pub struct Header {
    pub flags: u16,
    pub method: u16,
    pub date: u16,
    pub time: u16,
    pub crc: u32,
    pub compressed_size: u32,
    pub size: u32,
    pub name: Vec<u8>,
    pub extra: Vec<u8>,
}

impl Header {
    fn fixed_fields(&self) -> Vec<u8> {
        let lengths = [self.name.len() as u16, self.extra.len() as u16];
        let start = [10, self.flags, self.method, self.time, self.date];
        [shorts(&start), longs(&[self.crc, self.compressed_size, self.size]), shorts(&lengths)]
            .concat()
    }
}

pub fn shorts(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn longs(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn extra_field(id: u16, data: &[u8]) -> Vec<u8> {
    [&shorts(&[id, data.len() as u16]), data].concat()
}

#[derive(Clone)]
pub struct Member {
    pub local: Header,
    pub central: Header,
    pub data: Vec<u8>,
    pub host: u8,
    pub internal: u16,
    pub external: u32,
    pub comment: Vec<u8>,
    /// In place of the local header's true offset.
    pub offset: Option<u32>,
}

impl Member {
    pub fn new(name: impl AsRef<[u8]>, content: impl AsRef<[u8]>) -> Self {
        Self::packed(name, content, Method::STORE)
    }

    pub fn packed(
        name: impl AsRef<[u8]>,
        content: impl AsRef<[u8]>,
        compression: impl Into<Compression>,
    ) -> Self {
        let content = content.as_ref();
        let packed = compress(compression, content).unwrap();
        let flags = match packed.format().implode_variant() {
            Some(ImplodeVariant::Raw8k | ImplodeVariant::Raw8kPkzip101) => 2,
            Some(ImplodeVariant::Coded4k | ImplodeVariant::Coded4kPkzip101) => 4,
            Some(ImplodeVariant::Coded8k) => 6,
            _ => 0,
        };
        let header = Header {
            flags,
            method: packed.format().method().number(),
            date: DATE_AND_TIME.0,
            time: DATE_AND_TIME.1,
            crc: Crc32::of(content).into(),
            compressed_size: packed.bytes().len() as u32,
            size: content.len() as u32,
            name: name.as_ref().into(),
            extra: Vec::new(),
        };
        let (local, data) = (header.clone(), packed.into_bytes());
        Self {
            local,
            central: header,
            data,
            host: DOS,
            internal: 0,
            external: 0x20,
            comment: Vec::new(),
            offset: None,
        }
    }

    pub fn link(name: &str, target: &str) -> Self {
        Self::new(name, target).mode(0o120_777)
    }

    pub fn mode(self, mode: u32) -> Self {
        Self { host: UNIX, external: mode << 16, ..self }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// Changes both headers alike.
    pub fn both(mut self, change: impl Fn(&mut Header)) -> Self {
        change(&mut self.local);
        change(&mut self.central);
        self
    }

    pub fn local_bytes(&self) -> Vec<u8> {
        let header = &self.local;
        [b"PK\x03\x04", &header.fixed_fields()[..], &header.name, &header.extra, &self.data]
            .concat()
    }

    pub fn central_bytes(&self, disk: u16, offset: u32) -> Vec<u8> {
        let header = &self.central;
        let middle = shorts(&[self.comment.len() as u16, disk, self.internal]);
        let end = longs(&[self.external, self.offset.unwrap_or(offset)]);
        let fixed =
            [b"PK\x01\x02", &[11, self.host][..], &header.fixed_fields(), &middle, &end].concat();
        [&fixed[..], &header.name, &header.extra, &self.comment].concat()
    }
}

/// `disks` are this one and the one where the directory starts.
pub fn end_record(
    disks: [u16; 2],
    count: usize,
    size: usize,
    offset: usize,
    comment: &[u8],
) -> Vec<u8> {
    let counts = shorts(&[disks[0], disks[1], count as u16, count as u16]);
    let directory = longs(&[size as u32, offset as u32]);
    [b"PK\x05\x06", &counts[..], &directory, &shorts(&[comment.len() as u16]), comment].concat()
}

pub fn zip(members: &[Member]) -> Vec<u8> {
    zip_after(b"", members, b"")
}

/// An archive whose offsets count from the start of `prefix`.
pub fn zip_after(prefix: &[u8], members: &[Member], comment: &[u8]) -> Vec<u8> {
    let (mut bytes, mut directory) = (prefix.to_vec(), Vec::new());
    for member in members {
        directory.extend(member.central_bytes(0, bytes.len() as u32));
        bytes.extend(member.local_bytes());
    }
    let end = end_record([0, 0], members.len(), directory.len(), bytes.len(), comment);
    [bytes, directory, end].concat()
}

/// The disks of a set, cut every `disk_size` bytes.
pub fn disks(members: &[Member], disk_size: usize) -> Vec<Vec<u8>> {
    let (mut bytes, mut directory) = (b"PK\x07\x08".to_vec(), Vec::new());
    for member in members {
        let (disk, offset) = (bytes.len() / disk_size, bytes.len() % disk_size);
        directory.extend(member.central_bytes(disk as u16, offset as u32));
        bytes.extend(member.local_bytes());
    }
    let (first_disk, offset) = (bytes.len() / disk_size, bytes.len() % disk_size);
    bytes.extend(&directory);
    let mut disks: Vec<Vec<u8>> = bytes.chunks(disk_size).map(Vec::from).collect();
    let numbers = [disks.len() as u16 - 1, first_disk as u16];
    disks.last_mut().unwrap().extend(end_record(
        numbers,
        members.len(),
        directory.len(),
        offset,
        b"",
    ));
    disks
}

pub fn open(members: &[Member]) -> Archive {
    Archive::from_bytes(zip(members)).unwrap()
}

pub fn save(folder: &Path, name: &str, members: &[Member]) {
    super::tree::write(folder, name, zip(members));
}
