//! The table of `group_by` changes its method with the keys, and never its answer.

use std::cell::Cell;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};

use flowfuse::flow;
use itertools::Itertools;

use crate::groups::grouped;
use crate::support::at_each_level;
use crate::support::inputs::random;
use crate::support::ledger::{Ledger, Tracked};
use crate::support::panics::{assert_fails, fail_if};

/// Groups the positions of `keys`, on strips and an element at a time.
fn check<K: Copy + Hash + Eq + Debug>(keys: impl IntoIterator<Item = K>) {
    let keys = Vec::from_iter(keys);
    let expected = grouped(&(0..keys.len()).collect_vec(), |&at| keys[at]);
    let expected =
        expected.into_iter().map(|(key, places)| (key, places.len(), places.iter().sum())).collect_vec();
    macro_rules! groups {
        ($(#![$option:ident])?) => {
            flow! {
                $(#![$option])?
                let by = series(&keys).group_by(|&key| key);
                zip(by.keys(), by.count(), by.zip(series(0..keys.len())).map(|(_, at)| at).sum()).collect()
            }
        };
    }
    at_each_level(|| assert!(groups!() == expected));
    assert!(groups!(#![scalar]) == expected);
}

fn below(bound: u64, count: usize) -> impl Iterator<Item = u64> {
    random(bound).take(count).map(move |x| x % bound)
}

#[test]
fn keys_that_lie_close_or_are_scattered() {
    for groups in [1, 2, 7, 8, 9, 17, 300, 9000, 70_000] {
        let count = 3000 + groups as usize;
        check(below(groups, count));
        check(below(groups, count).map(|x| x.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        check(below(groups, count).map(|x| x as i32 - 100));
    }
}

#[test]
fn keys_that_change_their_habits() {
    check(below(5, 2000).chain(below(200, 2000)).chain([1 << 50]).chain(below(4000, 9000)));
    check((0..5000).flat_map(|x: i64| [x, -x]));
    check((0..60).flat_map(|bit| [1u64 << bit; 40]));
    check([0, 90_000].into_iter().chain(below(90_000, 60_000)));
}

#[test]
fn keys_at_the_ends_of_their_type_or_that_differ_in_their_high_bits() {
    check(below(6, 2000).map(|x| [0, 1, u64::MAX, u64::MAX - 1, 1 << 63, (1 << 63) - 1][x as usize]));
    check(below(40, 2000).map(|x| i64::MAX.wrapping_add(x as i64 - 20)));
    check(below(40, 2000).map(|x| i64::MIN + x as i64));
    check(below(256, 2000).map(|x| x as i8));
    check(below(3, 2000).map(|x| [u16::MAX, 0, 9][x as usize]));
    check(below(9000, 20_000).map(|x| x << 50));
    check(below(900, 3000).map(|x| u128::from(x) << 100));
}

#[test]
fn keys_of_other_types() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    enum Key {
        Unit,
        Number(u16),
    }
    let words = (0..700).map(|x| x.to_string()).collect_vec();
    check(below(700, 3000).map(|x| words[x as usize].as_str()));
    check(below(700, 3000).map(|x| (x as u8 % 3, x > 9)));
    check(below(3000, 9000).map(|x| (x as u32 % 3, x as u32 / 3)));
    check(below(700, 3000).map(|x| if x == 0 { Key::Unit } else { Key::Number(x as u16) }));
    check(below(700, 3000).map(|x| (x != 0).then(|| &words[x as usize])));
    check([(); 100]);
}

#[test]
fn keys_that_all_collide() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Constant(u64);
    impl Hash for Constant {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }
    check(below(300, 2000).map(Constant));
}

/// A key whose `Hash` and `Eq` go by functions of its value and of how often either has been called.
struct Fickle<'a> {
    value: Tracked<'a>,
    calls: &'a Cell<i64>,
    hash: fn(i64, i64) -> i64,
    eq: fn(bool, i64) -> bool,
}

impl Fickle<'_> {
    fn call(&self) -> i64 {
        self.calls.replace(self.calls.get() + 1)
    }
}

impl Hash for Fickle<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.hash)(self.value.value, self.call()).hash(hasher);
    }
}

impl PartialEq for Fickle<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.eq)(self.value == other.value, self.call())
    }
}

impl Eq for Fickle<'_> {}

/// The elements of all groups, in ascending order.
fn regrouped(ledger: &Ledger, hash: fn(i64, i64) -> i64, eq: fn(bool, i64) -> bool) -> Vec<i64> {
    let calls = Cell::new(0);
    let key = |x: &Tracked| Fickle { value: ledger.make(x.value % 60 * 999), calls: &calls, hash, eq };
    let groups = flow! { series(ledger.make_many(600)).group_by(key).collect().collect() };
    groups.iter().flatten().map(|x| x.value).sorted().collect()
}

#[test]
fn a_hash_or_eq_that_lies_loses_no_element() {
    let ledger = Ledger::default();
    let all = (0..600).collect_vec();
    assert_eq!(regrouped(&ledger, |_, calls| calls, |is_equal, _| is_equal), all);
    assert_eq!(regrouped(&ledger, |_, calls| calls % 7, |_, calls| calls % 3 == 0), all);
    assert_eq!(regrouped(&ledger, |value, _| value, |_, _| false), all);
    assert_eq!(regrouped(&ledger, |value, calls| value << (calls % 40), |_, _| true), all);
    ledger.assert_balanced();
}

#[test]
fn a_hash_or_eq_that_panics_drops_each_element_once() {
    let ledger = Ledger::default();
    assert_fails(|| {
        regrouped(
            &ledger,
            |value, calls| {
                fail_if(calls > 40);
                value
            },
            |is_equal, _| is_equal,
        )
    });
    assert_fails(|| {
        regrouped(
            &ledger,
            |value, _| value,
            |is_equal, calls| {
                fail_if(calls > 500);
                is_equal
            },
        )
    });
    ledger.assert_balanced();
}
