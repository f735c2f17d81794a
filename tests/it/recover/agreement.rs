//! Whatever extraction verifies, recovery gets too.

use std::sync::LazyLock;

use oldzip::recover::RecoverOptions;
use oldzip::{Archive, Method};
use proptest::prelude::*;

use crate::support::content::text;
use crate::support::raw_zip::{Header, Member, zip};
use crate::support::streams::seeded;

static MEMBERS: LazyLock<Vec<Member>> = LazyLock::new(|| {
    let methods = [Method::STORE, Method::SHRINK, Method::IMPLODE, Method::DEFLATE];
    let file = |(method, seed)| Member::packed(format!("{seed}.TXT"), text(seed, 400), method);
    let folder = Member::packed("D/", "", Method::DEFLATE);
    [folder].into_iter().chain(methods.into_iter().zip(1..).map(file)).collect()
});

const FAULTS: [fn(&mut Header); 14] = [
    |header| header.method = 0,
    |header| header.method = 8,
    |header| header.method = 1234,
    |header| header.flags ^= 1,
    |header| header.flags ^= 6,
    |header| header.flags |= 8,
    |header| header.crc = 0,
    |header| header.crc ^= 0x0505,
    |header| header.size = 0,
    |header| header.size += 4096,
    |header| header.compressed_size = 0,
    |header| header.compressed_size /= 2,
    |header| header.compressed_size += 2,
    |header| header.compressed_size += 70_000,
];

proptest! {
    #![proptest_config(seeded(600))]

    /// Each fault goes into one member's local header, its central record, or both.
    #[test]
    fn recovery_gets_every_member_that_extraction_verifies(
        index in 0..5usize,
        faults in prop::collection::vec((0..FAULTS.len(), 1..4u8), 1..4),
    ) {
        let mut members = MEMBERS.clone();
        for (fault, headers) in faults {
            let Member { local, central, .. } = &mut members[index];
            for (header, bit) in [(local, 1), (central, 2)] {
                if headers & bit != 0 {
                    FAULTS[fault](header);
                }
            }
        }
        let archive = Archive::from_bytes(zip(&members)).unwrap();
        let recovery = RecoverOptions::new().repair(false).open_bytes(zip(&members)).unwrap();
        let rebuilt = Archive::from_bytes(recovery.rebuild_to(Vec::new()).unwrap()).unwrap();
        for entry in archive.entries() {
            let Ok(content) = archive.read(entry) else { continue };
            let again = rebuilt.entry(entry.name()).and_then(|entry| rebuilt.read(entry));
            prop_assert!(again.as_ref().is_ok_and(|it| *it == content), "{:?}", again.err());
        }
    }
}
