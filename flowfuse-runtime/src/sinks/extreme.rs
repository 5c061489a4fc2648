//! The least and greatest elements. With `MAX` a tie goes to the later element, and without it to
//! the earlier, as in std.

use crate::error::Outcome;
use crate::level::Supported;
use crate::numbers::{BuiltIn, copy_integer, integer_bounds, integer_zero, is_integer};
use crate::offers::{is_small, or_neutral, reduced};
use crate::optimiser::{seldom, stay_scalar, whole};
use crate::state::{fresh, take};
use crate::strip::column::Column;
use crate::traits::{Choose, Finish, Intake, Merge, Offer, Open, Progress, Push, Resume, State, Strip};
use core::cmp::Ordering;
use core::hint::select_unpredictable;

/// Whether a later element replaces the best, given how the best compares with it.
#[inline(always)]
pub(super) fn replaces<const MAX: bool>(best_to_later: Ordering) -> bool {
    matches!(best_to_later, Ordering::Greater) != MAX
}

/// Iterators go by `cmp`, from which a type's `Ord::min` and `Ord::max` may differ. An integer's do
/// not, and vectorise.
#[inline(always)]
pub(crate) fn better<T: Ord, const MAX: bool>(best: T, later: T) -> T {
    match (is_integer::<T>(), MAX) {
        (true, true) => best.max(later),
        (true, false) => best.min(later),
        (false, true) => core::cmp::max_by(best, later, T::cmp),
        (false, false) => core::cmp::min_by(best, later, T::cmp),
    }
}

/// The integer that any other replaces. Apart, so that a debug build spends no stack on the bounds of a large `T`.
#[inline]
pub(super) fn worst<T, const MAX: bool>() -> Option<T> {
    integer_bounds().map(|(least, greatest)| if MAX { least } else { greatest })
}

/// Among fewer elements, a new best is too common for a branch.
const MANY: usize = 32;

/// `min` and `max`.
pub struct Extreme<T, const MAX: bool> {
    /// An integer's starts as the worst value, so that a loop around it is a plain reduction.
    best: Option<T>,
    /// Not a `bool`, whose updates LLVM does not take for a reduction.
    found: u8,
}
fresh!([T, const MAX: bool] Extreme<T, MAX>, |_| Extreme::new(), + Fork);

impl<T, const MAX: bool> Extreme<T, MAX> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Extreme { best: if is_integer::<T>() { worst::<T, MAX>() } else { None }, found: 0 }
    }
}

impl<T: Ord, const MAX: bool> Extreme<T, MAX> {
    /// A test of the option would stay in a loop that the state enters through a call.
    #[inline(always)]
    fn improve_integer(&mut self, integer: T, is_present: bool) {
        // SAFETY: an integer's best is there from the start, and nothing panics while it is taken.
        let best = unsafe { self.best.take().unwrap_unchecked() };
        self.best = Some(if MAX { best.max(integer) } else { best.min(integer) });
        self.found |= u8::from(is_present);
    }
}

impl<T: Ord, const MAX: bool> State for Extreme<T, MAX> {}

impl<T: Ord, const MAX: bool> Push<(), T> for Extreme<T, MAX> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        if const { size_of::<T>() <= 16 } {
            if is_integer::<T>() {
                return self.improve_integer(element, true);
            }
            self.best = Some(match self.best.take() {
                Some(best) => better::<T, MAX>(best, element),
                None => element,
            });
        } else if self.best.as_ref().is_none_or(|best| replaces::<MAX>(best.cmp(&element))) {
            self.best = Some(element);
        }
    }
}

impl<T: Ord, const MAX: bool> Offer<(), T> for Extreme<T, MAX> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __offer(&mut self, _: &mut (), element: Option<T>) {
        let is_present = element.is_some();
        if is_integer::<T>()
            && let Some(worst) = worst::<T, MAX>()
        {
            self.improve_integer(or_neutral(element, worst), is_present);
        } else if let Some(best) = self.best.as_ref().and_then(|best| BuiltIn::of(best).get()) {
            // The best so far stands in for what is absent, and may replace itself.
            self.__push(&mut (), or_neutral(element, best));
        } else if let Some(element) = element {
            self.__push(&mut (), element);
        }
    }
}

impl<'a, T: Ord + 'a, const MAX: bool> Open<'a, ()> for Extreme<T, MAX> {
    type Intake = ExtremeIntake<'a, T, MAX>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { cpu, .. }: Strip, _: ()) -> ExtremeIntake<'a, T, MAX> {
        ExtremeIntake { sink: self, best: Self::new().best, found: 0, cpu }
    }
}

impl<T: Ord, const MAX: bool> Merge<(), Self> for Extreme<T, MAX> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        if let Some(best) = part.__finish(&mut ()) {
            self.__push(&mut (), best);
        }
        Ok(())
    }
}

