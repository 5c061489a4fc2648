//! Windows and chunks, an element at a time.

use crate::array::from_fn;
use crate::state::{empty_slot, fresh, take};
use crate::traits::{State, Step};

/// The latest elements, oldest first.
pub struct Latest<T, const N: usize>(pub(crate) [Option<T>; N], pub(crate) usize);

impl<T, const N: usize> Latest<T, N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        const { assert!(N > 0, "a window or chunk needs at least one element") };
        Latest([const { None }; N], 0)
    }
}

/// Gives the first and the last element of a window, or if `LAST_LEADS`, the other way round.
pub struct Ends<const LAST_LEADS: bool>;

impl<const LAST_LEADS: bool> State for Ends<LAST_LEADS> {}

impl<T: Clone, const N: usize, const LAST_LEADS: bool> Step<(), [T; N]> for Ends<LAST_LEADS> {
    type Output = (T, T);

    #[inline(always)]
    fn __step(&mut self, _: &mut (), window: [T; N]) -> (T, T) {
        let (first, last) = (window[0].clone(), window[N - 1].clone());
        if LAST_LEADS { (last, first) } else { (first, last) }
    }
}

pub struct ArrayWindows<T, const N: usize>(pub(crate) Latest<T, N>);
fresh!([T, const N: usize] ArrayWindows<T, N>, |_| ArrayWindows(Latest::new()));

impl<T: Clone, const N: usize> State for ArrayWindows<T, N> {}

impl<T: Clone, const N: usize> Step<(), T> for ArrayWindows<T, N> {
    type Output = Option<[T; N]>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), element: T) -> Option<[T; N]> {
        let Latest(window, filled) = &mut self.0;
        for index in 1..N {
            window[index - 1] = window[index].take();
        }
        window[N - 1] = Some(element);
        *filled = N.min(*filled + 1);
        if *filled < N {
            return None;
        }
        Some(from_fn(|index| match &window[index] {
            Some(element) => element.clone(),
            None => empty_slot(),
        }))
    }
}

pub struct ArrayChunks<T, const N: usize>(pub(crate) Latest<T, N>);
fresh!([T, const N: usize] ArrayChunks<T, N>, |_| ArrayChunks(Latest::new()));

impl<T, const N: usize> State for ArrayChunks<T, N> {}

impl<T, const N: usize> Step<(), T> for ArrayChunks<T, N> {
    type Output = Option<[T; N]>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), element: T) -> Option<[T; N]> {
        let Latest(chunk, filled) = &mut self.0;
        if N <= 3 {
            // With no variable index, the chunk stays in registers.
            let mut element = Some(element);
            for (place, slot) in chunk.iter_mut().enumerate() {
                if place == *filled {
                    core::mem::swap(slot, &mut element);
                }
            }
        } else {
            chunk[*filled] = Some(element);
        }
        *filled += 1;
        if *filled < N {
            return None;
        }
        *filled = 0;
        Some(from_fn(|index| take(&mut chunk[index])))
    }
}
