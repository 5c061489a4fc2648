//! The sinks whose state, for numbers, is just a number: counts, totals and extremes.

use super::Group;
use super::few::count_of;
use crate::numbers::{copy_integer, integer_bounds, is, is_float, is_integer};
use crate::offers::or_neutral;
use crate::sinks::count::Count;
use crate::sinks::extreme::{Extreme, better};
use crate::sinks::total::{Arithmetic, Total};
use crate::state::{Fresh, unwrap};
use crate::strip::STRIP;
use crate::traits::{Finish, Push, State};
use core::mem::replace;

pub trait Tally: Fresh + State + Finish<()> + Push<(), Self::Input> {
    type Input;
    /// What a group keeps in place of the sink.
    type Cell;

    /// Whether the elements are of a type that has cells. The rest of the trait is only for those.
    fn has_cells() -> bool;

    /// Whether two cells can be joined without a change to the result, as floats cannot.
    fn is_exact() -> bool;

    /// The bytes that each element takes in a vector of a [`sweep`](Self::sweep), if it has one.
    fn lane_size() -> Option<usize>;

    fn empty() -> Self::Cell;
    fn add(cell: &mut Self::Cell, input: Self::Input);
    fn join(cell: &mut Self::Cell, later: Self::Cell);
    fn result(cell: Self::Cell) -> Self::Output;

    /// Adds a strip to all the cells, by one pass under a mask for each.
    fn sweep(cells: &mut [Self::Cell], groups: &[Group], inputs: &[Self::Input]);
}

impl Tally for Count {
    type Input = ();
    type Cell = usize;

    #[inline(always)]
    fn has_cells() -> bool {
        true
    }

    #[inline(always)]
    fn is_exact() -> bool {
        true
    }

    #[inline(always)]
    fn lane_size() -> Option<usize> {
        Some(1)
    }

    #[inline(always)]
    fn empty() -> usize {
        0
    }

    #[inline(always)]
    fn add(count: &mut usize, (): ()) {
        *count += 1;
    }

    #[inline(always)]
    fn join(count: &mut usize, later: usize) {
        *count += later;
    }

    #[inline(always)]
    fn result(count: usize) -> usize {
        count
    }

    #[inline(always)]
    fn sweep(counts: &mut [usize], groups: &[Group], _: &[()]) {
        let mut narrow = [0u8; STRIP];
        narrow.iter_mut().zip(groups).for_each(|(narrow, &group)| *narrow = group as u8);
        for (count, group) in counts.iter_mut().zip(0..=u8::MAX) {
            *count += count_of(&group, &narrow[..groups.len()]);
        }
    }
}

/// Each of the `inputs` that is in `group`, and `neutral` for the others.
#[inline(always)]
fn masked<T>(
    group: Group,
    groups: &[Group],
    inputs: &[T],
    neutral: impl Fn() -> T,
) -> impl Iterator<Item = T> {
    groups.iter().zip(inputs).map(move |(&own, input)| {
        let input = copy_integer(input);
        or_neutral((own == group).then_some(input), neutral())
    })
}

impl<T, Op: Arithmetic<T>> Tally for Total<T, Op> {
    type Input = T;
    type Cell = T;

    #[inline(always)]
    fn has_cells() -> bool {
        Self::is_exact() || is_float::<T>()
    }

    #[inline(always)]
    fn is_exact() -> bool {
        is_integer::<T>() || is::<T, i128>() || is::<T, u128>()
    }

    #[inline(always)]
    fn lane_size() -> Option<usize> {
        (is_integer::<T>() && !Op::MULTIPLIES).then_some(size_of::<T>().max(size_of::<Group>()))
    }

    #[inline(always)]
    fn empty() -> T {
        Op::identity()
    }

    #[inline(always)]
    fn add(total: &mut T, input: T) {
        *total = Op::combine(replace(total, Op::identity()), input);
    }

    #[inline(always)]
    fn join(total: &mut T, later: T) {
        Self::add(total, later);
    }

    #[inline(always)]
    fn result(total: T) -> T {
        total
    }

    #[inline(always)]
    fn sweep(totals: &mut [T], groups: &[Group], inputs: &[T]) {
        for (total, group) in totals.iter_mut().zip(0..) {
            *total = masked(group, groups, inputs, Op::identity).fold(copy_integer(total), Op::combine);
        }
    }
}

/// What any integer is as good as.
#[inline(always)]
fn worst<T, const MAX: bool>() -> T {
    let (least, greatest) = unwrap(integer_bounds());
    if MAX { least } else { greatest }
}

impl<T: Ord, const MAX: bool> Tally for Extreme<T, MAX> {
    type Input = T;
    /// The best so far, and whether there was any element.
    type Cell = (T, bool);

    #[inline(always)]
    fn has_cells() -> bool {
        is_integer::<T>()
    }

    #[inline(always)]
    fn is_exact() -> bool {
        true
    }

    #[inline(always)]
    fn lane_size() -> Option<usize> {
        // Only AVX-512 has an instruction for the better of two `i64`s.
        is_integer::<T>().then_some(if size_of::<T>() < 8 { size_of::<Group>() } else { 16 })
    }

    #[inline(always)]
    fn empty() -> (T, bool) {
        (worst::<T, MAX>(), false)
    }

    #[inline(always)]
    fn add(cell: &mut (T, bool), input: T) {
        Self::join(cell, (input, true));
    }

    #[inline(always)]
    fn join((best, found): &mut (T, bool), later: (T, bool)) {
        (*best, *found) = (better::<T, MAX>(copy_integer(best), later.0), *found | later.1);
    }

    #[inline(always)]
    fn result((best, found): (T, bool)) -> Option<T> {
        found.then_some(best)
    }

    #[inline(always)]
    fn sweep(cells: &mut [(T, bool)], groups: &[Group], inputs: &[T]) {
        for ((best, found), group) in cells.iter_mut().zip(0..) {
            *best = masked(group, groups, inputs, worst::<T, MAX>).fold(copy_integer(best), better::<T, MAX>);
            *found = *found || groups.contains(&group);
        }
    }
}
