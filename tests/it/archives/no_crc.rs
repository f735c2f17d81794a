//! AE-2 members have no CRC, and their authentication code does not cover the stated size.
#![cfg(feature = "aes")]

use std::io::Read;

use aes::Aes128;
use ctr::cipher::{KeyIvInit, StreamCipher};
use hmac::{Hmac, KeyInit, Mac};
use oldzip::{Archive, Method, ReadOptions};
use sha1::Sha1;

use crate::support::content::text;
use crate::support::raw_zip::{Member, extra_field, shorts, zip};

/// A member of `text(7, 6000)` in each method that can be had.
fn plain_members() -> Vec<Member> {
    let foreign = |method: Method| {
        let archive = Archive::open(format!("fixtures/foreign/{method}.zip")).ok()?;
        let (entry, mut data) = (&archive.entries()[0], Vec::new());
        archive.raw_reader(entry).unwrap().read_to_end(&mut data).unwrap();
        let member = Member::new("A", text(7, 6000)).with(|m| m.data = data);
        Some(member.both(|h| (h.method, h.flags) = (method.number(), entry.flags())))
    };
    let member = |method: Method| match method.can_compress() {
        true => Some(Member::packed("A", text(7, 6000), method)),
        false => foreign(method),
    };
    Method::known().filter(|method| method.can_decompress()).filter_map(member).collect()
}

fn encrypted(member: Member) -> Member {
    let (salt, mut keys, mut stream) = ([7; 8], [0; 34], member.data.clone());
    pbkdf2::pbkdf2_hmac::<Sha1>(b"sesame", &salt, 1000, &mut keys);
    ctr::Ctr128LE::<Aes128>::new_from_slices(&keys[..16], &1u128.to_le_bytes())
        .unwrap()
        .apply_keystream(&mut stream);
    let code =
        Hmac::<Sha1>::new_from_slice(&keys[16..32]).unwrap().chain_update(&stream).finalize();
    let data = [&salt[..], &keys[32..], &stream, &code.into_bytes()[..10]].concat();
    let field =
        extra_field(0x9901, &[&b"\x02\0AE\x01"[..], &shorts(&[member.local.method])].concat());
    let member = member.both(|h| {
        (h.method, h.flags, h.crc) = (99, h.flags | 1, 0);
        (h.compressed_size, h.extra) = (data.len() as u32, field.clone());
    });
    Member { data, ..member }
}

fn unlocked(members: &[Member]) -> Archive {
    ReadOptions::new().password("sesame").open_bytes(zip(members)).unwrap()
}

#[test]
fn the_stream_must_end_at_the_stated_size() {
    for plain in plain_members() {
        let (method, member) = (Method::from_number(plain.local.method), encrypted(plain));
        let archive = unlocked(std::slice::from_ref(&member));
        assert!(archive.read(&archive.entries()[0]).unwrap() == text(7, 6000), "{method}");
        // A method with no end marker cannot tell its last few bits from padding.
        let has_end = method.name().is_some() && !method.is_experimental() && method.number() > 6;
        for size in [0, 2000, 5900, 6100].into_iter().chain(has_end.then_some(5999)) {
            let archive = unlocked(&[member.clone().both(|header| header.size = size)]);
            let entry = &archive.entries()[0];
            assert!(archive.test(entry).is_err(), "{method} {size}");
            let exact = archive.reader(entry).unwrap().read_exact(&mut vec![0; size as usize]);
            assert!(exact.is_err() || size == 0, "{method} {size}");
        }
    }
}

#[test]
fn a_compressed_size_too_large_does_not_hide_the_authentication_code() {
    let member = encrypted(Member::new("A", "content")).both(|header| header.compressed_size += 2);
    let archive = unlocked(&[member.clone(), member]);
    assert!(archive.entries().iter().all(|entry| archive.read(entry).unwrap() == b"content"));
}
