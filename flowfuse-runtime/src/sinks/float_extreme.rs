//! `fmin` and `fmax`, which skip NaN. Ties go as in [`extreme`](super::extreme).

use crate::error::Outcome;
use crate::level::Supported;
use crate::offers::or_neutral;
use crate::state::fresh;
use crate::strip::floats::Float;
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};

pub struct FloatExtreme<F, const MAX: bool> {
    best: F,
    /// Whether any element was a number.
    found: bool,
}
fresh!([F: Float, const MAX: bool] FloatExtreme<F, MAX>, |_| FloatExtreme::NEW, + Fork);

impl<F: Float, const MAX: bool> FloatExtreme<F, MAX> {
    pub(crate) const NEW: Self =
        FloatExtreme { best: if MAX { F::NEG_INFINITY } else { F::INFINITY }, found: false };
}

impl<F: Float, const MAX: bool> State for FloatExtreme<F, MAX> {}

impl<F: Float, const MAX: bool> Offer<(), F> for FloatExtreme<F, MAX> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<F>) {
        self.__push(&mut (), or_neutral(element, F::narrow(f64::NAN)));
    }
}

impl<F: Float, const MAX: bool> Push<(), F> for FloatExtreme<F, MAX> {
    /// Written so that one instruction stands between each best and the next.
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: F) {
        self.found |= !element.is_nan();
        self.best = if MAX {
            let element = if element > F::NEG_INFINITY { element } else { F::NEG_INFINITY };
            if self.best > element { self.best } else { element }
        } else if element < self.best {
            element
        } else {
            self.best
        };
    }
}

impl<'a, F: Float + 'a, const MAX: bool> Open<'a, Mirror<'a, F>> for FloatExtreme<F, MAX> {
    type Intake = FloatIntake<'a, F, MAX>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { cpu, .. }: Strip, column: Mirror<'a, F>) -> FloatIntake<'a, F, MAX> {
        FloatIntake { sink: self, cpu, column }
    }
}

impl<F: Float, const MAX: bool> Merge<(), Self> for FloatExtreme<F, MAX> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        part.__finish(&mut ()).into_iter().for_each(|best| self.__push(&mut (), best));
        Ok(())
    }
}

impl<F: Float, const MAX: bool> Finish<()> for FloatExtreme<F, MAX> {
    type Output = Option<F>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<F> {
        self.found.then_some(self.best)
    }
}

pub struct FloatIntake<'a, F, const MAX: bool> {
    sink: &'a mut FloatExtreme<F, MAX>,
    cpu: Supported,
    column: Mirror<'a, F>,
}

impl<F: Float, const MAX: bool> Push<(), F> for FloatIntake<'_, F, MAX> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: F) {
        self.column.__push(element);
    }
}

impl<F: Float, const MAX: bool> Intake for FloatIntake<'_, F, MAX> {
    #[inline(always)]
    fn __close(mut self) {
        self.sink.__push(&mut (), F::extreme(self.cpu, MAX, self.column.as_slice()));
    }
}