impl<T: Ord, const MAX: bool> Finish<()> for Extreme<T, MAX> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<T> {
        if is_integer::<T>() && self.found == 0 { None } else { self.best }
    }
}

pub struct ExtremeIntake<'a, T, const MAX: bool> {
    sink: &'a mut Extreme<T, MAX>,
    best: Option<T>,
    found: u8,
    cpu: Supported,
}

impl<T: Ord, const MAX: bool> Push<(), T> for ExtremeIntake<'_, T, MAX> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        if is_integer::<T>() {
            stay_scalar(self.cpu.compares_singly(size_of::<T>()));
            self.best = Some(better::<T, MAX>(take(&mut self.best), element));
            self.found = 1;
        } else if self.sink.best.as_ref().is_none_or(|best| replaces::<MAX>(best.cmp(&element))) {
            seldom();
            self.sink.best = Some(element);
        }
    }
}

impl<T: Ord, const MAX: bool> Offer<(), T> for ExtremeIntake<'_, T, MAX> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<T>) {
        if is_integer::<T>()
            && let Some(worst) = worst::<T, MAX>()
        {
            let found = self.found | u8::from(element.is_some());
            self.__push(&mut (), or_neutral(element, worst));
            self.found = found;
        } else {
            self.sink.__offer(&mut (), element);
        }
    }
}

impl<T: Ord, const MAX: bool> Intake for ExtremeIntake<'_, T, MAX> {
    #[inline(always)]
    fn __close(mut self) {
        if self.found != 0 {
            self.sink.__push(&mut (), take(&mut self.best));
        }
    }
}

/// `min_by` and `max_by`.
pub struct ExtremeBy<T, const MAX: bool>(pub(crate) Option<T>);
fresh!([T, const MAX: bool] ExtremeBy<T, MAX>, |_| ExtremeBy(None), + Fork);

impl<T, const MAX: bool> State for ExtremeBy<T, MAX> {}

impl<T, W: FnMut(&T, &T) -> Ordering, const MAX: bool> Push<W, T> for ExtremeBy<T, MAX> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, compare: &mut W, element: T) {
        if const { is_small::<T>() } {
            self.0 = Some(match self.0.take() {
                Some(best) => select_unpredictable(replaces::<MAX>(compare(&best, &element)), element, best),
                None => element,
            });
        } else if self.0.as_ref().is_none_or(|best| replaces::<MAX>(compare(best, &element))) {
            self.0 = Some(element);
        }
    }
}

impl<T, W: FnMut(&T, &T) -> Ordering, const MAX: bool> Offer<W, T> for ExtremeBy<T, MAX> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __offer(&mut self, compare: &mut W, element: Option<T>) {
        if is_integer::<T>()
            && let Some(zero) = integer_zero()
        {
            let (is_present, has_begun) = (element.is_some(), self.0.is_some());
            let (best, element) = (or_neutral(self.0.take(), copy_integer(&zero)), or_neutral(element, zero));
            let is_better = is_present && (!has_begun || replaces::<MAX>(compare(&best, &element)));
            // A choice between the two that were compared would be taken for a `max`, and made a branch.
            let best = select_unpredictable(is_better, whole(element), best);
            self.0 = (is_present | has_begun).then_some(best);
        } else if const { is_small::<T>() } {
            let better = |best, element| {
                select_unpredictable(replaces::<MAX>(compare(&best, &element)), element, best)
            };
            self.0 = reduced(self.0.take(), element, better);
        } else if let Some(element) = element {
            self.__push(compare, element);
        }
    }
}

impl<'a, T: 'a, const MAX: bool> Open<'a, ()> for ExtremeBy<T, MAX> {
    type Intake = ExtremeByIntake<'a, T, MAX>;

    #[inline(always)]
    fn __open(&'a mut self, strip: Strip, _: ()) -> ExtremeByIntake<'a, T, MAX> {
        // A choice between integers may become vectors.
        ExtremeByIntake {
            branches: !is_integer::<T>() && (strip.count >= MANY || self.0.is_some()),
            sink: self,
            cpu: strip.cpu,
        }
    }
}

pub struct ExtremeByIntake<'a, T, const MAX: bool> {
    sink: &'a mut ExtremeBy<T, MAX>,
    branches: bool,
    cpu: Supported,
}

impl<T, W: FnMut(&T, &T) -> Ordering, const MAX: bool> Push<W, T> for ExtremeByIntake<'_, T, MAX> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, compare: &mut W, element: T) {
        if !self.branches {
            stay_scalar(self.cpu.compares_singly(size_of::<T>()));
            self.sink.__push(compare, element);
        } else if self.sink.0.as_ref().is_none_or(|best| replaces::<MAX>(compare(best, &element))) {
            seldom();
            self.sink.0 = Some(element);
        }
    }
}

