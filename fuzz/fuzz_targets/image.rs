//! The walk of any image ends, its files can be read to their ends, and they stay in proportion.

#![no_main]

use oldzip::Source;
use oldzip::image::Image;
use oldzip::recover::RecoverOptions;
use oldzip_fuzz::read_options;

/// A CD starts with this many unused bytes, which an input need not spell out.
const SYSTEM_AREA: usize = 16 * 2048;
const LARGEST_VOLUME: u64 = 16 << 20;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let is_cd = input.get(1..6) == Some(b"CD001");
    let bytes = [&vec![0; if is_cd { SYSTEM_AREA } else { 0 }], input].concat();
    let Ok(image) = Image::open_bytes(bytes.clone(), &read_options()) else { return };
    // A wrapper need not hold its empty sectors, so a small input may be a disk too large to read.
    let is_large = image.volumes().iter().any(|volume| volume.size() > LARGEST_VOLUME);
    if is_large && image.wrapper().is_some() {
        return;
    }
    let (mut total, mut buffer) = (0, [0; 4096]);
    for file in image.files() {
        let Ok(file) =
            file.inspect_err(|error| assert!(!error.to_string().contains(char::is_control)))
        else {
            continue;
        };
        assert!(file.path().split('/').all(|step| !matches!(step, "" | "." | "..")));
        let mut position = 0;
        while let count @ 1.. = file.read_at(position, &mut buffer).unwrap() {
            position += count as u64;
        }
        assert_eq!(position, file.size());
        total += position;
    }
    // A wrapper need not hold the sectors that are empty or were not read.
    assert!(total <= 16 * image.size() || image.wrapper().is_some());

    let options = RecoverOptions::new().read_options(read_options()).budget(200_000);
    let Ok(recovery) = options.open_bytes(bytes) else { return };
    for member in recovery.members().filter(|member| member.condition().is_sound()) {
        recovery.copy(member, &mut std::io::sink()).unwrap();
    }
});
