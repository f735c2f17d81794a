//! Fills `fuzz/corpus/` with a start for each target, made from `fixtures/`.

use std::error::Error;
use std::fs;
use std::path::Path;

use oldzip::codec::{Compression, compress};
use oldzip::lists::Checksum;
use oldzip::{Crc32, Entry};
use oldzip_fuzz::{Family, read_options};

#[allow(dead_code)]
#[path = "../../tests/it/images/built.rs"]
mod built;
#[path = "../../tests/it/images/wrap.rs"]
mod wrap;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// There is no DCL encoder to make one. It decodes to `AIAIAIAIAIAIA`.
const DCL_SEED: &[u8] = b"\x00\x0d\x00\x00\x04\x82\x24\x25\x8f\x80\x7f";

fn save(target: &str, seed: &[u8]) -> std::io::Result<()> {
    let folder = Path::new(ROOT).join("corpus").join(target);
    fs::create_dir_all(&folder)?;
    fs::write(folder.join(Crc32::of(seed).to_string()), seed)
}

fn save_member(entry: &Entry, content: &[u8]) -> Result<(), Box<dyn Error>> {
    let content = &content[..content.len().min(6000)];
    save("round_trip", content)?;
    // The choices are the first bytes of the checksum, which differ from member to member.
    let choices = u32::from(Crc32::of(content)).to_le_bytes();
    save("mixed", &[&choices[..], &[0, 0], content].concat())?;
    save("names", format!("{0}\n../{0}\n{0}\t../..\n", entry.name()).as_bytes())?;
    save(
        "lists",
        format!("; list\r\n{}\r\n", Checksum::new(entry.name(), Crc32::of(content))).as_bytes(),
    )?;
    let (name, size, crc) = (entry.name(), content.len(), Crc32::of(content));
    let fields = format!("name {name} size {size} date 1987/04/20 16:54:10 crc {crc}");
    save(
        "dat",
        format!("DOSCenter (\n)\ngame (\n name \"A\"\n file ( {fields} )\n)\n").as_bytes(),
    )?;
    let rom = format!("<rom name='{name}' size='{size}' crc='{crc}'/>");
    save(
        "dat",
        format!("<datafile><game name='&#65;' romof='A'>\n{rom}</game></datafile>").as_bytes(),
    )?;
    let families = [
        ("shrink", Family::Shrink),
        ("reduce", Family::Reduce),
        ("implode", Family::Implode),
        ("deflate", Family::Deflate),
        ("experimental", Family::Experimental),
    ];
    for (target, family) in families {
        for (choice, format) in (0..).zip(family.formats()) {
            let variants = format.implode_variant().into_iter();
            let compression = variants.fold(format.method().into(), Compression::implode_variant);
            if let Ok(packed) = compress(compression, content) {
                save(
                    target,
                    &[&[choice][..], &(content.len() as u16).to_le_bytes(), packed.bytes()]
                        .concat(),
                )?;
            }
        }
    }
    Ok(())
}

/// `length` zeros, with each of the `parts` at its offset.
fn laid_out(length: usize, parts: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; length];
    for (at, part) in parts {
        bytes[*at..][..part.len()].copy_from_slice(part);
    }
    bytes
}

/// Tiny images that hold `archive`: a FAT volume, a hard disk, and a CD from its sector 16 on.
fn save_images(archive: &[u8]) -> std::io::Result<()> {
    let size = (archive.len() as u32).to_le_bytes();
    // Cluster 2 is the folder. The archive has 3 to 10, with its two halves swapped.
    let links = [0xff8u32, 0xfff, 0xfff, 4, 5, 6, 0xfff, 8, 9, 10, 3, 0];
    let pairs = links.chunks(2).map(|pair| (pair[0] | pair[1] << 12).to_le_bytes());
    let table = Vec::from_iter(pairs.flat_map(|bytes| [bytes[0], bytes[1], bytes[2]]));
    let volume = laid_out(
        16 * 512,
        &[
            (11, &[0, 2, 1, 1, 0, 2, 16, 0, 16, 0, 0xf8, 1, 0]),
            (512, &table),
            (1024, &table),
            (1536, &laid_out(32, &[(0, b"SUB        \x10"), (26, &[2])])),
            (2048, &laid_out(32, &[(0, b"A       ZIP"), (26, &[7]), (28, &size)])),
            (2560, &archive[2048..]),
            (4608, &archive[..2048]),
        ],
    );
    let record = |slots: &[u8]| laid_out(512, &[(446, slots), (510, &[0x55, 0xaa])]);
    let slot = |kind| [0, 0, 0, 0, kind, 0, 0, 0, 1, 0, 0, 0, 16, 0, 0, 0];
    save("image", &[record(&slot(5)), record(&slot(1)), volume.clone()].concat())?;
    save("image", &volume)?;

    let root = laid_out(34, &[(0, &[34, 0, 18]), (11, &[8]), (25, &[2]), (32, &[1])]);
    let with_rock_ridge = laid_out(42, &[(0, &root), (0, &[42]), (34, b"SP\x07\x01\xbe\xef")]);
    let file = laid_out(44, &[(0, &[44, 0, 19]), (10, &size), (32, b"\x03A;1NM\x08\x01\0a.z")]);
    let folder = [with_rock_ridge, file].concat();
    let parts: [(usize, &[u8]); 4] =
        [(0, b"\x01CD001"), (156, &root), (4096, &folder), (6144, archive)];
    let cd = laid_out(10_240, &parts);
    save("image", &cd)?;
    save_odd_disks(archive)?;
    save_wrapped(&volume, &[&[0; 16 * 2048][..], &cd].concat())
}

