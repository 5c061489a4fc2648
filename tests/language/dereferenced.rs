//! Sources behind pointers, deques, and totals of references.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use flowfuse::flow;
use itertools::Itertools;

use crate::support::inputs::floats;
use crate::support::{sweep, sweep_lengths};

#[test]
fn series_follows_pointers_to_a_slice() {
    let (shared, cow) = (Arc::<[i32]>::from([1, 2]), Cow::Borrowed(&[3][..]));
    let (locked, cell) = (Mutex::new(vec![4, 5]), RefCell::new(Rc::new(Box::new([6]))));
    let (guard, pointer) = (locked.lock().unwrap(), &shared);
    let sums = flow! {
        [
            series(&shared).sum(),
            series(pointer).sum(),
            series(&cow).sum(),
            series(&guard).sum(),
            series(&cell.borrow()).sum(),
        ]
    };
    assert_eq!(sums, [3, 3, 3, 9, 6]);
}

#[test]
fn a_unique_borrow_is_only_lent() {
    struct Holder<'a> {
        numbers: &'a mut Vec<usize>,
    }
    fn grow(numbers: &mut Vec<usize>) {
        let total = flow! { series(numbers).zip(series(numbers)).map(|(a, b)| a * b + numbers.len()).sum() };
        numbers.push(total);
        let part = &mut numbers[1..];
        part[0] = flow! { series(part).sum() + series(&part).count() };
        let holder = &mut Holder { numbers };
        let count = flow! { series(holder.numbers).count() };
        holder.numbers.push(count);
    }
    let mut numbers = vec![1, 2];
    grow(&mut numbers);
    assert_eq!(numbers, [1, 13, 9, 3]);
}

#[test]
fn a_deque_is_read_across_its_seam() {
    sweep(|xs| {
        for seam in [0, xs.len() / 3] {
            let mut deque = VecDeque::with_capacity(xs.len());
            deque.extend(&xs[seam..]);
            xs[..seam].iter().rev().for_each(|&x| deque.push_front(x));
            let got = planned! { loops: 2, buffers: 0;
                #![passes = 2]
                let s = series(&deque);
                (s.filter(|&x| x > 0).collect(), s.rev().collect())
            };
            assert_eq!(got.0, xs.iter().copied().filter(|&x| x > 0).collect_vec());
            assert_eq!(got.1, xs.iter().copied().rev().collect_vec());
            assert_eq!(
                flow! { series(&deque).step_by(7).collect() },
                xs.iter().copied().step_by(7).collect_vec()
            );
            assert_eq!(flow! { series(deque).collect() }, xs);
        }
    });
}

#[test]
fn a_total_of_references_is_a_number() {
    sweep(|xs| {
        let got = fused! {
            let s = refs(xs);
            (
                s.sum(), s.filter(|&&x| x > 0).sum(), s.take(3).product(), if s.count() > 9 {
                    s.sum()
                } else {
                    0
                }
            )
        };
        let (total, positive) = (xs.iter().sum(), xs.iter().filter(|&&x| x > 0).sum());
        assert_eq!(got, (total, positive, xs.iter().take(3).product(), if xs.len() > 9 { total } else { 0 }));
        let (rows, groups) = flow! {
            let s = refs(xs);
            (s.chunks(40).sum().collect(), s.group_by_index(2, |&&x| u8::from(x > 0)).sum().collect())
        };
        assert_eq!(rows, xs.chunks(40).map(|row| row.iter().sum::<i64>()).collect_vec());
        assert_eq!(groups, [total - positive, positive]);
    });
    let times = BTreeMap::from([('a', Duration::from_secs(2)), ('b', Duration::from_secs(3))]);
    assert_eq!(flow! { stream(&times).map(|(_, time)| time).sum() }, Duration::from_secs(5));
}

#[test]
fn references_to_floats_give_the_bits_of_the_floats() {
    sweep_lengths(|length| {
        let xs = &floats(length);
        assert_eq!(flow! { refs(xs).sum() }.to_bits(), xs.iter().sum::<f64>().to_bits());
        let (lent, copied) = flow! { #![reassociate] (refs(xs).sum(), series(xs).sum()) };
        assert_eq!(lent.to_bits(), copied.to_bits());
    });
}