impl<T, const MAX: bool> Resume for ExtremeByIntake<'_, T, MAX> {
    #[inline(always)]
    fn __has_begun(&self) -> bool {
        is_integer::<T>() && self.sink.0.is_some()
    }

    #[inline(always)]
    fn __resume(&mut self) {
        self.sink.0 = Some(take(&mut self.sink.0));
    }
}

impl<T, const MAX: bool> Intake for ExtremeByIntake<'_, T, MAX> {
    #[inline(always)]
    fn __close(self) {}
}

impl<T, W: FnMut(&T, &T) -> Ordering, const MAX: bool> Merge<W, Self> for ExtremeBy<T, MAX> {
    fn __merge(&mut self, compare: &mut W, part: Self, _: Progress) -> Outcome<()> {
        if let Some(best) = part.0 {
            self.__push(compare, best);
        }
        Ok(())
    }
}

impl<T, W, const MAX: bool> Finish<W> for ExtremeBy<T, MAX> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut W) -> Option<T> {
        self.0
    }
}

/// `min_by_key` and `max_by_key`, fed each element with its key.
pub struct ExtremeByKey<K, T, const MAX: bool>(pub(crate) Option<(K, T)>);
fresh!([K, T, const MAX: bool] ExtremeByKey<K, T, MAX>, |_| ExtremeByKey(None), + Fork);

impl<K: Ord, T, const MAX: bool> ExtremeByKey<K, T, MAX> {
    #[inline(always)]
    fn wants(&self, key: &K) -> bool {
        match &self.0 {
            Some((best, _)) => replaces::<MAX>(best.cmp(key)),
            None => true,
        }
    }
}

impl<K: Ord, T, const MAX: bool> State for ExtremeByKey<K, T, MAX> {}

impl<K: Ord, T, const MAX: bool> Push<(), (K, T)> for ExtremeByKey<K, T, MAX> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, _: &mut (), (key, element): (K, T)) {
        if const { is_small::<K>() && is_small::<T>() } {
            self.0 = Some(match self.0.take() {
                Some(best) => better_keyed::<K, T, MAX>(best, (key, element)),
                None => (key, element),
            });
        } else if self.wants(&key) {
            self.0 = Some((key, element));
        }
    }
}

impl<K: Ord, T, const MAX: bool> Offer<(), (K, T)> for ExtremeByKey<K, T, MAX> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __offer(&mut self, _: &mut (), keyed: Option<(K, T)>) {
        if const { is_small::<K>() && is_small::<T>() } {
            self.0 = reduced(self.0.take(), keyed, better_keyed::<K, T, MAX>);
        } else if let Some(keyed) = keyed {
            self.__push(&mut (), keyed);
        }
    }
}

#[inline(always)]
fn better_keyed<K: Ord, T, const MAX: bool>((best, held): (K, T), (key, element): (K, T)) -> (K, T) {
    let is_better = replaces::<MAX>(best.cmp(&key));
    (select_unpredictable(is_better, key, best), select_unpredictable(is_better, element, held))
}

impl<K: Ord, T, const MAX: bool> Choose<K> for ExtremeByKey<K, T, MAX> {
    /// The place of the one element of a strip that is worth pushing, if any is.
    #[inline(always)]
    fn __choose(&mut self, cpu: Supported, keys: Column<'_, K>) -> Option<(usize, K)> {
        let all = keys.as_slice();
        let first = all.first()?;
        let place = if is_integer::<K>() {
            let mut best = copy_integer(first);
            for key in all {
                stay_scalar(cpu.compares_singly(size_of::<K>()));
                best = better::<K, MAX>(best, copy_integer(key));
            }
            if !self.wants(&best) {
                return None;
            }
            let is_best = |key: &K| *key == best;
            if MAX { all.iter().rposition(is_best)? } else { all.iter().position(is_best)? }
        } else {
            let (mut place, mut best) = (0, first);
            for (index, key) in all.iter().enumerate().skip(1) {
                if replaces::<MAX>(best.cmp(key)) {
                    (place, best) = (index, key);
                }
            }
            place
        };
        Some((place, keys.pick(place)))
    }
}

impl<K: Ord, T, const MAX: bool> Merge<(), Self> for ExtremeByKey<K, T, MAX> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        if let Some((key, element)) = part.0 {
            self.__push(&mut (), (key, element));
        }
        Ok(())
    }
}

impl<K: Ord, T, const MAX: bool> Finish<()> for ExtremeByKey<K, T, MAX> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<T> {
        self.0.map(|(_, element)| element)
    }
}
