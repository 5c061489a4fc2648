//! Joins of two columns that are sorted sets. Each goes on until a side is empty or `to` reaches `limit`.
//!
//! If a side is not strictly ascending, they still take each element once, and give no more than they took.

use super::capacity;
use super::column::Column;
use super::registers::{LaneFlags, Lanes, MOST_LANES, Register};
use crate::level::Supported;
use crate::numbers::{copy_integer, is_integer};
use crate::series::Series;
use core::hint::select_unpredictable;

/// One side is searched, and not read, if the other is this many elements ahead of it.
const FAR: usize = 32;

/// The elements of `a` that `b` has too, or if not `SHARED`, those that it lacks.
#[inline(always)]
pub fn sift<T: Ord, const SHARED: bool>(
    cpu: Supported,
    a: &mut Column<'_, T>,
    b: &mut Column<'_, T>,
    to: &mut Column<'_, T>,
    limit: usize,
) {
    let (limit, lanes) = (limit.min(capacity::<T>()), Lanes::of(cpu).holding(Series::<T>::NEW));
    let count = if is_integer::<T>() { lanes.or(0) } else { 0 };
    while let (Some(x), Some(y)) = (a.as_slice().first(), b.as_slice().first())
        && to.len < limit
    {
        if b.as_slice().get(FAR).is_some_and(|far| far.cmp(x).is_lt()) {
            b.head += below(b.as_slice(), x);
        } else if SHARED && a.as_slice().get(FAR).is_some_and(|far| far.cmp(y).is_lt()) {
            a.head += below(a.as_slice(), y);
        } else if count != 0
            && a.__remaining() >= count
            && b.__remaining() >= count
            && to.len + count <= limit
        {
            sift_lanes::<T, SHARED>(lanes, a, b, to);
        } else {
            let order = x.cmp(y);
            // SAFETY: there is room in `to`. The copy counts only if its element leaves `a`.
            unsafe { to.slots.add(to.len).copy_from_nonoverlapping(x, 1) };
            to.len += usize::from(if SHARED { order.is_eq() } else { order.is_lt() });
            (a.head, b.head) = (a.head + usize::from(order.is_le()), b.head + usize::from(order.is_ge()));
        }
    }
}

/// How many of `elements` are below `bar`, given that the first few are.
#[inline(always)]
fn below<T: Ord>(elements: &[T], bar: &T) -> usize {
    if elements.last().is_some_and(|last| last.cmp(bar).is_lt()) {
        return elements.len();
    }
    elements.partition_point(|element| element.cmp(bar).is_lt()).max(1)
}

/// Compares each of the first few integers of `a` with each of those of `b`.
#[inline(always)]
fn sift_lanes<T: Ord, const SHARED: bool>(
    lanes: Lanes,
    a: &mut Column<'_, T>,
    b: &mut Column<'_, T>,
    to: &mut Column<'_, T>,
) {
    let count = lanes.or(MOST_LANES);
    let (xs, ys) = (&a.as_slice()[..count], &b.as_slice()[..count]);
    let (mut register, mut shared) = (Register::new(Series::NEW), 0);
    for (lane, x) in xs.iter().enumerate() {
        register.__set(lane, copy_integer(x));
    }
    for y in ys {
        shared |= bits_where(lanes, xs, |x| x == y);
    }
    // Whichever side ends lower is used up, and the other as far as that.
    let [from_a, from_b] =
        [bits_where(lanes, xs, |x| *x <= ys[count - 1]), bits_where(lanes, ys, |y| *y <= xs[count - 1])]
            .map(|bits| bits.count_ones() as usize);
    to.append(lanes, &register, (if SHARED { shared } else { !shared }) & ((1 << from_a) - 1));
    (a.head, b.head) = (a.head + from_a, b.head + from_b);
}

#[inline(always)]
fn bits_where<T>(lanes: Lanes, elements: &[T], test: impl Fn(&T) -> bool) -> usize {
    let mut flags = LaneFlags::default();
    for (lane, element) in elements.iter().enumerate() {
        flags.__set(lane, test(element));
    }
    lanes.bits(&flags)
}

/// The elements of either side. Of two that are equal, it is the one from `a`.
#[inline(never)]
pub fn unite<T: Ord>(a: &mut Column<'_, T>, b: &mut Column<'_, T>, to: &mut Column<'_, T>, limit: usize) {
    let (xs, ys, limit) = (a.as_slice(), b.as_slice(), limit.min(capacity::<T>()));
    let (mut i, mut j, mut k) = (0, 0, to.len);
    while let (Some(x), Some(y)) = (xs.get(i), ys.get(j))
        && k < limit
    {
        let order = x.cmp(y);
        // SAFETY: there is room in `to`, and the element leaves its side. Neither counts until the end, so a
        // panic leaves all three as they were.
        unsafe { to.slots.add(k).copy_from_nonoverlapping(select_unpredictable(order.is_le(), x, y), 1) };
        (i, j, k) = (i + usize::from(order.is_le()), j + usize::from(order.is_ge()), k + 1);
    }
    (a.head, b.head, to.len) = (a.head + i, b.head + j, k);
}
