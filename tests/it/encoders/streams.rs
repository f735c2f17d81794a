//! The choices that the encoders make.

use oldzip::Method;
use oldzip::codec::{ImplodeVariant, compress};

use super::implode;
use crate::support::content;
use crate::support::streams::hex;

#[test]
fn shrink_sends_a_code_as_soon_as_it_is_made() {
    assert_eq!(compress(Method::SHRINK, b"aaaaaa").unwrap().bytes(), hex("61 02 0a 04"));
    assert!(compress(Method::SHRINK, b"").unwrap().bytes().is_empty());
}

#[test]
fn implode_picks_the_smaller_standard_variant() {
    let mut winners = Vec::new();
    for size in [100, 1_000, 30_000] {
        for data in [content::text(1, size), content::executable(1, size), content::random(1, size)]
        {
            let size_of = |variant| compress(implode(variant), &data).unwrap().bytes().len();
            let chosen = compress(Method::IMPLODE, &data).unwrap();
            let smallest = size_of(ImplodeVariant::Raw4k).min(size_of(ImplodeVariant::Coded8k));
            assert_eq!(chosen.bytes().len(), smallest);
            winners.extend(chosen.format().implode_variant());
        }
    }
    assert!(winners.contains(&ImplodeVariant::Raw4k) && winners.contains(&ImplodeVariant::Coded8k));
}

#[test]
fn reduce_lists_followers_only_where_they_pay() {
    const EMPTY_SETS: usize = 192;
    let once = compress(Method::REDUCE4, b"abc").unwrap();
    assert_eq!(once.bytes(), [&[0; EMPTY_SETS][..], b"abc"].concat());

    // No string of four recurs in the window, but every other byte is known from the one before.
    let pairs: Vec<u8> =
        content::random(1, 20_000).iter().flat_map(|byte| [byte & 127, byte | 128]).collect();
    assert!(compress(Method::REDUCE1, &pairs).unwrap().bytes().len() < pairs.len() * 2 / 3);
}

#[test]
fn reduce_covers_a_run_with_its_longest_copies_though_none_may_overlap() {
    let size = compress(Method::REDUCE4, &[0; 273_000]).unwrap().bytes().len();
    assert!(size < 192 + 2 * 1_000, "{size}");
}
