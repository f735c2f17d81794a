//! Moves arrays of a fixed size in hot loops.
//!
//! `copy_from_slice`, `copy_within` and `array::from_fn` do the same, but are inlined only by
//! link-time optimisation, which the default profile leaves out. As calls they halve a decoder's
//! speed. Like them, these panic outside the slice.

/// The `N` items from `at` on.
#[inline(always)]
pub(super) fn load<T: Copy, const N: usize>(items: &[T], at: usize) -> [T; N] {
    *items[at..at + N].first_chunk().expect("the range has N items")
}

/// Replaces the `N` items from `at` on.
#[inline(always)]
pub(super) fn store<T: Copy, const N: usize>(items: &mut [T], at: usize, new: [T; N]) {
    *items[at..at + N].first_chunk_mut().expect("the range has N items") = new;
}

/// Copies `N` bytes within `bytes`. The two ranges may overlap.
#[inline(always)]
pub(super) fn shift<const N: usize>(bytes: &mut [u8], from: usize, to: usize) {
    store::<u8, N>(bytes, to, load(bytes, from));
}

/// The array of `item(0)`, `item(1)` and so on.
#[inline(always)]
pub(super) fn array<T: Copy + Default, const N: usize>(item: impl Fn(usize) -> T) -> [T; N] {
    let mut items = [T::default(); N];
    for (index, slot) in items.iter_mut().enumerate() {
        *slot = item(index);
    }
    items
}
