//! Recovery ends on any bytes, and what it calls sound makes an archive that checks out.

#![no_main]

use oldzip::recover::RecoverOptions;
use oldzip_fuzz::read_options;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let options = RecoverOptions::new().read_options(read_options()).budget(200_000);
    let Ok(recovery) = options.open_bytes(input.to_vec()) else { return };
    let sound = recovery.members().filter(|member| member.condition().is_sound()).count();
    let rebuilt = read_options().open_bytes(recovery.rebuild_to(Vec::new()).unwrap()).unwrap();
    for entry in rebuilt.entries() {
        rebuilt.test(entry).unwrap();
    }
    assert!(rebuilt.entries().len() >= sound);
});
