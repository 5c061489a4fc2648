//! ndarray's arrays and views of one dimension, with any stride.

use super::{Reader, Source, Split};
use crate::state::inlined;
use ndarray::{ArcArray1, Array1, ArrayBase, ArrayView1, ArrayViewMut1, Axis, Data, Ix1, RawDataClone};

/// Reads `remaining` elements from `start` on, of a view or of an array that its clones share.
pub struct Strided<S: Data> {
    array: ArrayBase<S, Ix1>,
    start: usize,
    remaining: usize,
}

impl<T: Copy, S: Data<Elem = T>> Strided<S> {
    #[inline(always)]
    fn new(array: ArrayBase<S, Ix1>) -> Self {
        Strided { start: 0, remaining: array.len(), array }
    }

    #[inline(always)]
    fn consume(&mut self, count: usize) {
        self.remaining = self.remaining.checked_sub(count).expect("no more elements are read than there are");
    }

    /// The `count` elements from `start` on, from the last if `BACK`.
    #[inline(always)]
    fn window<const BACK: bool>(&self, start: usize, count: usize) -> impl FnMut(usize) -> T {
        assert!(start <= self.array.len() && count <= self.array.len() - start);
        let (first, stride) = (self.array.as_ptr(), self.array.stride_of(Axis(0)));
        inlined(
            #[inline(always)]
            move |index| {
                assert!(index < count);
                let place = start + if BACK { count - 1 - index } else { index };
                // SAFETY: the place is within the array, which stays borrowed, and whose elements can be
                // read.
                unsafe { *first.offset(place as isize * stride) }
            },
        )
    }
}

impl<T: Copy, S: Data<Elem = T> + RawDataClone> Reader for Strided<S> {
    type Item = T;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        self.consume(count);
        self.start += count;
        self.window::<false>(self.start - count, count)
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> T {
        self.consume(count);
        self.window::<true>(self.start + self.remaining, count)
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(Strided { array: self.array.clone(), ..*self })
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        true
    }
}

impl<T: Copy, S: Data<Elem = T> + RawDataClone> Split for Strided<S>
where
    Self: Send,
{
    fn split_front(&mut self, count: usize) -> Self {
        self.consume(count);
        self.start += count;
        Strided { array: self.array.clone(), start: self.start - count, remaining: count }
    }
}

type Borrowed<'a, T> = Strided<ndarray::ViewRepr<&'a T>>;
type Shared<T> = Strided<ndarray::OwnedArcRepr<T>>;

macro_rules! sources {
    ($([$($generics:tt)*] $source:ty => $reader:ty, |$this:ident| $array:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Source for $source {
            type Item = T;
            type Reader = $reader;

            #[inline(always)]
            fn length(&self) -> usize {
                self.len()
            }

            #[inline(always)]
            fn reader(self) -> $reader {
                let $this = self;
                Strided::new($array)
            }
        }
    )*};
}
sources! {
    ['a, T: Copy] ArrayView1<'a, T> => Borrowed<'a, T>, |view| view;
    ['a, T: Copy] ArrayViewMut1<'a, T> => Borrowed<'a, T>, |view| shared(view);
    ['a, T: Copy + 'a, S: Data<Elem = T>] &'a ArrayBase<S, Ix1> => Borrowed<'a, T>, |array| array.view();
    ['a, T: Copy + 'a, S: Data<Elem = T>] &&'a ArrayBase<S, Ix1> => Borrowed<'a, T>, |array| (*array).view();
    [T: Copy] Array1<T> => Shared<T>, |array| array.into_shared();
    [T: Copy] ArcArray1<T> => Shared<T>, |array| array;
}

#[inline(always)]
fn shared<'a, T>(view: ArrayViewMut1<'a, T>) -> ArrayView1<'a, T> {
    // SAFETY: the view had these elements to itself for `'a`, and is consumed.
    unsafe { view.raw_view().deref_into_view() }
}
