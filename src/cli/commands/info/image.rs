//! `oldzip info` on a disk image.

use std::io::{self, Write};

use super::page::write_hashes;
use crate::cli::exit::{CommandResult, Exit};
use crate::cli::hashes::Hashes;
use crate::cli::output::figures::{self, counted, field, grouped};
use crate::cli::output::{Console, hints};
use crate::image::{Image, Volume};
use crate::text::printable;
use crate::walk::{EnteredDisk, Images};

/// `digest` is that of the image's file.
pub fn describe(
    disk: &EnteredDisk,
    hashes: Hashes,
    digest: Option<&[u8]>,
    console: &Console,
) -> CommandResult {
    let out = &mut console.out();
    field(out, "Image", figures::path(&disk.address))?;
    disk.image().map(|image| write_volumes(image, out)).transpose()?;
    write_hashes(hashes, digest, out)?;
    let note = disk.image().and_then(Image::encoding_note);
    console.notes(&disk.address, None, note.as_slice());
    let inputs = Vec::from_iter(disk.inputs()?);
    let sizes = inputs.iter().flatten().map(|file| file.node.size());
    let (count, size) = (sizes.clone().count(), sizes.fold(0, u64::saturating_add));
    field(
        out,
        "Files",
        format_args!("{}, holding {}", grouped(count as u64), counted(size, "byte")),
    )?;

    // Damage to an archive is no damage to the image, so it is told but is not a failure.
    let (has_damage, mut archives) = (count < inputs.len(), 0);
    for input in inputs {
        let input = match input {
            Ok(input) => input,
            Err(damage) => {
                console.error(&damage);
                continue;
            }
        };
        let state = match input.open_archive(&Images::Ignored) {
            Ok(None) => continue,
            Ok(Some(archive)) => {
                let members = counted(archive.entries().len() as u64, "member");
                let damage = archive.damage().into_iter().map(|error| error.reason());
                [members].into_iter().chain(damage).collect::<Vec<_>>().join("; ")
            }
            Err(error) => error.reason(),
        };
        let heading = if archives == 0 { "\nArchives:\n" } else { "" };
        writeln!(out, "{heading}  {}: {state}", figures::path(input.address()))?;
        archives += 1;
    }
    match archives {
        0 => writeln!(out, "\nArchives: none")?,
        _ if console.is_quiet() => {}
        _ if disk.image().and_then(Image::disk_number).is_some() => {
            console.hint("give all images of the set to --disks")
        }
        _ => console.hint(hints::IMAGES),
    }
    Ok(Exit::of(true, has_damage))
}

pub fn write_volumes(image: &Image, out: &mut impl Write) -> io::Result<()> {
    field(out, "Kind", image.kind())?;
    image.wrapper().map(|wrapper| field(out, "Wrapper", wrapper)).transpose()?;
    field(out, "Size", counted(image.size(), "byte"))?;
    if image.format() == "udf" {
        return field(out, "File system", "UDF, which is not read");
    }
    for volume in image.volumes() {
        let heading = volume.partition().map(|number| format!("Partition {number}"));
        field(out, heading.as_deref().unwrap_or("File system"), volume_line(volume))?;
    }
    let Some(number) = image.disk_number() else { return Ok(()) };
    field(out, "Spanned set", format_args!("disk {number}, by its label"))
}

fn volume_line(volume: &Volume) -> String {
    let Some(file_system) = volume.file_system() else {
        return format!("not readable as FAT, {}", counted(volume.size(), "byte"));
    };
    let mut line = format!("{file_system}, {}", counted(volume.size(), "byte"));
    if volume.partition().is_some() {
        line += &format!(" from offset {}", grouped(volume.offset()));
    }
    line.extend(volume.label().map(|label| format!(", labelled {}", printable(label))));
    line
}
