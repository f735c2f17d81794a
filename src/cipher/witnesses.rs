//! Tells a wrong password from damaged data, by how the other members take the password.
//!
//! ZipCrypto's header lets one wrong password in 256 pass (APPNOTE 6.1.6), and the member then fails
//! as if it were damaged. Members that lie together nearly always share a password, so one that
//! they reject is wrong.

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

/// Whether the neighbours of the failed member at `index` show the passwords to be wrong. `ask`
/// gives `None` for one that has no header to go by.
pub(crate) fn refute_password<Member>(
    members: &[Member],
    index: usize,
    ask: impl Fn(&Member) -> Option<Testimony>,
) -> bool {
    let before = members.iter().take(index).skip(index.saturating_sub(REACH));
    let after = members.iter().skip(index + 1).take(REACH);
    let heard = Vec::from_iter(before.chain(after).filter_map(ask));
    let rejections = heard.iter().filter(|it| **it == Testimony::Rejects).count();
    rejections > 0 && heard.len() - rejections <= rejections / REJECTIONS_PER_CHANCE
}
