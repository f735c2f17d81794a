//! Whether a mapfile is that of a file.

use oldzip::lists::Mapfile;
use oldzip::walk::{FittedMap, Misfit};

fn fitted(blocks: &str, size: usize) -> FittedMap {
    let map = Mapfile::read(format!("0 +\n{blocks}").as_bytes()).unwrap();
    FittedMap::new(map, &vec![0; size])
}

#[test]
fn a_file_fits_from_the_last_sector_that_was_read_to_the_end_of_the_disk() {
    let misfit = |size| fitted("0 1024 +\n1024 1024 -\n", size).misfit();
    assert_eq!([1024, 1536, 2048].map(misfit), [None; 3]);
    assert_eq!([512, 1300].map(misfit), [Some(Misfit::Longer); 2]);
    assert_eq!(misfit(2560), Some(Misfit::Shorter));
}

#[test]
fn a_map_is_shifted_only_if_it_then_ends_with_the_file() {
    let blocks = "0 4096 ?\n4096 512 +\n4608 512 -\n5120 512 +\n";
    let exact = fitted(blocks, 1536);
    assert_eq!((exact.misfit(), exact.map().unreadable().next()), (None, Some(512..1024)));
    let longer = fitted(blocks, 2048);
    assert_eq!((longer.misfit(), longer.likely_start()), (Some(Misfit::Longer), Some(4096)));
    assert_eq!(longer.about_shift(), None);
}
