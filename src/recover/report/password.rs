//! Keeps a wrong password from being reported as damage.

use super::member::{Condition, Member, Problem};
use crate::cipher::Cipher;
use crate::cipher::witnesses::{Testimony, bears_out_password, refute_password};
use crate::error::ErrorKind;

/// Marks as unverified each of one archive's `members` that a password seems to have passed by
/// chance. This comes after repair, so a true password is never kept from mending a member.
pub(super) fn lock_where_refuted(members: &mut [Member]) {
    if members.iter().any(confirms_password) {
        return;
    }
    let is_refuted = |index: &usize| {
        is_in_doubt(&members[*index]) && refute_password(members, *index, testimony)
    };
    for index in Vec::from_iter((0..members.len()).filter(is_refuted)) {
        members[index].lock();
    }
}

/// An empty member checks out under any password that passes its header.
fn confirms_password(member: &Member) -> bool {
    let entry = member.entry();
    entry.cipher().is_some()
        && (!member.known().is_empty()
            || bears_out_password(entry.method(), member.recovered_size()))
}

/// Whether a password has passed its header, and no CRC has confirmed that.
fn is_in_doubt(member: &Member) -> bool {
    member.entry().cipher() == Some(Cipher::ZipCrypto)
        && (member.condition() == Condition::Partial
            || matches!(cause(member), Some(ErrorKind::WrongPasswordOrDamage(_))))
}

fn testimony(member: &Member) -> Option<Testimony> {
    match (member.condition(), cause(member)) {
        (Condition::Unverified, Some(ErrorKind::WrongPassword)) => Some(Testimony::Rejects),
        _ => is_in_doubt(member).then_some(Testimony::Accepts),
    }
}

fn cause(member: &Member) -> Option<&ErrorKind> {
    let Problem::Failed(error) = member.problem()? else { return None };
    Some(error.kind())
}
