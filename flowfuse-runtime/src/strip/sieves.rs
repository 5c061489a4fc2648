//! The guards that take a whole column at once, and need no flag for each element.

use super::column::{Column, Sparse};
use super::mask::Mask;
use super::mirror::Mirror;
use super::span::Span;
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
use crate::traits::{Sieve, Sieving, Step};

/// Implements [`Sieve`] from its body.
macro_rules! sieve {
    ([$($generics:tt)*] $state:ty, $worker:ty => $output:ty; |$this:ident, $work:pat_param, $sieving:pat_param, $elements:ident| $body:block) => {
        impl<'a, $($generics)*> Sieve<'a, $worker, T> for $state {
            type Output = $output;

            #[inline(always)]
            fn sieve(&mut self, $work: &mut $worker, $sieving: Sieving<'a>, $elements: Mirror<'a, T>) -> $output {
                let $this = self;
                $body
            }
        }
    };
}

sieve! { [T] Take, () => Span<'a, T>; |take, _, _, elements| {
    let count = least(take.0, elements.as_slice().len());
    take.0 -= count;
    elements.span(0, count, 1)
}}

sieve! { [T] Skip, () => Span<'a, T>; |skip, _, _, elements| {
    let count = elements.as_slice().len();
    let start = least(skip.0, count);
    skip.0 -= start;
    elements.span(start, count, 1)
}}

sieve! { [T] StepBy, () => Span<'a, T>; |stride, _, _, elements| {
    let (count, step) = (elements.as_slice().len(), stride.gap + 1);
    let span = elements.span(least(stride.wait, count), count, step);
    // The true value is below `step`, so wrapping on the way does no harm.
    stride.wait = stride.wait.wrapping_add(span.remaining().wrapping_mul(step)).wrapping_sub(count);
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

/// How many elements pass before the first that fails. If it `runs_ahead`, it may test some beyond that.
#[inline(always)]
fn passing<T>(elements: &[T], test: &mut impl FnMut(&T) -> bool, runs_ahead: bool) -> usize {
    let mut passed = 0;
    for word in if runs_ahead { elements.as_chunks::<WORD>().0 } else { &[] } {
        let (mut flags, mut any) = ([0u8; WORD], 0);
        for (flag, element) in flags.iter_mut().zip(word) {
            *flag = u8::from(!test(element));
            any |= *flag;
        }
        if any != 0 {
            return passed + first_set(flags);
        }
        passed += WORD;
    }
    while passed < elements.len() && test(&elements[passed]) {
        passed += 1;
    }
    passed
}

sieve! { [T, W: FnMut(&T) -> bool] TakeWhile, W => Span<'a, T>; |prefix, test, Sieving { runs_ahead, .. }, elements| {
    let all = elements.as_slice();
    let count = if prefix.0 { 0 } else { passing(all, test, runs_ahead) };
    prefix.0 |= count < all.len();
    elements.span(0, count, 1)
}}

sieve! { [T, W: FnMut(&T) -> bool] SkipWhile, W => Span<'a, T>; |suffix, test, Sieving { runs_ahead, .. }, elements| {
    let (all, count) = (elements.as_slice(), elements.as_slice().len());
    let start = if suffix.0 { 0 } else { passing(all, test, runs_ahead) };
    suffix.0 |= start < count;
    elements.span(start, count, 1)
}}

/// What `step` gives, until its first `None`.
#[inline(always)]
fn until_none<'a, T, U>(
    elements: Mirror<'a, T>,
    room: &'a mut Storage,
    mut step: impl FnMut(T) -> Option<U>,
) -> Column<'a, U> {
    let (mut elements, mut outputs) = (elements.whole(), Column::new(Series::NEW, room));
    let count = dense(elements.remaining(), const { capacity::<U>() });
    let mut read = elements.read(count);
    for index in 0..count {
        let Some(output) = step(read(index)) else { break };
        outputs.push(output);
    }
    outputs
}

sieve! { [T, U: 'a, W: FnMut(T) -> Option<U>] MapWhile, W => Column<'a, U>; |prefix, worker, Sieving { runs_ahead, room, .. }, elements| {
    if prefix.0 {
        return Column::new(Series::NEW, room);
    } else if !runs_ahead {
        return until_none(elements, room, #[inline(always)] |element| prefix.step(worker, element));
    }
    let (mut elements, mut flags) = (elements.whole(), Storage::uninit());
    let (count, mut outputs) = (dense(elements.remaining(), const { capacity::<U>() }), Sparse::new(Series::NEW, &mut flags, room));
    let mut read = elements.read(count);
    for index in 0..count {
        outputs.push(worker(read(index)));
    }
    let outputs = outputs.front();
    prefix.0 = outputs.remaining() < count;
    outputs
}}

sieve! { [T, U: 'a, S, W: FnMut(&mut S, T) -> Option<U>] Scan<S>, W => Column<'a, U>; |scan, worker, Sieving { room, .. }, elements| {
    if scan.1.0 { Column::new(Series::NEW, room) } else { until_none(elements, room, #[inline(always)] |element| scan.step(worker, element)) }
}}

sieve! { [T, const N: usize] ArrayChunks<T, N>, () => Span<'a, [T; N]>; |chunks, _, Sieving { room, .. }, elements| {
    let Latest(chunk, filled) = &mut chunks.0;
    let whole;
    (whole, *filled) = elements.after(&mut chunk[..*filled], room).chunks(chunk);
    whole
}}

/// The windows of a slice, each cloned as it is read.
pub struct Windows<'a, T, const N: usize>(&'a [T]);

impl<T: Clone, const N: usize> Windows<'_, T, N> {
    #[inline(always)]
    pub fn remaining(&self) -> usize {
        self.0.len().saturating_sub(N - 1)
    }

    #[inline(always)]
    pub fn read(&mut self, count: usize) -> impl FnMut(usize) -> [T; N] {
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

sieve! { [T: Clone + 'a, const N: usize] ArrayWindows<T, N>, () => Windows<'a, T, N>; |windows, _, Sieving { room, .. }, elements| {
    let Latest(window, filled) = &mut windows.0;
    let all = elements.after(&mut window[N - least(*filled, N - 1)..], room).into_slice();
    *filled = least(all.len(), N - 1);
    for (slot, element) in window[N - *filled..].iter_mut().zip(&all[all.len() - *filled..]) {
        *slot = Some(element.clone());
    }
    Windows(all)
}}

sieve! { [T: PartialEq] Dedup<T>, () => Column<'a, T>; |dedup, _, Sieving { cpu, room, .. }, column| {
    let elements = column.as_slice();
    let Some(first) = elements.first() else { return Column::new(Series::NEW, room) };
    let mut starts = Column::new(Series::NEW, room);
    let mut held = dedup.held.as_ref().filter(|&held| held == first);
    starts.push(held.is_none());
    if is_built_in::<T>() {
        // Their equality is transitive, so a neighbour can stand for the first of its run.
        for index in 1..elements.len().min(STRIP) {
            starts.push(elements[index - 1] != elements[index]);
        }
    } else {
        for element in &elements[1..] {
            let run = held.unwrap_or(first);
            let start = !T::eq(run, element);
            held = Some(core::hint::select_unpredictable(start, element, run));
            starts.push(start);
        }
    }
    dedup.last = elements.last().map_or(BuiltIn::NONE, BuiltIn::of);
    let mut column = column.pack(Mask::new(cpu, starts), true);
    column.delay(&mut dedup.held);
    column
}}
