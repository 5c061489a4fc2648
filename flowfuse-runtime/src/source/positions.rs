//! Readers whose elements are those of others, at positions that are known before the loop.
//!
//! Each calls the workers above it on just the elements that the operator would have been given. Where
//! there are none, it [jumps](Reader::jumps).

use super::feed::{Indexed, bind};
use super::{Nullable, Places, Plain, Reader};
use crate::bits::BitSlice;
use crate::state::{inlined, least};
use crate::steps::{Skip, StepBy, Take};

impl<R: Reader> Indexed<R> {
    #[inline(always)]
    pub(super) fn through<S: Reader>(self, adapt: impl FnOnce(R) -> S) -> Indexed<S> {
        bind(self.name, adapt(self.reader)).1
    }

    #[inline(always)]
    pub fn take(self, Take(count): Take) -> Indexed<Front<R>> {
        self.through(|reader| Front::new(reader, count))
    }

    #[inline(always)]
    pub fn skip(self, Skip(wait): Skip) -> Indexed<Rest<R>> {
        self.through(|reader| Rest::new(reader, wait))
    }

    #[inline(always)]
    pub fn step_by(self, StepBy { gap, .. }: StepBy) -> Indexed<Stride<R>> {
        self.through(|reader| Stride::new(reader, gap))
    }

    /// If the worker `is_harmless`, it need not be called on elements that are left out.
    #[inline(always)]
    pub fn map<U>(
        self,
        is_harmless: bool,
        worker: impl FnMut(R::Item) -> U,
    ) -> Indexed<impl Reader<Item = U>> {
        self.through(|reader| Mapped { reader, worker, is_harmless })
    }

    /// As [`map`](Self::map) with `clone`, but it can be read again, as windows want.
    #[inline(always)]
    pub fn cloned<'a, T: Clone + 'a>(self, is_harmless: bool) -> Indexed<impl Reader<Item = T>>
    where
        R: Reader<Item = &'a T>,
    {
        self.through(|reader| Clones { reader, is_harmless })
    }

    #[inline(always)]
    pub fn enumerate(self) -> Indexed<impl Reader<Item = (usize, R::Item)>> {
        self.through(|reader| Numbered { reader, next: 0 })
    }

    #[inline(always)]
    pub fn zip<S: Reader>(self, other: Indexed<S>) -> Indexed<impl Reader<Item = (R::Item, S::Item)>> {
        self.through(|reader| Pairs(reader, other.reader))
    }

    /// Whether nothing can tell that elements are read in vain.
    #[inline(always)]
    pub fn __reads_ahead(&self) -> bool {
        self.reader.jumps() || R::HOLDS && !core::mem::needs_drop::<R::Item>()
    }

    /// Whether [`again`](Self::again) works, and nothing can tell that it is used.
    #[inline(always)]
    pub fn __can_be_shared(&self) -> bool {
        R::REPLAYS && self.reader.jumps()
    }

    #[inline(always)]
    pub fn __again(&self) -> Self {
        Indexed { reader: self.reader.replay().expect("the source replays"), ..*self }
    }

    /// Moves past `count` elements if nothing can tell, and says how many it has left out.
    #[inline(always)]
    pub fn __jump(&mut self, count: usize) -> usize {
        let count = if self.reader.jumps() { count } else { 0 };
        if count > 0 {
            self.reader.pass_over(count);
        }
        count
    }

    #[inline(always)]
    pub fn __run_out(&mut self) {
        self.reader.run_out();
    }
}

