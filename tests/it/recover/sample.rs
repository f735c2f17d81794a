//! Archives to damage, with the place of every part known.

use std::io::Cursor;
use std::ops::Range;

use oldzip::Method;
use oldzip::codec::Compression;
use oldzip::recover::{Condition, Member, RecoverOptions, Recovery};
use oldzip::write::{NewMember, WriteOptions, Writer};

use crate::support::content;

pub const OLD_METHODS: [Method; 5] =
    [Method::STORE, Method::SHRINK, Method::REDUCE4, Method::IMPLODE, Method::DEFLATE];

#[derive(Clone)]
pub struct File {
    pub name: String,
    pub content: Vec<u8>,
    pub compression: Compression,
}

pub fn file(name: &str, compression: impl Into<Compression>, content: Vec<u8>) -> File {
    File { name: name.into(), content, compression: compression.into() }
}

/// Where the parts of one member are.
#[derive(Clone)]
pub struct Parts {
    pub header: usize,
    pub data: Range<usize>,
    pub central: usize,
}

#[derive(Clone)]
pub struct Sample {
    pub bytes: Vec<u8>,
    pub files: Vec<File>,
    pub parts: Vec<Parts>,
}

pub fn field(bytes: &[u8], at: usize, width: usize) -> usize {
    bytes[at..at + width].iter().rfold(0, |value, byte| value << 8 | usize::from(*byte))
}

pub fn set_field(bytes: &mut [u8], at: usize, value: usize) {
    bytes[at..at + 4].copy_from_slice(&(value as u32).to_le_bytes());
}

impl Sample {
    pub fn new(files: Vec<File>) -> Self {
        Self::with(files, &WriteOptions::new())
    }

    pub fn with(files: Vec<File>, options: &WriteOptions) -> Self {
        let mut writer = Writer::new(Vec::new(), WriteOptions::new());
        let date = oldzip::DosDateTime::new(1991, 7, 21, 18, 30, 44).unwrap();
        for file in &files {
            writer.set_options(options.clone().compression(file.compression).force_method(true));
            let member = NewMember::file(&file.name).modified(date);
            writer.add(&member, Cursor::new(&file.content)).unwrap();
        }
        let bytes = writer.finish().unwrap();
        let (mut central, mut parts) = (field(&bytes, bytes.len() - 6, 4), Vec::new());
        for _ in &files {
            let header = field(&bytes, central + 42, 4);
            let start = header + 30 + field(&bytes, header + 26, 2) + field(&bytes, header + 28, 2);
            parts.push(Parts {
                header,
                data: start..start + field(&bytes, central + 20, 4),
                central,
            });
            central += 46 + field(&bytes, central + 28, 2) + field(&bytes, central + 30, 2);
        }
        Self { bytes, files, parts }
    }

    /// One member of each old method.
    pub fn mixed(seed: u64, size: usize) -> Self {
        let one = |(index, method): (u64, Method)| {
            let content = content::executable(seed * 10 + index, size);
            file(&format!("FILE{index}.EXE"), method, content)
        };
        Self::new((0..).zip(OLD_METHODS).map(one).collect())
    }

    pub fn directory(&self) -> usize {
        self.parts[0].central
    }

    pub fn without_directory(&self) -> Vec<u8> {
        self.bytes[..self.directory()].into()
    }

    /// The same members as a streaming writer leaves them, with their sums behind their data.
    pub fn with_descriptors(&self, signature: &[u8]) -> Self {
        let (mut bytes, mut parts) = (Vec::new(), Vec::new());
        for old in &self.parts {
            let header = bytes.len();
            bytes.extend(&self.bytes[old.header..old.data.end]);
            bytes[header + 6] |= 8;
            bytes[header + 14..header + 26].fill(0);
            parts.push(Parts {
                header,
                data: bytes.len() - old.data.len()..bytes.len(),
                central: 0,
            });
            bytes.extend([signature, &self.bytes[old.header + 14..old.header + 26]].concat());
        }
        let directory = bytes.len();
        bytes.extend(&self.bytes[self.directory()..]);
        for (new, old) in parts.iter_mut().zip(&self.parts) {
            new.central = old.central - self.directory() + directory;
            bytes[new.central + 8] |= 8;
            set_field(&mut bytes, new.central + 42, new.header);
        }
        let offset_field = bytes.len() - 6;
        set_field(&mut bytes, offset_field, directory);
        Self { bytes, parts, files: self.files.clone() }
    }

    /// The names of the sound members, each of which must have the content of that name.
    #[track_caller]
    pub fn sound_in(&self, recovery: &Recovery) -> Vec<String> {
        let check = |member: &Member| {
            let name = member.entry().name();
            let file = self.files.iter().find(|file| file.name == name);
            let file = file.unwrap_or_else(|| panic!("{name:?} is no member: {recovery:#?}"));
            assert!(content_of(recovery, member) == file.content, "{name} has wrong content");
            name.to_owned()
        };
        recovery.members().filter(|member| member.condition().is_sound()).map(check).collect()
    }

    /// Recovers `damaged`, which must give exactly these members, all sound and in one archive.
    #[track_caller]
    pub fn comes_back_from(&self, damaged: Vec<u8>) -> Recovery {
        let recovery = recover(damaged);
        self.is_all_in(&recovery);
        recovery
    }

    #[track_caller]
    pub fn is_all_in(&self, recovery: &Recovery) {
        let names: Vec<&str> = self.files.iter().map(|file| &*file.name).collect();
        assert_eq!(self.sound_in(recovery), names, "{recovery:#?}");
        assert!(recovery.is_complete() && recovery.archives().len() == 1, "{recovery:#?}");
    }
}

#[track_caller]
pub fn recover(bytes: Vec<u8>) -> Recovery {
    RecoverOptions::new().open_bytes(bytes).unwrap()
}

pub fn content_of(recovery: &Recovery, member: &Member) -> Vec<u8> {
    let mut content = Vec::new();
    recovery.copy(member, &mut content).unwrap();
    content
}

pub fn conditions(recovery: &Recovery) -> Vec<Condition> {
    recovery.members().map(Member::condition).collect()
}

pub fn nth(recovery: &Recovery, index: usize) -> &Member {
    recovery.members().nth(index).unwrap()
}

pub fn flipped(bytes: &[u8], at: usize, bit: u8) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[at] ^= 1 << bit;
    bytes
}

pub fn zeroed(bytes: &[u8], range: Range<usize>) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[range].fill(0);
    bytes
}

pub fn spliced(bytes: &[u8], range: Range<usize>, new: &[u8]) -> Vec<u8> {
    [&bytes[..range.start], new, &bytes[range.end..]].concat()
}

pub fn replaced(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let (mut result, mut done) = (Vec::new(), 0);
    for at in memchr::memmem::find_iter(bytes, old) {
        result.extend([&bytes[done..at], new].concat());
        done = at + old.len();
    }
    [&result, &bytes[done..]].concat()
}

pub fn pkzip101_file() -> File {
    let variant = oldzip::codec::ImplodeVariant::Raw8kPkzip101;
    let compression = Compression::from(Method::IMPLODE).implode_variant(variant);
    file("ORDER.DOC", compression, content::text(1, 1500))
}
