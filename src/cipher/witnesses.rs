//! Tells a wrong password from damaged data, by how the other members take the password.
//!
//! ZipCrypto's header lets one wrong password in 256 pass (APPNOTE 6.1.6), and the member then fails
//! as if it were damaged. Members that lie together nearly always share a password, so one that
//! they reject is wrong, unless the member's own stream bears it out.

use crate::codec::Method;

/// What a wrong password makes of a compressed stream is noise, which seldom decodes to more than
/// a few bytes. So much output leaves a wide margin.
const CONVINCING_OUTPUT: u64 = 1024;
/// How many members on either side are asked. It bounds the work for each member that fails.
const REACH: usize = 16;
/// Chance may explain one acceptance for every so many rejections. More show that the password is
/// right for some members, in an archive that has several.
const REJECTIONS_PER_CHANCE: usize = 15;

/// What the ZipCrypto header of one member says of the passwords given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Testimony {
    Accepts,
    Rejects,
}

/// Whether a member that has `decoded` so many bytes was given the right password, though it fails.
pub(crate) fn bears_out_password(method: Method, decoded: u64) -> bool {
    stops_at_noise(method) && decoded >= CONVINCING_OUTPUT
}

/// Any bytes are valid as stored data, and in several of the experimental methods.
pub(crate) fn stops_at_noise(method: Method) -> bool {
    method != Method::STORE && !method.is_experimental()
}

/// Whether the neighbours of the failed member at `index` show the passwords to be wrong. `ask`
/// gives `None` for one that has no header to go by.
pub(crate) fn refute_password<Member>(
    members: &[Member],
    index: usize,
    ask: impl Fn(&Member) -> Option<Testimony>,
) -> bool {
    let before = members.iter().take(index).skip(index.saturating_sub(REACH));
    let after = members.iter().skip(index + 1).take(REACH);
    let (mut acceptances, mut rejections) = (0, 0);
    for testimony in before.chain(after).filter_map(ask) {
        match testimony {
            Testimony::Accepts => acceptances += 1,
            Testimony::Rejects => rejections += 1,
        }
        // The rest cannot outweigh these, and each costs a read of its header.
        if acceptances > 2 * REACH / REJECTIONS_PER_CHANCE {
            return false;
        }
    }
    rejections > 0 && acceptances <= rejections / REJECTIONS_PER_CHANCE
}