/// Implements `Reader` for a type with a `reader`, given what differs.
macro_rules! adapter {
    (
        [$($generics:tt)*] $adapter:ty =>
        $item:ty $(, replays: $replays:expr)? $(, spreads_bits: $spreads:expr)?;
        |$this:ident| remaining: $remaining:expr, jumps: $jumps:expr; $($methods:item)*
    ) => {
        impl<$($generics)*> Reader for $adapter {
            type Item = $item;
            $(const REPLAYS: bool = $replays;)?
            $(const SPREADS_BITS: bool = $spreads;)?

            #[inline(always)]
            fn remaining(&self) -> usize {
                let $this = self;
                $remaining
            }

            #[inline(always)]
            fn jumps(&self) -> bool {
                let $this = self;
                $jumps
            }

            $(#[inline(always)] $methods)*
        }
    };
}
pub(super) use adapter;

pub struct Front<R> {
    reader: R,
    remaining: usize,
    /// Whether it ends by its own count, and so does not look for more.
    is_cut: bool,
}

impl<R: Reader> Front<R> {
    #[inline(always)]
    pub(super) fn new(reader: R, count: usize) -> Self {
        Front { remaining: least(count, reader.remaining()), is_cut: count <= reader.remaining(), reader }
    }
}

adapter! {
    [R: Reader] Front<R> => R::Item, spreads_bits: R::SPREADS_BITS;
    |front| remaining: front.remaining, jumps: front.reader.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        self.remaining -= count;
        self.reader.read(count)
    }

    fn plain<'a>(&self) -> Option<Plain<'a, R::Item>> where Self: 'a {
        self.reader.plain()
    }

    fn places(&self) -> Option<Places<R::Item>> {
        self.reader.places()
    }

    fn bitmap<'a>(&self) -> Option<BitSlice<'a>> where Self: 'a {
        self.reader.bitmap()
    }

    fn nullable<'a>(&self) -> Option<Nullable<'a, R::Item>> where Self: 'a {
        self.reader.nullable()
    }

    fn run_out(&mut self) {
        if !self.is_cut {
            self.reader.run_out();
        }
    }
}

pub struct Rest<R> {
    reader: R,
    /// The elements that are still to be skipped.
    wait: usize,
}

impl<R: Reader> Rest<R> {
    #[inline(always)]
    pub(super) fn new(mut reader: R, wait: usize) -> Self {
        let mut wait = least(wait, reader.remaining());
        if reader.jumps() && wait > 0 {
            reader.pass_over(core::mem::take(&mut wait));
        }
        Rest { reader, wait }
    }

    #[inline(always)]
    fn catch_up(&mut self) {
        if !self.reader.jumps() && self.wait > 0 {
            self.reader.pass_over(core::mem::take(&mut self.wait));
        }
    }
}

adapter! {
    [R: Reader] Rest<R> => R::Item, spreads_bits: R::SPREADS_BITS;
    |rest| remaining: rest.reader.remaining() - rest.wait, jumps: rest.reader.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        if count > 0 {
            self.catch_up();
        }
        self.reader.read(count)
    }

    fn plain<'a>(&self) -> Option<Plain<'a, R::Item>> where Self: 'a {
        self.reader.plain().filter(|_| self.reader.jumps())
    }

    fn places(&self) -> Option<Places<R::Item>> {
        self.reader.places().filter(|_| self.reader.jumps())
    }

    fn bitmap<'a>(&self) -> Option<BitSlice<'a>> where Self: 'a {
        self.reader.bitmap().filter(|_| self.reader.jumps())
    }

    fn nullable<'a>(&self) -> Option<Nullable<'a, R::Item>> where Self: 'a {
        self.reader.nullable().filter(|_| self.reader.jumps())
    }

    fn run_out(&mut self) {
        self.catch_up();
        self.reader.run_out();
    }
}

pub struct Stride<R> {
    reader: R,
    remaining: usize,
    /// The elements before the next that passes, and those between any two after it.
    wait: usize,
    gap: usize,
}

impl<R: Reader> Stride<R> {
    #[inline(always)]
    pub(super) fn new(reader: R, gap: usize) -> Self {
        Stride { remaining: reader.remaining().div_ceil(gap + 1), reader, wait: 0, gap }
    }
}

