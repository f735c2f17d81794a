//! Sizes and offsets that wrap at 4 GiB, from writers that know no Zip64.

use std::collections::BTreeMap;
use std::io::{self, Read};

use oldzip::{Archive, ErrorKind, Note, ReadOptions, Source};

use super::{assert_whole, failure, members};
use crate::support::raw_zip::{Member, end_record};

const LAP: u64 = 1 << 32;

/// Stretches of bytes by their position, with zeros between them.
struct Sparse(BTreeMap<u64, Vec<u8>>);

impl Source for Sparse {
    fn length(&self) -> u64 {
        self.0.last_key_value().map_or(0, |(start, bytes)| start + bytes.len() as u64)
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.range(..=position).next_back() {
            Some((start, bytes)) if position - start < bytes.len() as u64 => {
                bytes.read_at(position - start, buffer)
            }
            _ => {
                let next = self.0.range(position + 1..).next().map_or(position, |(at, _)| *at);
                io::repeat(0).take(next - position).read(buffer)
            }
        }
    }
}

/// Each member is followed by this many zeros.
fn sparse(members: Vec<(Member, u64)>, prefix: u64) -> Archive {
    let (mut stretches, mut directory, mut offset) = (BTreeMap::new(), Vec::new(), 0);
    for (member, zeros) in &members {
        directory.extend(member.central_bytes(0, offset as u32));
        stretches.insert(prefix + offset, member.local_bytes());
        offset += member.local_bytes().len() as u64 + zeros;
    }
    let end = end_record([0, 0], members.len(), directory.len(), offset as u32 as usize, b"");
    stretches.insert(prefix + offset, [directory, end].concat());
    ReadOptions::new().open_source(Sparse(stretches)).unwrap()
}

#[test]
fn offsets_are_restored_with_or_without_a_prefix() {
    for prefix in [0, 1000] {
        let archive = sparse(members().into_iter().map(|m| (m, 3 << 30)).collect(), prefix);
        assert_whole(&archive);
        assert!(archive.entries()[2].header_offset() > 6 << 30);
        assert!(archive.notes().contains(&Note::WrappedOffsets));
    }
}

#[test]
fn a_prefix_of_over_4_gib_is_no_wrap() {
    let archive = sparse(members().into_iter().map(|m| (m, 0)).collect(), LAP + 5);
    assert_whole(&archive);
    assert_eq!(archive.notes(), [Note::Prefix(LAP + 5), Note::OffsetsShifted(LAP + 5)]);
}

#[test]
fn a_stored_member_lists_with_its_whole_size() {
    let large = (Member::new("LARGE", "12345"), 2 * LAP);
    let archive = sparse(vec![large, (Member::new("NEXT", "next"), 0)], 0);
    let [large, next] = archive.entries() else { panic!() };
    assert_eq!((large.size(), large.compressed_size()), (2 * LAP + 5, 2 * LAP + 5));
    assert_eq!(archive.read(next).unwrap(), b"next");
}

#[test]
fn a_real_overlap_is_still_refused() {
    let inner = Member::new("INNER", "kernel");
    let outer = Member::new("OUTER", inner.local_bytes());
    let (first, last) = (Member::new("FIRST", ""), inner.with(|m| m.offset = Some(1070)));
    let archive = sparse(vec![(first, LAP + 1000), (outer, 0), (last, 0)], 0);
    assert!(matches!(failure(&archive, 1).kind(), ErrorKind::Overlap));
    assert_eq!(archive.read(&archive.entries()[2]).unwrap(), b"kernel");
}

#[cfg(feature = "zstd")]
mod compressed {
    use oldzip::{Crc32, Limit, Method};

    use super::*;
    use crate::archives::limits::assert_passes;
    use crate::support::raw_zip::zip;

    /// Zstandard's run-length blocks make 4 GiB of zeros cheap to write down and to decode.
    fn zeros(size: u64) -> Member {
        const BLOCK: u64 = 128 << 10;
        let mut data = b"\x28\xb5\x2f\xfd\0\x38".to_vec();
        let (mut crc, mut block_crc) = (crc32fast::Hasher::new(), crc32fast::Hasher::new());
        block_crc.update(&vec![0; BLOCK as usize]);
        for _ in 0..size / BLOCK {
            data.extend((BLOCK as u32 * 8 + 2).to_le_bytes());
            crc.combine(&block_crc);
        }
        data.extend(((size % BLOCK) as u32 * 8 + 3).to_le_bytes());
        crc.update(&vec![0; (size % BLOCK) as usize]);
        let (crc, compressed_size) = (crc.finalize(), data.len() as u32);
        Member::new("ZEROS", "").with(|m| m.data = data).both(|h| {
            (h.method, h.crc) = (Method::ZSTD.number(), crc);
            (h.size, h.compressed_size) = (size as u32, compressed_size);
        })
    }

    #[test]
    fn a_stream_that_ends_a_lap_later_is_read_whole() {
        let member = zeros(LAP + 1000);
        let archive = Archive::from_bytes(zip(std::slice::from_ref(&member))).unwrap();
        let verified = archive.test(&archive.entries()[0]).unwrap();
        assert_eq!(
            (verified.size(), verified.crc32()),
            (LAP + 1000, Crc32::from(member.local.crc))
        );
        assert_eq!(verified.notes(), [Note::WrappedSize(1000)]);
    }

    #[test]
    fn what_members_hold_past_their_sizes_counts_towards_one_limit() {
        let member = zeros(6_000_000).both(|header| header.size = 1000);
        let options = ReadOptions::new().limit(Limit::Output, 10_000_000);
        let archive = options.open_bytes(zip(&[member.clone(), member])).unwrap();
        for _ in 0..2 {
            let mut output = Vec::new();
            assert!(
                archive.copy(&archive.entries()[0], &mut output).unwrap_err().kind().is_damage()
            );
            assert_eq!(output.len(), 1000);
        }
        assert_passes(&failure(&archive, 1), Limit::Output);
    }
}
