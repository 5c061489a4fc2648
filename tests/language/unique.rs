//! `unique` and `unique_by`, and tables around the lengths at which they change their method.

use flowfuse::{explain, flow};
use itertools::Itertools;

use crate::support::at_each_level;
use crate::support::inputs::random;
use crate::support::panics::assert_mentions;

/// A few scattered keys, with new ones after each of these many elements.
fn late_keys(gap: usize) -> Vec<i64> {
    let scattered = |(at, x): (usize, u64)| ((x % 5) as i64 + 3 * (at / gap) as i64) << 40;
    random(7).take(3 * gap + 1).enumerate().map(scattered).collect()
}

#[test]
fn a_new_key_is_found_wherever_it_comes() {
    for gap in [1, 10, 11, 31, 32, 33, 512, 700] {
        let xs = late_keys(gap);
        let (all, wide) = (|| xs.iter().copied(), |&(_, x): &(usize, i64)| [x, 1, -x]);
        at_each_level(|| {
            let got = flow! {
                let s = series(&xs);
                let numbered = s.enumerate();
                (
                    s.unique().collect(),
                    numbered.unique_by(|&(_, x)| (x >> 40) as u8).collect(),
                    numbered.unique_by(wide).collect(),
                    numbered.unique_by(|(_, x)| x.to_string()).collect(),
                    s.group_by(|&x| x).count().collect(),
                )
            };
            let (firsts, counts) = (all().enumerate().unique_by(wide).collect_vec(), all().counts());
            assert_eq!(got.0, all().unique().collect_vec());
            assert_eq!([got.1, got.2, got.3], [(); 3].map(|()| firsts.clone()));
            assert_eq!(got.4, got.0.iter().map(|x| counts[x]).collect_vec());
        });
    }
}

#[test]
fn a_key_is_computed_once_for_each_element() {
    let (xs, mut seen) = (late_keys(400), Vec::new());
    let count = flow! { series(&xs).unique_by(|&x| { seen.push(x); x }).count() };
    assert_eq!((count, seen), (xs.iter().unique().count(), xs));
}

#[test]
fn a_strip_of_keys_is_looked_up_together() {
    assert_mentions(explain! { series(xs).unique().sum() }, &["strips", "by a compress"]);
}
