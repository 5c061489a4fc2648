//! Keyed operators keep their tables from batch to batch, and merge by their keys.

use std::collections::BTreeMap;

use flowfuse::kernel;

same_as_flow! { check_cuts, s;
    folds_and_floats {
        let by_digit = s.group_by(|x| x % 10);
        let folds = by_digit.fold(1, |acc: i64, x| acc.wrapping_mul(31) ^ x);
        zip(by_digit.keys(), folds, by_digit.map(|x| x as f64 / 7.0).sum()).collect()
    }
    running_totals { s.group_by_index(4, |x| x & 3).postscan(0, |a, x| a + x).concat().dedup().collect() }
    positions_in_groups { s.group_by(|x| x % 7).skip(2).take(50).chunks(4).sum().collect().collect() }
    groups_in_groups { s.group_by(|x| x % 3).group_by(|x| x % 5).count().collect().collect() }
    groups_in_chunks { s.chunks(100).group_by(|x| x % 3).max().collect().collect() }
    distinct_elements { (s.unique().collect(), s.unique_by(|x| x % 13).sum()) }
}

same_as_flow! { check_merges, s;
    merged_tallies {
        let by_name = s.group_by(|x| (x / 2).to_string());
        let names = by_name.map(|x| x.to_string());
        zip(
            by_name.keys(),
            by_name.sum(),
            by_name.filter(|x| x % 2 == 0).count(),
            by_name.min(),
            names.max()
        ).collect()
    }
    merged_states {
        let by_index = s.group_by_index(250, |x| x + 100 - x.rem_euclid(2));
        zip(
            by_index.collect(),
            by_index.reduce(i64::max),
            by_index.position(|x| x % 2 == 0),
            by_index.last()
        ).collect()
    }
    merged_views_and_counts {
        let counts = BTreeMap::from_iter(s.counts());
        (counts, s.group_by(|x| x % 3).sum().max(), s.enumerate().group_by(|pair| pair.1).first().collect())
    }
    merged_groups_of_runs { s.per(runs(s)).count().group_by(|&length| length).count().collect() }
}

#[test]
fn float_totals_of_groups_merge_by_addition() {
    let make = || {
        kernel!(|key: Series<char>, x: Series<f64>| {
            let by_key = key.zip(x).group_by(|pair| pair.0);
            by_key.keys().zip(by_key.map(|pair| pair.1).sum()).collect()
        })
    };
    let (mut first, mut later) = (make(), make());
    first.feed((&['b', 'a'], &[1.0, 2.0]));
    later.feed((&['c', 'b'], &[4.0, 8.0]));
    first.merge(later);
    assert_eq!(first.finish(), [('b', 9.0), ('a', 2.0), ('c', 4.0)]);
}