/// Floppies that contradict themselves, and CDs with two sessions that do not start their disc.
fn save_odd_disks(archive: &[u8]) -> std::io::Result<()> {
    use built::{CD_SECTOR, Floppy, KB_180, KB_360, Session, entry, patched};

    let files = [("\x01A.ZIP", archive.to_vec()), ("SUB/B", vec![1])];
    let floppy = Floppy::of(KB_180).with_entry(&entry("LABEL", 0x28, 2, 9)).with(&files).bytes();
    let stale = Floppy::of(KB_180).with(&[("OLD", vec![1; 9000])]);
    save("image", &patched(&floppy[..20 * 512], KB_180.table_at(0), stale.table()))?;
    save("image", &patched(&floppy[..20 * 512], 0, &KB_360.boot_sector()))?;
    for is_high_sierra in [false, true] {
        let first = Session { start: 9, files: &files, is_high_sierra, ..Session::default() };
        let second = Session { start: 500, kept: &[("OLD", 29, archive.len())], ..first };
        let disc = [first.bytes(), second.bytes()].concat();
        save("image", &disc[if is_high_sierra { 0 } else { 16 * CD_SECTOR }..])?;
    }
    Ok(())
}

/// A FAT `volume` of 16 sectors and a `cd`, in each wrapper that suits them.
fn save_wrapped(volume: &[u8], cd: &[u8]) -> std::io::Result<()> {
    let shape = (2, 1, 8);
    let mut tracks = wrap::tracks(volume, shape);
    let mut seeds = vec![
        wrap::fdi(volume, shape),
        wrap::savedskf(volume, shape, false),
        wrap::diskcopy(volume, true),
        wrap::diskdupe(&laid_out(18 * 512, &[(0, volume)]), &[1, 0]),
        wrap::imagedisk(&tracks),
    ];
    tracks.push(wrap::Track { named: Some((0, 1)), ..tracks[1].clone() });
    tracks[1].sectors[0].record_type = 5;
    tracks[2].sectors[1].data.truncate(128);
    seeds.push(wrap::imagedisk(&tracks));
    for width in [4, 8] {
        seeds.push(wrap::nero(&[&[(0, 0, 2048, cd)], &[(200, 6, 2352, volume)]], width, false));
        seeds.push(wrap::nero(&[&[(0, 0, 2048, cd)]], width, true));
    }
    seeds.iter().try_for_each(|seed| save("wrappers", seed).and_then(|()| save("image", seed)))
}

fn main() -> Result<(), Box<dyn Error>> {
    save("dcl", DCL_SEED)?;
    save("mapfile", b"# Mapfile\n0x400 + 1\n0 0x400 +\n1024 01000 -\n0x600 512 +\n")?;
    for file in walkdir::WalkDir::new(Path::new(ROOT).join("../fixtures")) {
        let path = file?.into_path();
        let Ok(archive) = read_options().open(&path) else { continue };
        let bytes = fs::read(&path)?;
        save("archive", &bytes)?;
        save("recover", &bytes)?;
        if (2049..=4096).contains(&bytes.len()) {
            save_images(&bytes)?;
        }
        for entry in archive.entries() {
            if let Ok(content) = archive.read(entry) {
                save_member(entry, &content)?;
            }
        }
    }
    Ok(())
}
