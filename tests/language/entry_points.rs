//! The ways to write a flow.

use flowfuse::{flow, fuse, try_flow};

use crate::support::inputs::floats;
use crate::support::sweep;

#[test]
fn every_delimiter_works() {
    let in_a_block = flow!({
        let s = series(1..=4);
        (s.sum(), s.count())
    });
    assert_eq!(in_a_block, (10, 4));
    assert_eq!(flow!(series(1..=4).sum()), 10);
    assert_eq!(flow![series(1..=4).sum()], 10);
}

#[test]
fn a_block_takes_options() {
    let shares = flow!(
        {
            #![passes = 2]
            let s = series(&[1.0, 3.0]);
            let total = s.sum();
            s.map(|x| x / total).collect()
        }
    );
    assert_eq!(shares, [0.25, 0.75]);
}

#[test]
#[expect(deprecated, reason = "nothing is fused")]
fn a_flow_needs_no_series() {
    assert_eq!(
        flow! {
            let x = 2;
            x + 1
        },
        3
    );
}

#[test]
fn a_flow_is_one_expression() {
    assert_eq!(2 * flow! { series(1..=3).sum() + 1 }.max(0i32), 14);
}

#[test]
fn the_macro_may_be_called_inside_a_worker_or_a_source() {
    let got = flow! {
        series(flow! { series(1..=3).collect() }).map(|n| flow! { series(0..=n).sum() }).collect()
    };
    assert_eq!(got, [1, 3, 6]);
}

#[test]
fn try_flow_wraps_its_result() {
    let got: Result<_, flowfuse::Error> = try_flow! { series(0..2).zip(series(5..7)).collect() };
    assert_eq!(got.unwrap(), [(0, 5), (1, 6)]);
}

#[test]
fn question_mark_in_try_flow_still_acts_on_the_function() {
    fn dot_with_largest(xs: &[i32], ys: &[i32]) -> Option<Result<i32, String>> {
        let result = try_flow! { series(xs).zip(series(ys)).map(|(x, y)| x * y).max()? };
        Some(result.map_err(|error| error.to_string()))
    }
    assert_eq!(dot_with_largest(&[1, 2], &[3, 4]), Some(Ok(8)));
    assert_eq!(dot_with_largest(&[], &[]), None);
    assert!(matches!(dot_with_largest(&[1], &[]), Some(Err(_))));
}

#[test]
fn fuse_makes_a_body_a_flow() {
    #[fuse]
    fn filter_max(xs: &[i64]) -> (Vec<i64>, i64) {
        let positive = series(xs).filter(|&x| x > 0);
        (positive.collect(), positive.fold(0, i64::max))
    }
    sweep(|xs| {
        let positive = xs.iter().copied().filter(|&x| x > 0);
        assert_eq!(filter_max(xs), (positive.clone().collect(), positive.fold(0, i64::max)));
    });
}

#[test]
fn fuse_takes_options() {
    #[fuse(passes = 2, reassociate)]
    fn variance(xs: &[f64]) -> f64 {
        let s = series(xs);
        let mean = s.sum() / xs.len() as f64;
        s.map(|x| (x - mean) * (x - mean)).sum() / xs.len() as f64
    }
    let xs = floats(1500);
    let mean = flow! {
        #![reassociate]
        series(&xs).sum()
    } / 1500.0;
    let squares = flow! {
        #![reassociate]
        series(&xs).map(|x| (x - mean) * (x - mean)).sum()
    };
    assert_eq!(variance(&xs).to_bits(), (squares / 1500.0).to_bits());
}

#[test]
fn fuse_can_give_the_plan_of_the_function() {
    #[fuse(plan = PLAN, passes = 2)]
    fn above_mean(xs: &[i64]) -> usize {
        let s = series(xs).map(|x| x * 2);
        let mean = s.sum() / xs.len() as i64;
        s.filter(|&x| x > mean).count()
    }
    assert_eq!(above_mean(&[1, 2, 9]), 1);
    assert_eq!(PLAN.lines().next().map(|line| &line[..8]), Some("loops: 2"));
}

#[test]
fn fuse_works_on_generic_methods_with_early_returns() {
    struct Column<T>(Vec<T>);
    impl<T> Column<T> {
        /// The least and the greatest value, of at least `N`.
        #[fuse]
        #[inline]
        fn range<const N: usize>(&self) -> Option<(&T, &T)>
        where
            T: Ord,
        {
            if self.0.len() < N {
                return None;
            }
            let s = refs(&self.0);
            Some((s.min()?, s.max()?))
        }
    }
    let column = Column(vec!["b", "c", "a"]);
    assert_eq!(column.range::<3>(), Some((&"a", &"c")));
    assert_eq!(column.range::<4>(), None);
    assert_eq!(Column::<u8>(Vec::new()).range::<0>(), None);
}

#[test]
fn a_generic_function_needs_only_the_bounds_an_iterator_would() {
    fn summary<T>(xs: &[T], floor: T) -> (T, Option<T>, Vec<T>)
    where
        T: Copy + Ord + std::iter::Sum,
    {
        flow! {
            let s = series(xs).filter(|&x| x > floor);
            (s.sum(), s.max(), s.collect())
        }
    }
    assert_eq!(summary(&[1u8, 5, 3], 1), (8, Some(5), vec![5, 3]));
}