adapter! {
    [R: Reader] Stride<R> => R::Item, spreads_bits: R::SPREADS_BITS;
    |stride| remaining: stride.remaining, jumps: stride.reader.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        let (first, step, jumps) = (self.wait, self.gap + 1, self.reader.jumps());
        let span = count.checked_sub(1)
            .map_or(Some(0), |last| last.checked_mul(step)?.checked_add(first)?.checked_add(1));
        let span = span.expect("no more elements are read than there are");
        (self.remaining, self.wait) = (self.remaining - count, if count == 0 { first } else { self.gap });
        let (mut element, mut next) = (self.reader.read(span), 0);
        inlined(#[inline(always)] move |index| {
            assert!(index < count);
            let place = first + index * step;
            // SAFETY: `index < count`, and the place of the last index does not overflow and is below `span`.
            unsafe { core::hint::assert_unchecked(place < span) };
            for passed in if jumps { 0..0 } else { next..place } {
                element(passed);
            }
            next = place + 1;
            element(place)
        })
    }

    fn run_out(&mut self) {
        self.reader.pass_over(self.reader.remaining());
        self.reader.run_out();
    }
}

pub struct Mapped<R, F> {
    pub(super) reader: R,
    pub(super) worker: F,
    pub(super) is_harmless: bool,
}

adapter! {
    [R: Reader, U, F: FnMut(R::Item) -> U] Mapped<R, F> => U, spreads_bits: R::SPREADS_BITS;
    |mapped| remaining: mapped.reader.remaining(), jumps: mapped.is_harmless && mapped.reader.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> U {
        let (mut element, worker) = (self.reader.read(count), &mut self.worker);
        inlined(#[inline(always)] move |index| worker(element(index)))
    }

    fn run_out(&mut self) {
        self.reader.run_out();
    }
}

pub struct Copies<R>(pub(super) R);

adapter! {
    ['a, T: Copy + 'a, R: Reader<Item = &'a T>] Copies<R> => T, replays: R::REPLAYS;
    |copies| remaining: copies.0.remaining(), jumps: copies.0.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let mut element = self.0.read(count);
        inlined(#[inline(always)] move |index| *element(index))
    }

    fn replay(&self) -> Option<Self> {
        self.0.replay().map(Copies)
    }

    fn run_out(&mut self) {
        self.0.run_out();
    }
}

pub struct Clones<R> {
    pub(super) reader: R,
    pub(super) is_harmless: bool,
}

adapter! {
    ['a, T: Clone + 'a, R: Reader<Item = &'a T>] Clones<R> => T, replays: R::REPLAYS;
    |clones| remaining: clones.reader.remaining(), jumps: clones.is_harmless && clones.reader.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let mut element = self.reader.read(count);
        inlined(#[inline(always)] move |index| element(index).clone())
    }

    fn replay(&self) -> Option<Self> {
        Some(Clones { reader: self.reader.replay()?, ..*self })
    }

    fn run_out(&mut self) {
        self.reader.run_out();
    }
}

pub struct Numbered<R> {
    pub(super) reader: R,
    pub(super) next: usize,
}

adapter! {
    [R: Reader] Numbered<R> => (usize, R::Item), spreads_bits: R::SPREADS_BITS;
    |numbered| remaining: numbered.reader.remaining(), jumps: numbered.reader.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> (usize, R::Item) {
        let (first, mut element) = (self.next, self.reader.read(count));
        self.next += count;
        inlined(#[inline(always)] move |index| (first + index, element(index)))
    }

    fn run_out(&mut self) {
        self.reader.run_out();
    }
}

pub struct Pairs<A, B>(pub(super) A, pub(super) B);

adapter! {
    [A: Reader, B: Reader] Pairs<A, B> => (A::Item, B::Item),
        spreads_bits: A::SPREADS_BITS || B::SPREADS_BITS;
    |pairs| remaining: least(pairs.0.remaining(), pairs.1.remaining()),
        jumps: pairs.0.jumps() && pairs.1.jumps();

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> (A::Item, B::Item) {
        let (mut left, mut right) = (self.0.read(count), self.1.read(count));
        inlined(#[inline(always)] move |index| (left(index), right(index)))
    }

    /// As `Iterator::zip` does, it takes one more from the first side before it finds the second's end.
    fn run_out(&mut self) {
        if self.0.remaining() == 0 {
            self.0.run_out();
        } else {
            self.0.pass_over(1);
            self.1.run_out();
        }
    }
}
