//! A guess at the program that made an archive.

use crate::codec::Method;
use crate::format::attributes::{Host, MadeBy, Version};
use crate::format::extra::Id;
use crate::read::Archive;

impl Archive {
    /// A guess at the program that made the archive, for people to read. It goes by methods
    /// first, since the version that a header claims is often wrong.
    pub fn likely_writer(&self) -> Option<String> {
        let MadeBy { version, host } =
            self.entries.iter().map(|entry| entry.made_by).max_by_key(|by| by.version)?;
        let uses = |wanted: &dyn Fn(Method) -> bool| {
            self.entries.iter().any(|entry| wanted(entry.method()))
        };
        let has_field = |id| self.entries.iter().any(|entry| entry.extra().field(id).is_some());
        let is_early = !uses(&|method| method > Method::IMPLODE) && version < Version(20);
        let is_early_dos = host == Host::DOS && is_early;
        let signs = [
            (uses(&Method::is_experimental), "oldzip"),
            (
                uses(&|method| (Method::REDUCE1..=Method::REDUCE4).contains(&method)),
                "PKZIP 0.80 to 0.92",
            ),
            (is_early_dos && version == Version(11), "PKZIP 1.1"),
            (is_early_dos && uses(&|method| method == Method::IMPLODE), "PKZIP 1.01 to 1.1"),
            (is_early_dos, "PKZIP 0.8 to 1.1"),
            (has_field(Id::TIMESTAMP) || has_field(Id::OLD_UNIX), "Info-ZIP Zip or a tool like it"),
            (version == Version(63) && has_field(Id::NTFS_TIMES), "7-Zip"),
            (
                host == Host::DOS && version == Version(20) && !has_field(Id::NTFS_TIMES),
                "PKZIP 2 or a tool like it",
            ),
        ];
        let program =
            signs.iter().find(|(is_seen, _)| *is_seen).map_or("an unknown program", |sign| sign.1);
        Some(format!("{program} (headers say version {version} on {host})"))
    }
}
