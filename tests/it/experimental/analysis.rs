//! `oldzip::analyze`.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use oldzip::analyze::{Analyzer, Entropy, Model};
use oldzip::codec::{EncodeError, Method};
use oldzip::{ErrorKind, Monitor};
use proptest::prelude::*;

use super::{encoded, inputs};
use crate::support::content;
use crate::support::streams::seeded;

fn entropy(data: &[u8]) -> Entropy {
    Analyzer::new(Cursor::new(data)).entropy().unwrap()
}

fn rates(data: &[u8]) -> Vec<f64> {
    Model::all().map(|model| entropy(data).bits_per_byte(model)).collect()
}

#[test]
fn entropy_of_known_sources() {
    assert_eq!(rates(&[0; 100]), [0.0, 0.0, 0.0]);
    assert_eq!(rates(&[0xff, 0].repeat(50_000)), [8.0, 1.0, 0.0]);
    assert_eq!(rates(&(1..=255).chain([0]).collect::<Vec<u8>>()), [8.0, 8.0, 0.0]);
    assert!((rates(&[0x11; 64])[0] / 8.0 - 0.811278).abs() < 5e-7);
    assert!((rates(b"aaaaabbbbbccccdddeee")[1] - 2.28548).abs() < 5e-6);
    // A 0 is followed twice by each of 0 and 1, and a 1 always by a 0.
    assert_eq!(rates(&[0, 1, 0, 0, 1, 0])[2], 4.0 / 6.0);
}

#[test]
fn the_entropy_of_independent_bits_adds_up() {
    // The AND of two fair bits is 1 one time in four, so every byte comes in its expected share.
    let data: Vec<u8> =
        (0..=255).flat_map(|left| (0..=255).map(move |right| left & right)).collect();
    for model in [Model::Bit, Model::Byte] {
        assert!((entropy(&data).bits_per_byte(model) / 8.0 - 0.811278).abs() < 5e-7, "{model}");
    }
}

#[test]
fn an_implied_size_is_rounded_up() {
    assert_eq!(entropy(b"ababababab").implied_size(Model::Byte), 2);
    assert_eq!(entropy(b"abababab").implied_size(Model::Byte), 1);
}

#[test]
fn an_empty_input_has_no_entropy() {
    assert!(rates(b"").iter().all(|rate| rate.to_bits() == 0));
    assert!(Model::all().all(|model| entropy(b"").implied_size(model) == 0));
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_model_that_knows_more_spends_no_more(data in inputs()) {
        let rates = [vec![8.0], rates(&data), vec![0.0]].concat();
        prop_assert!(rates.is_sorted_by(|earlier, later| earlier + 1e-9 >= *later), "{rates:?}");
    }
}

#[test]
fn a_trial_gives_the_real_size_of_every_method() {
    let data = content::text(1, 20_000);
    let mut input = Cursor::new(&data);
    input.set_position(77);
    let monitor = Monitor::new();
    let mut analyzer = Analyzer::new(input).monitor(monitor.clone());
    for (done, method) in (1..).zip(Method::known().filter(|method| method.can_compress())) {
        let trial = analyzer.trial(method).unwrap();
        assert!(trial.is_verified(), "{method}");
        assert_eq!(trial.compressed_size(), encoded(method, &data).len() as u64, "{method}");
        assert_eq!(monitor.bytes_done(), done * 20_000, "{method}");
    }
}

#[test]
fn a_stream_too_large_for_memory_goes_through_a_file() {
    let trial = Analyzer::new(Cursor::new(b"ab".repeat(600_000))).trial(Method::RLE).unwrap();
    assert!(trial.is_verified() && trial.compressed_size() == 2_400_000);
}

#[test]
fn a_method_that_cannot_be_tried_says_why() {
    let mut analyzer = Analyzer::new(Cursor::new(b"caf\x82"));
    let unfit = analyzer.trial(Method::CHUNK7).unwrap_err();
    assert!(matches!(unfit.kind(), ErrorKind::Encode(EncodeError::Unencodable { offset: 3, .. })));
    let unsupported = analyzer.trial(Method::TOKENIZE).unwrap_err();
    assert!(matches!(unsupported.kind(), ErrorKind::Encode(EncodeError::Unsupported(_))));
}

#[test]
fn a_cancelled_monitor_stops_the_work() {
    let monitor = Monitor::new();
    monitor.cancel();
    let mut analyzer = Analyzer::new(Cursor::new(b"abc")).monitor(monitor);
    assert!(matches!(analyzer.entropy().unwrap_err().kind(), ErrorKind::Cancelled));
    assert!(matches!(analyzer.trial(Method::RLE).unwrap_err().kind(), ErrorKind::Cancelled));
}

/// Holds `later` from its second rewind on.
struct Changing {
    now: Cursor<Vec<u8>>,
    later: Vec<u8>,
    rewinds: usize,
}

impl Read for Changing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.now.read(buffer)
    }
}

impl Seek for Changing {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.rewinds += 1;
        if self.rewinds == 2 {
            self.now = Cursor::new(self.later.clone());
        }
        self.now.seek(target)
    }
}

fn changing(first: &[u8], later: &[u8]) -> Analyzer<Changing> {
    Analyzer::new(Changing { now: Cursor::new(first.into()), later: later.into(), rewinds: 0 })
}

#[test]
fn a_round_trip_that_gives_other_bytes_is_not_verified() {
    for later in ["abd", "ab", "abcd"] {
        assert!(!changing(b"abc", later.as_bytes()).trial(Method::RLE).unwrap().is_verified());
    }
}

#[test]
fn an_input_that_changes_between_passes_is_coded_as_it_now_is_or_refused() {
    let later = content::random(1, 5000);
    for method in [Method::MESPOTINE, Method::MESPOTINE_BITS] {
        assert!(changing(&[0; 5000], &later).trial(method).unwrap().is_verified());
    }
    let unseen = (Method::HUFFMAN, &[0; 5000][..], &later[..]);
    let shorter = (Method::HUFFMAN, &later[..], &later[..4000]);
    for (method, first, later) in [unseen, shorter, (Method::LZ78, b"ab", &later)] {
        let error = changing(first, later).trial(method).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Encode(EncodeError::InputChanged)), "{method}");
    }
}
