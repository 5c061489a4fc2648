//! The guards that take a whole column at once, and need no flag for each element.

use super::column::{Column, Sparse};
use super::columns::Columns;
use super::mask::Mask;
use super::mirror::Mirror;
use super::span::{Elements, Span};
use super::storage::Storage;
use super::{STRIP, WORD, capacity};
use crate::array::from_fn;
use crate::numbers::{BuiltIn, is_built_in};
use crate::optimiser::dense;
use crate::series::Series;
use crate::state::{inlined, least};
use crate::steps::{
    ArrayChunks, ArrayWindows, Dedup, Latest, MapWhile, Scan, Skip, SkipWhile, StepBy, Take, TakeWhile,
};
use crate::traits::{Calls, Sieve, Sieving, Step};

/// Implements [`Sieve`] from its body.
macro_rules! sieve {
    (
        [$($generics:tt)*] $state:ty, $worker:ty, $input:ty => $output:ty;
        |$this:ident, $work:pat_param, $sieving:pat_param, $elements:ident| $body:block
    ) => {
        impl<'a, $($generics)*> Sieve<'a, $worker, $input> for $state {
            type Output = $output;

            #[inline(always)]
            fn __sieve(&mut self, $work: &mut $worker, $sieving: Sieving<'a>, $elements: $input) -> $output {
                let $this = self;
                $body
            }
        }
    };
}

sieve! { [C: Columns] Take, (), C => C::Part; |take, _, _, elements| {
    let count = least(take.0, elements.len());
    take.0 -= count;
    elements.span(0, count, 1)
}}

sieve! { [C: Columns] Skip, (), C => C::Part; |skip, _, _, elements| {
    let count = elements.len();
    let start = least(skip.0, count);
    skip.0 -= start;
    elements.span(start, count, 1)
}}

sieve! { [C: Columns] StepBy, (), C => C::Part; |stride, _, _, elements| {
    let (count, step) = (elements.len(), stride.gap + 1);
    let span = elements.span(least(stride.wait, count), count, step);
    // The true value is below `step`, so wrapping on the way does no harm.
    stride.wait = stride.wait.wrapping_add(span.__remaining().wrapping_mul(step)).wrapping_sub(count);
    span
}}

/// Apart, so that the loop that looks for any keeps its flags in vectors.
#[cold]
#[inline(never)]
fn first_set(flags: [u8; WORD]) -> usize {
    let groups = flags.as_chunks().0.iter().map(|&group| u64::from_le_bytes(group));
    let found = groups.enumerate().find(|&(_, group)| group != 0);
    found.map_or(WORD, |(at, group)| at * 8 + group.trailing_zeros() as usize / 8)
}

/// How many elements pass before the first that fails.
#[inline(always)]
fn passing<C: Columns>(elements: &mut C, test: &mut impl FnMut(&C::Item) -> bool, calls: Calls) -> usize {
    let (count, mut passed) = (elements.len(), 0);
    while calls != Calls::Exact && count - passed >= WORD {
        let (mut flags, mut any) = ([0u8; WORD], false);
        for (place, flag) in flags.iter_mut().enumerate() {
            // SAFETY: a whole word is left.
            let fails = !unsafe { elements.test(passed + place, test) };
            *flag = u8::from(fails);
            any |= fails;
        }
        // To narrow each flag to a byte can cost more than the test.
        match (any, calls) {
            (false, _) => passed += WORD,
            (true, Calls::Harmless) => break,
            (true, _) => return passed + first_set(flags),
        }
    }
    // SAFETY: the index has just been checked.
    while passed < count && unsafe { elements.test(passed, test) } {
        passed += 1;
    }
    passed
}

sieve! { [C: Columns, W: FnMut(&C::Item) -> bool] TakeWhile, W, C => C::Part;
    |prefix, test, Sieving { calls, .. }, elements| {
    let mut elements = elements;
    let count = if prefix.0 { 0 } else { passing(&mut elements, test, calls) };
    prefix.0 |= count < elements.len();
    elements.span(0, count, 1)
}}

sieve! { [C: Columns, W: FnMut(&C::Item) -> bool] SkipWhile, W, C => C::Part;
    |suffix, test, Sieving { calls, .. }, elements| {
    let (count, mut elements) = (elements.len(), elements);
    let start = if suffix.0 { 0 } else { passing(&mut elements, test, calls) };
    suffix.0 |= start < count;
    elements.span(start, count, 1)
}}

/// What `step` gives, until its first `None`.
#[inline(always)]
fn until_none<C: Columns, U>(
    elements: C,
    room: &mut Storage,
    mut step: impl FnMut(C::Item) -> Option<U>,
) -> Column<'_, U> {
    let (count, mut outputs) =
        (dense(elements.len(), const { capacity::<U>() }), Column::new(Series::NEW, room));
    let mut elements = elements.span(0, count, 1);
    let mut read = elements.__read(count);
    for index in 0..count {
        let Some(output) = step(read(index)) else { break };
        outputs.__push(output);
    }
    outputs
}

