//! The least and greatest elements. With `MAX` a tie goes to the later element, and without it to
//! the earlier, as in std.

use super::collect::Progress;
use crate::level::Supported;
use crate::numbers::{copy_integer, integer_bounds, is_integer};
use crate::state::{fresh, take};
use crate::strip::column::Column;
use crate::strip::floats::Float;
use crate::strip::mirror::Mirror;
use core::cmp::Ordering;

/// Whether a later element replaces the best, given how the best compares with it.
#[inline(always)]
fn replaces<const MAX: bool>(best_to_later: Ordering) -> bool {
    matches!(best_to_later, Ordering::Greater) != MAX
}

/// Iterators go by `cmp`, from which a type's `Ord::min` and `Ord::max` may differ. An integer's do
/// not, and vectorise.
#[inline(always)]
fn better<T: Ord, const MAX: bool>(best: T, later: T) -> T {
    match (is_integer::<T>(), MAX) {
        (true, true) => best.max(later),
        (true, false) => best.min(later),
        (false, true) => core::cmp::max_by(best, later, T::cmp),
        (false, false) => core::cmp::min_by(best, later, T::cmp),
    }
}

/// `min` and `max`.
pub struct Extreme<T, const MAX: bool>(pub(crate) Option<T>);
fresh!([T, const MAX: bool] Extreme<T, MAX>, |_| Extreme(None), + Fork);

impl<T: Ord, const MAX: bool> Extreme<T, MAX> {
    #[inline(always)]
    pub fn push(&mut self, element: T) {
        if const { size_of::<T>() <= 16 } {
            self.0 = Some(match self.0.take() {
                Some(best) => better::<T, MAX>(best, element),
                None => element,
            });
        } else if self.0.as_ref().is_none_or(|best| replaces::<MAX>(best.cmp(&element))) {
            self.0 = Some(element);
        }
    }

    /// An integer's lane starts from the worst value, so that its loop is a plain reduction.
    #[inline(always)]
    pub fn open(&mut self) -> ExtremeLane<'_, T, MAX> {
        let best = integer_bounds().map(|(least, greatest)| if MAX { least } else { greatest });
        ExtremeLane { sink: self, best, count: 0 }
    }

    pub fn join(&mut self, part: Self, _: Progress) {
        if let Some(best) = part.0 {
            self.push(best);
        }
    }

    #[inline]
    pub fn finish(self) -> Option<T> {
        self.0
    }
}

pub struct ExtremeLane<'a, T, const MAX: bool> {
    sink: &'a mut Extreme<T, MAX>,
    best: Option<T>,
    count: usize,
}

impl<T: Ord, const MAX: bool> ExtremeLane<'_, T, MAX> {
    #[inline(always)]
    pub fn push(&mut self, element: T) {
        if is_integer::<T>() {
            self.best = Some(better::<T, MAX>(take(&mut self.best), element));
            self.count += 1;
        } else {
            self.sink.push(element);
        }
    }

    #[inline(always)]
    pub fn close(mut self) {
        if self.count > 0 {
            self.sink.push(take(&mut self.best));
        }
    }
}

/// `min_by` and `max_by`.
pub struct ExtremeBy<T, const MAX: bool>(pub(crate) Option<T>);
fresh!([T, const MAX: bool] ExtremeBy<T, MAX>, |_| ExtremeBy(None), + Fork);

impl<T, const MAX: bool> ExtremeBy<T, MAX> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, compare: &mut impl FnMut(&T, &T) -> Ordering, element: T) {
        match &self.0 {
            Some(best) if !replaces::<MAX>(compare(best, &element)) => {}
            _ => self.0 = Some(element),
        }
    }

    pub fn join(&mut self, compare: &mut impl FnMut(&T, &T) -> Ordering, part: Self, _: Progress) {
        if let Some(best) = part.0 {
            self.push(compare, best);
        }
    }

    #[inline]
    pub fn finish<W>(self, _: &mut W) -> Option<T> {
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, key: K, element: T) {
        if self.wants(&key) {
            self.0 = Some((key, element));
        }
    }

    /// The place of the one element of a strip that is worth pushing, if any is.
    #[inline(always)]
    pub fn choose(&self, _: Supported, keys: Column<'_, K>) -> Option<(usize, K)> {
        let all = keys.as_slice();
        let first = all.first()?;
        let place = if is_integer::<K>() {
            let mut best = copy_integer(first);
            for key in all {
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

    pub fn join(&mut self, part: Self, _: Progress) {
        if let Some((key, element)) = part.0 {
            self.push(key, element);
        }
    }

    #[inline]
    pub fn finish(self) -> Option<T> {
        self.0.map(|(_, element)| element)
    }
}

/// `fmin` and `fmax`.
pub struct FloatExtreme<F, const MAX: bool> {
    best: F,
    /// Whether any element was a number.
    found: bool,
}
fresh!([F: Float, const MAX: bool] FloatExtreme<F, MAX>, |_| FloatExtreme::NEW, + Fork);

impl<F: Float, const MAX: bool> FloatExtreme<F, MAX> {
    pub(crate) const NEW: Self =
        FloatExtreme { best: if MAX { F::NEG_INFINITY } else { F::INFINITY }, found: false };

    /// Written so that one instruction stands between each best and the next.
    #[inline(always)]
    pub fn push(&mut self, element: F) {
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

    #[inline(always)]
    pub fn open<'a>(&'a mut self, cpu: Supported, column: Mirror<'a, F>) -> FloatLane<'a, F, MAX> {
        FloatLane { sink: self, cpu, column }
    }

    pub fn join(&mut self, part: Self, _: Progress) {
        part.finish().into_iter().for_each(|best| self.push(best));
    }

    #[inline]
    pub fn finish(self) -> Option<F> {
        self.found.then_some(self.best)
    }
}

pub struct FloatLane<'a, F, const MAX: bool> {
    sink: &'a mut FloatExtreme<F, MAX>,
    cpu: Supported,
    column: Mirror<'a, F>,
}

impl<F: Float, const MAX: bool> FloatLane<'_, F, MAX> {
    #[inline(always)]
    pub fn push(&mut self, element: F) {
        self.column.push(element);
    }

    #[inline(always)]
    pub fn close(self) {
        self.sink.push(F::extreme(self.cpu, MAX, self.column.as_slice()));
    }
}
