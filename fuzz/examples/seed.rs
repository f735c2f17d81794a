//! Fills `fuzz/corpus/` with a start for each target, made from `fixtures/`.

use std::error::Error;
use std::fs;
use std::path::Path;

use oldzip::codec::{Compression, compress};
use oldzip::lists::Checksum;
use oldzip::{Crc32, Entry};
use oldzip_fuzz::{Family, read_options};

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
    save("names", format!("{0}\n../{0}\n{0}\t../..\n", entry.name()).as_bytes())?;
    save(
        "lists",
        format!("; list\r\n{}\r\n", Checksum::new(entry.name(), Crc32::of(content))).as_bytes(),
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

fn main() -> Result<(), Box<dyn Error>> {
    save("dcl", DCL_SEED)?;
    save("mapfile", b"# Mapfile\n0x400 + 1\n0 0x400 +\n1024 01000 -\n0x600 512 +\n")?;
    for file in walkdir::WalkDir::new(Path::new(ROOT).join("../fixtures")) {
        let path = file?.into_path();
        let Ok(archive) = read_options().open(&path) else { continue };
        let bytes = fs::read(&path)?;
        save("archive", &bytes)?;
        save("recover", &bytes)?;
        for entry in archive.entries() {
            if let Ok(content) = archive.read(entry) {
                save_member(entry, &content)?;
            }
        }
    }
    Ok(())
}