sieve! { [C: Columns, U: 'a, W: FnMut(C::Item) -> Option<U>] MapWhile, W, C => Column<'a, U>;
    |prefix, worker, Sieving { calls, room, .. }, elements| {
    if prefix.0 {
        return Column::new(Series::NEW, room);
    } else if calls == Calls::Exact {
        return until_none(elements, room, #[inline(always)] |element| prefix.__step(worker, element));
    }
    let (count, mut flags) = (dense(elements.len(), const { capacity::<U>() }), Storage::uninit());
    let (mut elements, mut outputs) = (
        elements.span(0, count, 1), Sparse::new(Series::NEW, &mut flags, room)
    );
    let mut read = elements.__read(count);
    for index in 0..count {
        outputs.__push(worker(read(index)));
    }
    let outputs = outputs.front();
    prefix.0 = outputs.__remaining() < count;
    outputs
}}

sieve! { [C: Columns, U: 'a, S, W: FnMut(&mut S, C::Item) -> Option<U>] Scan<S>, W, C => Column<'a, U>;
    |scan, worker, Sieving { room, .. }, elements| {
    if scan.1.0 {
        Column::new(Series::NEW, room)
    } else {
        until_none(elements, room, #[inline(always)] |element| scan.__step(worker, element))
    }
}}

sieve! { [T, const N: usize] ArrayChunks<T, N>, (), Mirror<'a, T> => Span<'a, [T; N]>;
    |chunks, _, Sieving { room, .. }, elements| {
    let Latest(chunk, filled) = &mut chunks.0;
    let whole;
    (whole, *filled) = elements.after(&mut chunk[..*filled], room).chunks(chunk);
    whole
}}

/// The windows of a slice, each cloned as it is read.
pub struct Windows<'a, T, const N: usize>(&'a [T]);

impl<T: Clone, const N: usize> Windows<'_, T, N> {
    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        self.0.len().saturating_sub(N - 1)
    }

    #[inline(always)]
    pub fn __read(&mut self, count: usize) -> impl FnMut(usize) -> [T; N] {
        let shifted: [&[T]; N] = from_fn(
            #[inline(always)]
            |place| if count == 0 { &[] } else { &self.0[place..][..count] },
        );
        inlined(
            #[inline(always)]
            move |index| {
                from_fn(
                    #[inline(always)]
                    |place| shifted[place][index].clone(),
                )
            },
        )
    }
}

sieve! { [T: Clone + 'a, const N: usize] ArrayWindows<T, N>, (), Mirror<'a, T> => Windows<'a, T, N>;
    |windows, _, Sieving { room, .. }, elements| {
    let Latest(window, filled) = &mut windows.0;
    let all = elements.after(&mut window[N - least(*filled, N - 1)..], room).into_slice();
    *filled = least(all.len(), N - 1);
    for (slot, element) in window[N - *filled..].iter_mut().zip(&all[all.len() - *filled..]) {
        *slot = Some(element.clone());
    }
    Windows(all)
}}

/// Adds to one flag whether each later element differs from the one before.
///
/// A strip has one neighbour less than suits any vector. So they go a word at a time, and the last word
/// overlaps.
#[inline(always)]
fn flag_changes<T: PartialEq>(elements: &[T], flags: &mut Column<'_, bool>) {
    if elements.len() <= WORD || elements.len() > STRIP || flags.len != 1 {
        return elements.windows(2).for_each(|pair| flags.__push(pair[0] != pair[1]));
    }
    for word in 0..(elements.len() - 1).div_ceil(WORD) {
        let start = least(1 + word * WORD, elements.len() - WORD);
        let (before, own) = (&elements[start - 1..][..WORD], &elements[start..][..WORD]);
        let mut changes = [false; WORD];
        for at in 0..WORD {
            changes[at] = before[at] != own[at];
        }
        // SAFETY: a column of flags holds a strip, and these end within the elements' length.
        unsafe { flags.slots.add(start).cast::<[bool; WORD]>().write(changes) };
    }
    flags.len = elements.len();
}

/// Adds whether each element differs from the first of its `run`, for an equality that need not be transitive.
///
/// Without a branch, each comparison waits for the last. So a word starts with branches, which it keeps
/// through one stretch of different elements and one of equal ones.
#[inline(always)]
fn flag_starts<'a, T: PartialEq>(mut run: &'a T, elements: &'a [T], flags: &mut Column<'_, bool>) {
    for word in elements.chunks(WORD) {
        let mut rest = word.iter();
        for element in &mut rest {
            if T::eq(run, element) {
                flags.__push(false);
                break;
            }
            flags.__push(true);
            run = element;
        }
        for element in &mut rest {
            if !T::eq(run, element) {
                flags.__push(true);
                run = element;
                break;
            }
            flags.__push(false);
        }
        for element in rest {
            let starts = !T::eq(run, element);
            run = core::hint::select_unpredictable(starts, element, run);
            flags.__push(starts);
        }
    }
}

sieve! { [T: PartialEq] Dedup<T>, (), Mirror<'a, T> => Column<'a, T>;
    |dedup, _, Sieving { cpu, room, .. }, column| {
    let mut column = column;
    let elements = column.as_slice();
    let Some(first) = elements.first() else { return Column::new(Series::NEW, room) };
    let mut starts = Column::new(Series::NEW, room);
    let held = dedup.held.as_ref().filter(|&held| held == first);
    starts.__push(held.is_none());
    if is_built_in::<T>() {
        // Their equality is transitive, so a neighbour can stand for the first of its run.
        flag_changes(elements, &mut starts);
    } else {
        flag_starts(held.unwrap_or(first), &elements[1..], &mut starts);
    }
    dedup.last = elements.last().map_or(BuiltIn::NONE, BuiltIn::of);
    let mut column = column.pack(Mask::new(cpu, starts), true);
    column.delay(&mut dedup.held);
    column
}}
