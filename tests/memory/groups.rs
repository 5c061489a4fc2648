//! The memory of a keyed view follows its groups.

use flowfuse::flow;

use crate::counting::peak_during;
use crate::support::at_each_level;

const MIB: usize = 1 << 20;

/// Checks a count and a sum for `groups` keys, each of which comes twice.
#[track_caller]
fn assert_bounded(groups: u64, key: fn(u64) -> u64) {
    let (total, peak) = peak_during(|| {
        flow! {
            let by_key = series(0..2 * groups).group_by(|&x| key(x % groups));
            by_key.count().zip(by_key.sum()).filter(|&(count, sum)| count == 2 && sum >= groups).count()
        }
    });
    assert_eq!(total as u64, groups);
    let keys_and_states = groups as usize * size_of::<(u64, usize, u64)>();
    assert!(peak <= 3 * keys_and_states + MIB, "{peak} bytes for {keys_and_states} of keys and states");
}

#[test]
fn a_table_holds_at_most_three_times_its_keys_and_states() {
    let keys: [fn(u64) -> u64; 5] = [
        |key| key,
        |key| key * 3,
        |key| key * 1000,
        |key| key.wrapping_mul(0x9e37_79b9_7f4a_7c15),
        |key| if key % 2 == 0 { key } else { u64::MAX - key },
    ];
    at_each_level(|| {
        for key in keys {
            // Just past a power of two, each vector has the most room to spare.
            for groups in [2, 1000, 50_000, (1 << 16) + 1] {
                assert_bounded(groups, key);
            }
        }
    });
}
