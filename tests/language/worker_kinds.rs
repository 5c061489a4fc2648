//! A worker that is no bare closure is checked against its operator, and any that fits passes.

use std::cmp::Ordering;

use flowfuse::flow;

const XS: [i32; 5] = [3, -1, 4, 4, -5];

fn zero() -> i32 {
    0
}

fn add(a: i32, b: i32) -> i32 {
    a + b
}

fn is_positive(x: &i32) -> bool {
    *x > 0
}

fn positive(x: i32) -> Option<i32> {
    (x > 0).then_some(x)
}

fn parity(x: &i32) -> usize {
    x.unsigned_abs() as usize % 2
}

fn add_to(total: &mut i32, x: i32) {
    *total += x;
}

#[test]
fn functions_map_and_guard() {
    let total = |total: &mut i32, x: i32| total.checked_add(x).inspect(|&new| *total = new);
    assert_eq!(flow! { series(XS).map(i32::abs).map_ref(parity).inspect(|_: &usize| ()).sum() }, 3);
    assert_eq!(flow! { series(XS).filter(is_positive).dedup_by(i32::eq).collect() }, [3, 4]);
    assert_eq!(flow! { series(XS).filter_map(positive).flat_map(positive).prescan(0, add).last() }, Some(7));
    assert_eq!(flow! { series(XS).take_while(is_positive).map_while(positive).collect() }, [3]);
    assert_eq!(flow! { series(XS).skip_while(is_positive).unique_by(parity).collect() }, [-1, 4]);
    assert_eq!(flow! { series(XS).scan(0, total).postscan(0, add).map_accum(0, total).count() }, 5);
    let sides = flow! {
        let (small, rest) = series(XS).partition_map(u8::try_from);
        (small.count(), rest.count())
    };
    assert_eq!(sides, (3, 2));
}

#[test]
fn functions_end_a_series() {
    let mut slots = [0; 2];
    let got = flow! {
        let s = series(XS);
        s.for_each(drop);
        s.map(|x| (parity(&x), x)).scatter_with(&mut slots, add_to);
        (s.fold(0, add), s.reduce(i32::max), s.fold_reduce(zero, add, add), s.try_fold(0, i32::checked_add))
    };
    assert_eq!((got, slots), ((5, Some(4), 5, Some(5)), [8, -3]));
    let got = flow! {
        let s = series(XS);
        (s.min_by(i32::cmp), s.max_by(i32::cmp), s.min_by_key(parity), s.any(i32::is_negative))
    };
    assert_eq!(got, (Some(-5), Some(4), Some(4), true));
    assert!(!flow! { series(XS).is_sorted_by(i32::le) } && !flow! { series(XS).is_sorted_by_key(i32::abs) });
    assert_eq!(flow! { series(XS).k_smallest_by_key(1, parity) }, [4]);
    assert_eq!(flow! { series(XS).k_largest_by_key(1, i32::clone) }, [4]);
    assert_eq!(flow! { series(XS).collect_scan(add) }, [3, 2, 6, 10, 5]);
}

#[test]
fn functions_join_and_group() {
    assert_eq!(flow! { series([1, 3]).merge_by(series([2]), i32::le).collect() }, [1, 2, 3]);
    assert_eq!(flow! { series([1, 3]).join_by(series([3]), i32::cmp).collect() }, [(3, 3)]);
    assert_eq!(flow! { series(XS).group_by(parity).dedup_by(i32::eq).fold(0, add).collect() }, [-3, 4]);
    let totals = flow! { series(XS).group_by_index(2, parity).collect_scan(add).collect() };
    assert_eq!(totals, [vec![4, 8], vec![3, 2, -3]]);
}

#[test]
fn functions_run_on_threads() {
    let got = flow! {
        #![parallel]
        let s = series(XS).filter(is_positive).map(i32::abs);
        let counts = s.group_by(parity).count().collect();
        (s.reduce(add), s.fold_reduce(zero, add, add), s.collect_scan(add), counts)
    };
    assert_eq!(got, (Some(11), 11, vec![3, 7, 11], vec![1, 2]));
}

#[test]
fn references_boxes_and_parameters_are_workers() {
    fn kept(test: impl Fn(&i32) -> bool, order: &mut dyn FnMut(&i32, &i32) -> Ordering) -> Option<i32> {
        flow! { series(XS).filter(&test).max_by(order) }
    }
    assert_eq!(kept(|&x| x < 4, &mut i32::cmp), Some(3));
    let boxed: Box<dyn Fn(&i32) -> bool> = Box::new(is_positive);
    let pointer: fn(i32) -> i32 = i32::abs;
    let untyped = |x| x;
    assert_eq!(flow! { series(XS).filter(boxed).map(pointer).map(untyped).map(&|x| x + 1).sum() }, 14);
}

#[test]
fn functions_share_mutable_references() {
    fn double(x: &mut i32) {
        *x *= 2;
    }
    fn totals(xs: &mut [i32], add: impl Fn(i32, &mut i32) -> i32) -> (i32, i32) {
        flow! {
            let s = refs_mut(xs);
            s.for_each(double);
            (s.fold(0, &add), s.fold(1, |a, x| a + *x))
        }
    }
    let mut xs = XS;
    assert_eq!((totals(&mut xs, |a, x| a + *x), xs), ((10, 11), XS.map(|x| 2 * x)));
}

#[test]
fn series_mix_if_one_type_can_stand_for_both() {
    let text = String::from("b");
    let (lasting, brief): ([&'static str; 1], _) = (["a"], [text.as_str()]);
    assert_eq!(
        flow! { series(lasting).chain(series(brief)).merge(series(lasting)).collect() },
        ["a", "a", "b"]
    );
    assert_eq!(flow! { series([1, 2]).chain(series([3u8])).chain(series(Vec::new())).sum() }, 6);
    let narrow: fn(&'static str) -> usize = str::len;
    let general: fn(&str) -> usize = str::len;
    assert_eq!(flow! { series([narrow]).chain(series([general])).map(|f| f("ab")).sum() }, 4);
}
