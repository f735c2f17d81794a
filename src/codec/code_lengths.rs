//! Optimal prefix-code lengths under a length limit, by Larmore and Hirschberg's package-merge.

/// The code length of each symbol that makes the coded data smallest, with none above `limit`.
///
/// A symbol that never occurs gets 0, and a lone one gets 1. Any other code is complete. A `limit`
/// too small to tell the symbols apart is raised until it can. Equal counts give the same lengths
/// on every run. Time and memory grow with the number of symbols times the limit.
pub(super) fn code_lengths(counts: &[u64], limit: u8) -> Vec<u8> {
    let mut symbols: Vec<usize> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
    symbols.sort_by_key(|&symbol| counts[symbol]);
    let mut lengths = vec![0; counts.len()];
    if symbols.len() < 2 {
        symbols.iter().for_each(|&symbol| lengths[symbol] = 1);
        return lengths;
    }

    let weights: Vec<u128> = symbols.iter().map(|&symbol| counts[symbol].into()).collect();
    let shallowest = symbols.len().next_power_of_two().ilog2() as usize;
    let depth = usize::from(limit).clamp(shallowest, symbols.len() - 1);

    // A tree of n leaves is the 2n - 2 lightest items of the top level. Each package among them
    // stands for two items of the level below, and each leaf adds a bit to that symbol's code.
    let mut taken = 2 * symbols.len() - 2;
    for places in package_places(&weights, depth).iter().rev() {
        let packages = places.partition_point(|&place| (place as usize) < taken);
        symbols[..taken - packages].iter().for_each(|&symbol| lengths[symbol] += 1);
        taken = 2 * packages;
    }
    lengths
}

/// Where the packages stand in each level, deepest level first. A level holds, by ascending
/// weight, all the leaves and the items of the level below packaged in pairs.
fn package_places(leaves: &[u128], depth: usize) -> Vec<Vec<u32>> {
    let (mut below, mut level) = (Vec::new(), Vec::new());
    let next_level = |_| {
        let mut places = vec![0; below.len() / 2];
        level.resize(leaves.len() + places.len(), 0);
        let (items, mut next_leaf) = (&mut level[..], 0);
        for (index, (pair, place)) in below.chunks_exact(2).zip(&mut places).enumerate() {
            let package: u128 = pair.iter().sum();
            while next_leaf < leaves.len() && leaves[next_leaf] <= package {
                items[index + next_leaf] = leaves[next_leaf];
                next_leaf += 1;
            }
            items[index + next_leaf] = package;
            *place = (index + next_leaf) as u32;
        }
        items[places.len() + next_leaf..].copy_from_slice(&leaves[next_leaf..]);
        std::mem::swap(&mut below, &mut level);
        places
    };
    (0..depth).map(next_level).collect()
}

#[cfg(test)]
mod tests {
    use super::code_lengths;

    fn is_complete(lengths: &[u8]) -> bool {
        let used = lengths.iter().filter(|&&length| length > 0);
        used.map(|&length| 1_u128 << (100 - length)).sum::<u128>() == 1 << 100
    }

    fn cost(counts: &[u64], lengths: &[u8]) -> u64 {
        counts.iter().zip(lengths).map(|(count, &length)| count * u64::from(length)).sum()
    }

    #[test]
    fn absent_and_lone_symbols() {
        assert!(code_lengths(&[], 8).is_empty());
        assert_eq!(code_lengths(&[0, 0], 8), [0, 0]);
        assert_eq!(code_lengths(&[0, 7, 0], 8), [0, 1, 0]);
        assert_eq!(code_lengths(&[9, 0, 3, 3, 1], 8), [1, 0, 3, 2, 3]);
    }

    #[test]
    fn no_complete_code_within_the_limit_is_cheaper() {
        for counts in [[1, 1, 2, 3, 5, 8], [1, 2, 4, 8, 16, 32], [5; 6], [90, 1, 40, 1, 7, 41]] {
            for limit in 3..=5_u8 {
                let base = u32::from(limit);
                let code = |number: u32| -> Vec<u8> {
                    (0..6).map(|place| (number / base.pow(place) % base + 1) as u8).collect()
                };
                let codes = (0..base.pow(6)).map(code).filter(|code| is_complete(code));
                let lengths = code_lengths(&counts, limit);
                assert!(is_complete(&lengths) && lengths.iter().all(|&length| length <= limit));
                assert_eq!(Some(cost(&counts, &lengths)), codes.map(|c| cost(&counts, &c)).min());
            }
        }
    }

    #[test]
    fn a_large_alphabet_with_huge_counts() {
        let counts: Vec<u64> = (0..1 << 16).map(|symbol| u64::MAX >> (symbol % 64)).collect();
        assert!(code_lengths(&counts, 1).iter().all(|&length| length == 16));
        let lengths = code_lengths(&counts, 24);
        assert!(is_complete(&lengths));
        assert_eq!(lengths.iter().max(), Some(&24));
    }
}
