//! What comes after the `concat` of a view that lies in a keyed view.

use flowfuse::flow;
use itertools::Itertools;

use crate::groups::grouped;
use crate::support::sweep;

#[test]
fn a_guard_or_a_flat_map_leaves_the_inner_view_behind() {
    sweep(|xs| {
        let results = flow! {
            let by = series(xs).group_by(|x| x % 3);
            let inner = by.group_by(|x| x % 5);
            let large = inner.filter(|&x| x > 20).concat();
            zip(
                large.sum(),
                large.take(2).collect(),
                large.group_by(|x| x % 2).take(1).concat().sum(),
                inner.flat_map(|x| [x, 1]).concat().sum(),
                by.chunks(2).take(1).concat().collect(),
            )
            .collect()
        };
        let expected = grouped(xs, |x| x % 3).into_iter().map(|(_, group)| {
            let large = group.iter().copied().filter(|&x| x > 20).collect_vec();
            (
                large.iter().sum::<i64>(),
                large.iter().copied().take(2).collect_vec(),
                large.iter().unique_by(|&x| x % 2).sum::<i64>(),
                group.iter().map(|x| x + 1).sum::<i64>(),
                group.into_iter().step_by(2).collect_vec(),
            )
        });
        assert_eq!(results, expected.collect_vec());
    });
}

#[test]
fn a_later_pass_finds_the_outer_groups_too() {
    sweep(|xs| {
        let results = flow! {
            #![passes = 2]
            let firsts = series(xs).group_by(|x| x % 3).group_by(|x| x % 5).take(1).concat();
            let count = firsts.concat().count() as i64;
            firsts.map(|x| x + count).collect().collect()
        };
        let firsts = |(_, group): (i64, Vec<i64>)| group.into_iter().unique_by(|x| x % 5).collect_vec();
        let mut expected = grouped(xs, |x| x % 3).into_iter().map(firsts).collect_vec();
        let count = expected.concat().len() as i64;
        expected.iter_mut().flatten().for_each(|x| *x += count);
        assert_eq!(results, expected);
    });
}

#[test]
fn results_three_views_deep_leave_one_view_at_a_time() {
    sweep(|xs| {
        let results = flow! {
            let by = series(xs).group_by(|x| x % 2).group_by(|x| (x % 3).to_string()).group_by(|x| x % 5);
            let (firsts, counts) = (by.first().concat(), by.count().concat());
            firsts.zip(counts).skip(1).collect().collect()
        };
        let expected = grouped(xs, |x| x % 2).into_iter().map(|(_, group)| {
            let inner = grouped(&group, |x| (x % 3, x % 5));
            inner.iter().map(|(_, group)| (group.first().copied(), group.len())).skip(1).collect_vec()
        });
        assert_eq!(results, expected.collect_vec());
    });
}
