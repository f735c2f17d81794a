//! What holds for every input.

use oldzip::codec::Method;
use proptest::prelude::*;

use super::{assert_decodes, compressions, encoded, fitted, inputs, methods, plain};
use crate::support::content;
use crate::support::streams::seeded;

fn assert_like_the_plain_encoder(method: Method, data: &[u8]) {
    let data = fitted(method, data);
    let stream = encoded(method, &data);
    assert!(plain::encode(method, &data).is_none_or(|plain| plain == stream), "{method}");
    assert_decodes(method, &stream, &data, 5000);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn round_trips(data in inputs(), step in 1..40_usize) {
        for compression in compressions() {
            let data = fitted(compression.method(), &data);
            assert_decodes(compression.method(), &encoded(compression, &data), &data, step);
        }
    }

    #[test]
    fn encoders_agree_with_the_plain_ones(data in inputs()) {
        methods().for_each(|method| assert_like_the_plain_encoder(method, &data));
    }

    #[test]
    fn growth_is_bounded(data in inputs()) {
        for (method, most) in [(Method::MESPOTINE, 32), (Method::MESPOTINE_BITS, 1), (Method::CHUNK7, 1)] {
            prop_assert!(encoded(method, &fitted(method, &data)).len() <= data.len() + most);
        }
    }
}

#[test]
fn the_bounds_on_growth_are_reached() {
    assert_eq!(encoded(Method::MESPOTINE, b"abc").len(), 3 + 32);
    assert_eq!(encoded(Method::CHUNK7, b"abc").len(), 3 + 1);
}

#[test]
fn inputs_longer_than_a_buffer() {
    let mixed = [content::text(1, 40_000), content::executable(2, 25_536), vec![0; 140_001]];
    let sparse = content::runs(3, 140_000, 40).iter().map(|byte| (byte % 2) * 0xff).collect();
    for data in [mixed.concat(), content::runs(4, 131_072, 700), sparse] {
        methods().for_each(|method| assert_like_the_plain_encoder(method, &data));
    }
}

#[test]
fn mespotine_leaves_a_long_run_alone_if_single_bytes_outweigh_it() {
    let unmarked = [vec![0; 70_000], [1, 0].repeat(70_000)].concat();
    let stream = encoded(Method::MESPOTINE, &[&unmarked[..], &[2; 9]].concat());
    assert!(stream == [&[0x20][..], &[0; 31], &unmarked, &[2, 8]].concat());
}

#[test]
fn lz78_starts_again_after_a_million_phrases() {
    // Random phrases average 18.4 bits by then, so the restart comes after 2.4 MB.
    assert_like_the_plain_encoder(Method::LZ78, &content::random(5, 2_500_000));
}

#[test]
fn recurrence_with_a_gap_that_stays_open_for_megabytes() {
    // Each value claims the far end of its window, which brings in nothing but the next value.
    let mut data: Vec<u8> = (0..1500).map(|index| 1 + (index % 250) as u8).collect();
    for index in 0..1500 {
        data.resize(data.len() + 540 + index, 1 + (index % 250) as u8);
    }
    assert_like_the_plain_encoder(Method::RECURRENCE, &data);
}
