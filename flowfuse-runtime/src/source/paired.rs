//! `zip_shortest` with a counted source, as a guard on its other side.

use super::Reader;
use super::feed::Indexed;
use crate::state::{inlined, least};
use crate::strip::columns::Columns;
use crate::strip::span::Elements;
use crate::traits::{Sieve, Sieving, State, Step};

/// The source, which [can be shared](Indexed::can_be_shared). One that `LEADS` is asked first, so the
/// other side is not asked once it has ended.
pub struct Paired<R: Reader, const LEADS: bool> {
    source: Indexed<R>,
    has_ended: bool,
}

impl<R: Reader> Indexed<R> {
    #[inline(always)]
    pub fn paired<const LEADS: bool>(self) -> Paired<R, LEADS> {
        Paired { source: self, has_ended: false }
    }
}

/// Puts the source's element on its side of a pair.
pub trait Side<S, T> {
    type Pair;

    fn pair(own: S, other: T) -> Self::Pair;
}

impl<R: Reader, T> Side<R::Item, T> for Paired<R, true> {
    type Pair = (R::Item, T);

    #[inline(always)]
    fn pair(own: R::Item, other: T) -> Self::Pair {
        (own, other)
    }
}

impl<R: Reader, T> Side<R::Item, T> for Paired<R, false> {
    type Pair = (T, R::Item);

    #[inline(always)]
    fn pair(own: R::Item, other: T) -> Self::Pair {
        (other, own)
    }
}

impl<R: Reader, const LEADS: bool> State for Paired<R, LEADS> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        if LEADS { self.source.__remaining() == 0 } else { self.has_ended }
    }
}

impl<R: Reader, T, const LEADS: bool> Step<(), T> for Paired<R, LEADS>
where
    Self: Side<R::Item, T>,
{
    type Output = Option<<Self as Side<R::Item, T>>::Pair>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), element: T) -> Self::Output {
        self.has_ended = self.source.__remaining() == 0;
        if self.has_ended { None } else { Some(Self::pair(self.source.__read(1)(0), element)) }
    }
}

impl<'a, R: Reader, C: Columns, const LEADS: bool> Sieve<'a, (), C> for Paired<R, LEADS> {
    type Output = Pairs<R, C::Part, LEADS>;

    #[inline(always)]
    fn __sieve(&mut self, _: &mut (), _: Sieving<'a>, elements: C) -> Self::Output {
        let (source, offered) = (self.source.__again(), elements.len());
        let count = least(source.__remaining(), offered);
        self.source.__jump(count);
        self.has_ended |= count < offered;
        Pairs { source, others: elements.span(0, count, 1) }
    }
}

/// The pairs of one strip, each made as it is read.
pub struct Pairs<R: Reader, P, const LEADS: bool> {
    source: Indexed<R>,
    others: P,
}

impl<R: Reader, T, P: Elements<Item = T>, const LEADS: bool> Pairs<R, P, LEADS>
where
    Paired<R, LEADS>: Side<R::Item, T>,
{
    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        self.others.__remaining()
    }

    #[inline(always)]
    pub fn __read(
        &mut self,
        count: usize,
    ) -> impl FnMut(usize) -> <Paired<R, LEADS> as Side<R::Item, T>>::Pair {
        let (mut own, mut others) = (self.source.__read(count), self.others.__read(count));
        inlined(
            #[inline(always)]
            move |index| Paired::<R, LEADS>::pair(own(index), others(index)),
        )
    }
}
