//! `last`.

use crate::error::Outcome;
use crate::numbers::{from_primitive, is, is_float, to_primitive};
use crate::offers::{is_small, or_neutral};
use crate::state::fresh;
use crate::traits::{Finish, Merge, Offer, Progress, Push, State};
use core::hint::select_unpredictable;

pub struct Last<T> {
    /// Unless it is a float.
    element: Option<T>,
    /// A float is kept as an integer, since before AVX-512 a choice between floats becomes a branch.
    float: u64,
    /// Not a `bool`, whose updates LLVM does not take for a reduction.
    has_float: u8,
}
fresh!([T] Last<T>, |_| Last::EMPTY, + Fork);

impl<T> Last<T> {
    pub(crate) const EMPTY: Self = Last { element: None, float: 0, has_float: 0 };
}

/// An `f64`'s bits get one added, or the optimiser would see through them and choose between floats again.
#[inline(always)]
fn to_bits<T>(float: T) -> u64 {
    match is::<T, f32>() {
        true => to_primitive::<T, f32>(float).to_bits().into(),
        false => to_primitive::<T, f64>(float).to_bits().wrapping_add(1),
    }
}

#[inline(always)]
fn from_bits<T>(bits: u64) -> T {
    match is::<T, f32>() {
        true => from_primitive(f32::from_bits(bits as u32)),
        false => from_primitive(f64::from_bits(bits.wrapping_sub(1))),
    }
}

impl<T> State for Last<T> {}

impl<T> Push<(), T> for Last<T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        if const { size_of::<T>() <= 8 } && is_float::<T>() {
            (self.float, self.has_float) = (to_bits(element), 1);
        } else {
            self.element = Some(element);
        }
    }
}

impl<T> Offer<(), T> for Last<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __offer(&mut self, _: &mut (), element: Option<T>) {
        if const { size_of::<T>() <= 8 } && is_float::<T>() {
            self.has_float |= u8::from(element.is_some());
            self.float = or_neutral(element.map(to_bits), self.float);
        } else if const { is_small::<T>() } {
            self.element = select_unpredictable(element.is_some(), element, self.element.take());
        } else if element.is_some() {
            self.element = element;
        }
    }
}

impl<T> Merge<(), Self> for Last<T> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        if let Some(last) = part.__finish(&mut ()) {
            self.__push(&mut (), last);
        }
        Ok(())
    }
}

impl<T> Finish<()> for Last<T> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<T> {
        if is_float::<T>() { (self.has_float != 0).then(|| from_bits(self.float)) } else { self.element }
    }
}
