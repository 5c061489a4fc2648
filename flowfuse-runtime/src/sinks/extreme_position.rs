//! The places of the least and greatest elements. Ties go as in [`extreme`](super::extreme).

use super::extreme::{better, replaces};
use crate::error::Outcome;
use crate::level::Supported;
use crate::numbers::{copy_integer, is_integer};
use crate::offers::is_small;
use crate::optimiser::{seldom, stay_scalar};
use crate::state::fresh;
use crate::strip::floats::Float;
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};
use core::hint::select_unpredictable;
use core::marker::PhantomData;

/// How elements are compared.
pub trait Order<T> {
    /// Whether an element can be the best at all.
    fn counts(element: &T) -> bool;

    fn replaces<const MAX: bool>(best: &T, later: &T) -> bool;

    /// The place of the element of a strip that replaces the `best` before it, if any does.
    fn choose<const MAX: bool>(cpu: Supported, best: Option<&T>, elements: &[T]) -> Option<usize>;
}

pub struct ByOrd;
pub struct ByFloat;

/// The first or the last place of a number. It looks at a few vectors at a time.
#[inline(always)]
fn place_of<T: PartialEq, const LAST: bool>(wanted: &T, elements: &[T]) -> Option<usize> {
    const GROUP: usize = 32;
    let (groups, rest) = elements.as_chunks::<GROUP>();
    let holds = |group: &[T; GROUP]| group.iter().fold(false, |any, element| any | (element == wanted));
    let is_wanted = |element: &T| element == wanted;
    let end = if LAST && !rest.iter().any(is_wanted) { groups.iter().rposition(holds) } else { None };
    if LAST {
        return elements[..end.map_or(elements.len(), |group| (group + 1) * GROUP)]
            .iter()
            .rposition(is_wanted);
    }
    let start = groups.iter().position(holds).unwrap_or(groups.len()) * GROUP;
    Some(start + elements[start..].iter().position(is_wanted)?)
}

impl<T: Ord> Order<T> for ByOrd {
    #[inline(always)]
    fn counts(_: &T) -> bool {
        true
    }

    #[inline(always)]
    fn replaces<const MAX: bool>(best: &T, later: &T) -> bool {
        replaces::<MAX>(best.cmp(later))
    }

    #[inline(always)]
    fn choose<const MAX: bool>(cpu: Supported, best: Option<&T>, elements: &[T]) -> Option<usize> {
        if !is_integer::<T>() {
            let (mut best, mut place) = (best, None);
            for (index, element) in elements.iter().enumerate() {
                if best.is_none_or(|best| replaces::<MAX>(best.cmp(element))) {
                    seldom();
                    (best, place) = (Some(element), Some(index));
                }
            }
            return place;
        }
        let mut own = copy_integer(elements.first()?);
        for element in elements {
            stay_scalar(cpu.compares_singly(size_of::<T>()));
            own = better::<T, MAX>(own, copy_integer(element));
        }
        if best.is_some_and(|best| !replaces::<MAX>(best.cmp(&own))) {
            return None;
        }
        place_of::<T, MAX>(&own, elements)
    }
}

impl<F: Float> Order<F> for ByFloat {
    #[inline(always)]
    fn counts(element: &F) -> bool {
        !element.is_nan()
    }

    #[inline(always)]
    fn replaces<const MAX: bool>(best: &F, later: &F) -> bool {
        if MAX { later >= best } else { later < best }
    }

    #[inline(always)]
    fn choose<const MAX: bool>(cpu: Supported, best: Option<&F>, elements: &[F]) -> Option<usize> {
        let has_better =
            |best: &F| elements.iter().fold(false, |any, later| any | Self::replaces::<MAX>(best, later));
        if !best.is_none_or(has_better) {
            return None;
        }
        place_of::<F, MAX>(&F::extreme(cpu, MAX, elements), elements)
    }
}

/// `position_min`, `position_fmin` and their like.
pub struct ExtremePosition<T, O, const MAX: bool> {
    best: Option<T>,
    place: usize,
    seen: usize,
    order: PhantomData<O>,
}
fresh!([T, O, const MAX: bool] ExtremePosition<T, O, MAX>, |_| ExtremePosition::NEW, + Fork);

impl<T, O, const MAX: bool> ExtremePosition<T, O, MAX> {
    pub(crate) const NEW: Self = ExtremePosition { best: None, place: 0, seen: 0, order: PhantomData };
}

impl<T, O: Order<T>, const MAX: bool> ExtremePosition<T, O, MAX> {
    #[inline(always)]
    fn consider(&mut self, element: T, place: usize) {
        if const { is_small::<T>() }
            && let Some(best) = self.best.take()
        {
            let is_better = O::replaces::<MAX>(&best, &element);
            self.best = Some(select_unpredictable(is_better, element, best));
            self.place = select_unpredictable(is_better, place, self.place);
        } else if self.best.as_ref().map_or(O::counts(&element), |best| O::replaces::<MAX>(best, &element)) {
            (self.best, self.place) = (Some(element), place);
        }
    }
}

impl<T, O, const MAX: bool> State for ExtremePosition<T, O, MAX> {}

impl<T, O: Order<T>, const MAX: bool> Push<(), T> for ExtremePosition<T, O, MAX> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, _: &mut (), element: T) {
        self.consider(element, self.seen);
        self.seen += 1;
    }
}

impl<T, O: Order<T>, const MAX: bool> Offer<(), T> for ExtremePosition<T, O, MAX> {}

impl<'a, T: 'a, O: Order<T> + 'a, const MAX: bool> Open<'a, Mirror<'a, T>> for ExtremePosition<T, O, MAX> {
    type Intake = PositionIntake<'a, T, O, MAX>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { cpu, .. }: Strip, column: Mirror<'a, T>) -> Self::Intake {
        PositionIntake { sink: self, cpu, column }
    }
}

impl<T, O: Order<T>, const MAX: bool> Merge<(), Self> for ExtremePosition<T, O, MAX> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        if let Some(best) = part.best {
            self.consider(best, self.seen + part.place);
        }
        self.seen += part.seen;
        Ok(())
    }
}

impl<T, O, const MAX: bool> Finish<()> for ExtremePosition<T, O, MAX> {
    type Output = Option<usize>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<usize> {
        self.best.map(|_| self.place)
    }
}

pub struct PositionIntake<'a, T, O, const MAX: bool> {
    sink: &'a mut ExtremePosition<T, O, MAX>,
    cpu: Supported,
    column: Mirror<'a, T>,
}

impl<T, O, const MAX: bool> Push<(), T> for PositionIntake<'_, T, O, MAX> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.column.__push(element);
    }
}

impl<T, O: Order<T>, const MAX: bool> Intake for PositionIntake<'_, T, O, MAX> {
    #[inline(always)]
    fn __close(mut self) {
        let (elements, before) = (self.column.as_slice(), self.sink.seen);
        self.sink.seen += elements.len();
        if let Some(place) = O::choose::<MAX>(self.cpu, self.sink.best.as_ref(), elements) {
            (self.sink.best, self.sink.place) = (Some(self.column.pick(place)), before + place);
        }
    }
}
