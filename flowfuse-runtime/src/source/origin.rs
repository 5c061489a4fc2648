//! Elements that a strip can find again in their source, and so need not keep.

use core::marker::PhantomData;

/// A slice whose elements may be copied as bytes: only a slice of `Copy` elements becomes one.
pub struct Plain<'a, T>(pub(super) &'a [T]);

/// The references to the `count` elements of a slice, which is borrowed for as long as a `T` says.
pub struct Places<T> {
    first: *const u8,
    size: usize,
    count: usize,
    references: PhantomData<T>,
}

pub enum Origin<'a, T> {
    Plain(Plain<'a, T>),
    Places(Places<T>),
}

macro_rules! copy {
    ($($handle:ty),*) => {$(
        impl<T> Clone for $handle {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $handle {}
    )*};
}
copy!(Plain<'_, T>, Places<T>, Origin<'_, T>);

impl Plain<'_, ()> {
    pub(crate) const UNITS: Self = Plain(&[(); usize::MAX]);
}

impl<'a, T: Copy> From<&'a [T]> for Plain<'a, T> {
    #[inline(always)]
    fn from(elements: &'a [T]) -> Self {
        Plain(elements)
    }
}

impl<'a, T> Plain<'a, T> {
    #[inline(always)]
    pub(crate) fn elements(self) -> &'a [T] {
        self.0
    }

    /// Other elements of its type, which are `Copy` too.
    #[inline(always)]
    pub(crate) fn like(self, elements: &[T]) -> Plain<'_, T> {
        Plain(elements)
    }

    #[inline(always)]
    pub(super) fn chunks<const N: usize>(self) -> Plain<'a, [T; N]> {
        Plain(self.0.as_chunks().0)
    }

    #[inline(always)]
    pub(super) fn front(self, count: usize) -> Self {
        Plain(&self.0[..count])
    }

    #[inline(always)]
    pub(crate) fn copy(self, index: usize) -> T {
        // SAFETY: the elements are `Copy`.
        unsafe { core::ptr::read(&self.0[index]) }
    }
}

impl<'a, T> Places<&'a T> {
    #[inline(always)]
    pub(super) fn of(slice: &'a [T]) -> Self {
        Places {
            first: slice.as_ptr().cast(),
            size: size_of::<T>(),
            count: slice.len(),
            references: PhantomData,
        }
    }
}

impl<T> Places<T> {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.count
    }

    /// # Safety
    /// `index < self.len()`.
    #[inline(always)]
    pub(crate) unsafe fn at(self, index: usize) -> T {
        // SAFETY: the element is in the slice, and `of` made `T` a shared reference to such a one.
        unsafe { core::mem::transmute_copy(&self.first.add(index * self.size)) }
    }
}
