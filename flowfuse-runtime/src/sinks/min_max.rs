//! `minmax`. Ties go as in [`extreme`](super::extreme), and what is not equal to itself is left out.

use crate::error::Outcome;
use crate::level::Supported;
use crate::numbers::{from_primitive, is, is_float, is_integer, to_primitives};
use crate::optimiser::stay_scalar;
use crate::state::fresh;
use crate::strip::floats::Float;
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};
use core::hint::select_unpredictable;

pub struct MinMax<T>(pub(crate) Option<(T, T)>);
fresh!([T] MinMax<T>, |_| MinMax(None), + Fork);

impl<T: PartialOrd + Clone> MinMax<T> {
    /// Takes in the extremes of some later elements.
    #[inline]
    fn widen(&mut self, (low, high): (T, T)) {
        self.0 = Some(match self.0.take() {
            Some((least, most)) => {
                (if low < least { low } else { least }, if high >= most { high } else { most })
            }
            None => (low, high),
        });
    }

    #[inline(always)]
    fn push_floats<F: Float>(&mut self, cpu: Supported, elements: &[T]) {
        let [low, high] = [false, true].map(|is_most| F::extreme(cpu, is_most, to_primitives(elements)));
        if !low.is_nan() {
            self.widen((from_primitive(low), from_primitive(high)));
        }
    }

    #[inline(always)]
    fn push_strip(&mut self, cpu: Supported, elements: &[T]) {
        match elements {
            _ if is::<T, f64>() => self.push_floats::<f64>(cpu, elements),
            _ if is::<T, f32>() => self.push_floats::<f32>(cpu, elements),
            [first, ..] if is_integer::<T>() => {
                let (mut low, mut high) = (first.clone(), first.clone());
                for element in elements {
                    stay_scalar(cpu.compares_singly(size_of::<T>()));
                    low = if *element < low { element.clone() } else { low };
                    high = if *element > high { element.clone() } else { high };
                }
                self.widen((low, high));
            }
            _ => {}
        }
    }
}

impl<T> State for MinMax<T> {}

impl<T: PartialOrd + Clone> Push<(), T> for MinMax<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, _: &mut (), element: T) {
        match &mut self.0 {
            // Among the first few elements, a branch would often be mispredicted.
            Some((least, most)) if is_integer::<T>() => {
                *least = select_unpredictable(element < *least, element.clone(), least.clone());
                *most = select_unpredictable(element >= *most, element, most.clone());
            }
            Some((least, _)) if element < *least => *least = element,
            Some((_, most)) if element >= *most => *most = element,
            None if element.partial_cmp(&element).is_some() => self.0 = Some((element.clone(), element)),
            _ => {}
        }
    }
}

impl<T: PartialOrd + Clone> Offer<(), T> for MinMax<T> {}

impl<'a, T: PartialOrd + Clone + 'a> Open<'a, Mirror<'a, T>> for MinMax<T> {
    type Intake = MinMaxIntake<'a, T>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { cpu, .. }: Strip, column: Mirror<'a, T>) -> MinMaxIntake<'a, T> {
        MinMaxIntake { sink: self, cpu, column }
    }
}

impl<T: PartialOrd + Clone> Merge<(), Self> for MinMax<T> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        part.0.into_iter().for_each(|extremes| self.widen(extremes));
        Ok(())
    }
}

impl<T> Finish<()> for MinMax<T> {
    type Output = Option<(T, T)>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<(T, T)> {
        self.0
    }
}

/// Numbers wait in a column, and anything else goes straight to the sink.
pub struct MinMaxIntake<'a, T> {
    sink: &'a mut MinMax<T>,
    cpu: Supported,
    column: Mirror<'a, T>,
}

#[inline(always)]
fn is_number<T>() -> bool {
    is_integer::<T>() || is_float::<T>()
}

impl<T: PartialOrd + Clone> Push<(), T> for MinMaxIntake<'_, T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        if is_number::<T>() { self.column.__push(element) } else { self.sink.__push(&mut (), element) }
    }
}

impl<T: PartialOrd + Clone> Intake for MinMaxIntake<'_, T> {
    #[inline(always)]
    fn __close(mut self) {
        if is_number::<T>() {
            self.sink.push_strip(self.cpu, self.column.as_slice());
        }
    }
}
