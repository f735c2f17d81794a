//! Who made a member, and the file attributes that this system recorded.

use std::fmt::{self, Write};

/// The system whose conventions a member's name and attributes follow (APPNOTE 4.4.2.2).
/// PKWARE and Info-ZIP number some systems differently, Windows NT among them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Host(pub u8);

impl Host {
    pub const DOS: Self = Self(0);
    pub const UNIX: Self = Self(3);
    pub const VMS: Self = Self(2);
    const ATARI: Self = Self(5);
    const OS2: Self = Self(6);
    pub const MACINTOSH: Self = Self(7);
    pub const NTFS: Self = Self(10);
    pub const INFO_ZIP_NTFS: Self = Self(11);
    pub const VFAT: Self = Self(14);
    const BEOS: Self = Self(16);
    const OS_X: Self = Self(19);

    pub fn is_dos_like(self) -> bool {
        matches!(
            self,
            Self::DOS | Self::ATARI | Self::OS2 | Self::NTFS | Self::INFO_ZIP_NTFS | Self::VFAT
        )
    }

    pub fn is_unix_like(self) -> bool {
        matches!(self, Self::UNIX | Self::BEOS | Self::OS_X)
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 20] = [
            "DOS",
            "Amiga",
            "VMS",
            "Unix",
            "VM/CMS",
            "Atari ST",
            "OS/2",
            "Macintosh",
            "Z-System",
            "CP/M",
            "Windows NT",
            "Windows NT",
            "VSE",
            "RISC OS",
            "Windows 95",
            "MVS",
            "BeOS",
            "Tandem",
            "OS/400",
            "macOS",
        ];
        match NAMES.get(usize::from(self.0)) {
            Some(name) => f.write_str(name),
            None => write!(f, "system {}", self.0),
        }
    }
}

/// A version of the ZIP format, times ten (APPNOTE 4.4.2.3).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Version(pub u8);

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0 / 10, self.0 % 10)
    }
}

/// The two bytes of "version made by" (APPNOTE 4.4.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct MadeBy {
    pub version: Version,
    pub host: Host,
}

/// The DOS attribute byte, the lowest of the external attributes (APPNOTE 4.4.15).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DosAttributes(pub u8);

impl DosAttributes {
    pub const READ_ONLY: Self = Self(0x01);
    pub const HIDDEN: Self = Self(0x02);
    pub const SYSTEM: Self = Self(0x04);
    pub const VOLUME_LABEL: Self = Self(0x08);
    pub const FOLDER: Self = Self(0x10);
    pub const ARCHIVE: Self = Self(0x20);

    pub fn has(self, attribute: Self) -> bool {
        self.0 & attribute.0 != 0
    }
}

/// A Unix `st_mode`: the file's type and permissions. Info-ZIP began keeping it in the high half
/// of the external attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UnixMode(pub u16);

impl UnixMode {
    const TYPE: u16 = 0o170_000;
    pub const FILE: Self = Self(0o100_000);
    pub const FOLDER: Self = Self(0o040_000);
    pub const LINK: Self = Self(0o120_000);

    pub fn is(self, file_type: Self) -> bool {
        self.0 & Self::TYPE == file_type.0
    }

    /// Whether a file system could have given this. Some writers leave junk where the mode goes.
    pub fn is_plausible(self, is_folder: bool) -> bool {
        // A folder is of no use to an owner who cannot also search it.
        let needed = if is_folder { 0o500 } else { 0o400 };
        let allows_owner = self.0 & needed == needed;
        match self.0 & Self::TYPE {
            // Some writers store the permissions alone.
            0 => allows_owner,
            0o040_000 => true,
            // A pipe, a character or block device, a file, a link or a socket.
            0o010_000 | 0o020_000 | 0o060_000 | 0o100_000 | 0o120_000 | 0o140_000 => {
                !is_folder || allows_owner
            }
            _ => false,
        }
    }

    /// Without set-uid, set-gid and sticky, which an archive is never trusted with.
    pub fn permissions(self) -> u32 {
        u32::from(self.0 & 0o777)
    }
}

/// A member's file attributes. They display as `ls` shows a Unix mode, or else as the DOS letters
/// `rhsa`, after `d` for a folder or `v` for a volume label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    pub(crate) dos: DosAttributes,
    pub(crate) unix: Option<UnixMode>,
}

impl Attributes {
    /// Reads a central record's external attributes. Authenticity verification keeps a checksum
    /// where a Unix mode would be.
    pub(crate) fn parse(external: u32, host: Host, has_verification: bool) -> Self {
        let [low, _, mode @ ..] = external.to_le_bytes();
        let mode = UnixMode(u16::from_le_bytes(mode));
        let has_mode = host.is_unix_like() && !has_verification && mode.0 != 0;
        Self { dos: DosAttributes(low), unix: has_mode.then_some(mode) }
    }

    /// The Unix file type and permissions, if the member was made on Unix and they make sense.
    pub fn unix_mode(self) -> Option<u32> {
        self.unix.map(|mode| mode.0.into())
    }

    /// Whether DOS marks the file read-only.
    pub fn is_read_only(self) -> bool {
        self.dos.has(DosAttributes::READ_ONLY)
    }

    /// Whether DOS marks the file hidden.
    pub fn is_hidden(self) -> bool {
        self.dos.has(DosAttributes::HIDDEN)
    }

    /// Whether DOS marks the file as part of the system.
    pub fn is_system(self) -> bool {
        self.dos.has(DosAttributes::SYSTEM)
    }
}

impl fmt::Display for Attributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |letter, is_set| if is_set { letter } else { '-' };
        let mut text = String::with_capacity(10);
        if let Some(mode) = self.unix {
            let is_link = mode.is(UnixMode::LINK);
            text.write_char(if is_link { 'l' } else { letter('d', mode.is(UnixMode::FOLDER)) })?;
            let bits = (0..9).rev().map(|bit| mode.0 >> bit & 1 == 1);
            text.extend("rwxrwxrwx".chars().zip(bits).map(|(name, is_set)| letter(name, is_set)));
        } else {
            let has = |attribute| self.dos.has(attribute);
            let is_label = has(DosAttributes::VOLUME_LABEL);
            text.extend([
                if is_label { 'v' } else { letter('d', has(DosAttributes::FOLDER)) },
                letter('r', self.is_read_only()),
                letter('h', self.is_hidden()),
                letter('s', self.is_system()),
                letter('a', has(DosAttributes::ARCHIVE)),
            ]);
        }
        f.pad(&text)
    }
}
