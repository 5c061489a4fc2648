//! Float reductions of one strip. LLVM may not regroup floats, so the lanes are written out. Each
//! kernel is compiled here once for each level, unless this crate is unoptimised.

use super::VECTOR_BYTES;
use crate::level::Supported;
use crate::numbers::Primitive;
use core::ops::{Add, Mul};

/// Two AVX-512 vectors of `f64`.
pub const LANES: usize = 16;

/// The element types of `fmin` and `fmax`, and those that `#![reassociate]` gives lanes.
#[diagnostic::on_unimplemented(
    message = "this operator needs `f32` or `f64` elements, not `{Self}`",
    note = "for ordered types leave out the `f`, as in `min`; and use `copied` for references"
)]
pub trait Float: Primitive + PartialOrd + Into<f64> + Add<Output = Self> + Mul<Output = Self> {
    const INFINITY: Self;
    const NEG_INFINITY: Self;
    fn is_nan(self) -> bool;
    /// The way back from `into`.
    fn narrow(wide: f64) -> Self;
    /// Adds or multiplies each row into the lanes.
    fn fold_rows(cpu: Supported, multiplies: bool, lanes: &mut [f64; LANES], rows: &[[Self; LANES]]);
    /// The last greatest or the first least element, or NaN if there is nothing else.
    fn extreme(cpu: Supported, greatest: bool, elements: &[Self]) -> Self;
}

#[inline(always)]
fn fold_rows<F: Copy>(mut lanes: [F; LANES], rows: &[[F; LANES]], combine: impl Fn(F, F) -> F) -> [F; LANES] {
    for row in rows {
        for (lane, &element) in lanes.iter_mut().zip(row) {
            *lane = combine(*lane, element);
        }
    }
    lanes
}

#[inline(always)]
pub fn convert<A: Copy, B: Copy>(lanes: &[A; LANES], convert: impl Fn(A) -> B) -> [B; LANES] {
    let mut converted = [convert(lanes[0]); LANES];
    for (to, &from) in converted.iter_mut().zip(lanes) {
        *to = convert(from);
    }
    converted
}

/// Folds the upper half of the lanes into the lower, until one is left.
#[inline(always)]
pub fn fold_lanes<F: Copy>(lanes: [F; LANES], combine: impl Fn(F, F) -> F) -> F {
    let eight = |lane: usize| combine(lanes[lane], lanes[lane + 8]);
    let four = |lane: usize| combine(eight(lane), eight(lane + 4));
    let two = |lane: usize| combine(four(lane), four(lane + 2));
    combine(two(0), two(1))
}

/// `wins(a, b)` is a strict comparison, so the choice by it is exactly the vector instruction,
/// which passes over a NaN.
#[inline(always)]
fn extreme<F: Copy>(elements: &[F], worst: F, wins: impl Fn(F, F) -> bool) -> F {
    let better = |best: F, later: F| if wins(later, best) { later } else { best };
    let (Some(first), Some(last)) = (elements.first_chunk::<LANES>(), elements.last_chunk::<LANES>()) else {
        return elements.iter().copied().fold(worst, better);
    };
    // Seeing an element twice is harmless, so the two ends overlap the aligned rows between them.
    let unaligned = elements.as_ptr().addr().wrapping_neg() % VECTOR_BYTES / size_of::<F>();
    let lanes = fold_rows([worst; LANES], &[*first, *last], better);
    let lanes = fold_rows(lanes, elements[unaligned..].as_chunks().0, better);
    // Seeing the tree, LLVM would vectorise the rows only two lanes wide.
    fold_lanes(core::hint::black_box(lanes), better)
}

macro_rules! floats {
    ($($float:ident)*) => {$(
        impl Primitive for $float {}

        impl Float for $float {
            const INFINITY: Self = $float::INFINITY;
            const NEG_INFINITY: Self = $float::NEG_INFINITY;

            #[inline(always)]
            fn is_nan(self) -> bool {
                $float::is_nan(self)
            }

            #[inline(always)]
            fn narrow(wide: f64) -> Self {
                wide as $float
            }

            #[cfg_attr(optimised, inline(never))]
            #[cfg_attr(not(optimised), inline)]
            fn fold_rows(cpu: Supported, multiplies: bool, lanes: &mut [f64; LANES], rows: &[[Self; LANES]]) {
                // As a tuple they would cross the call in memory, and be loaded wider than they were stored.
                cpu.run_with((), (lanes, rows, (), ()), #[inline(always)] move |_, (), (lanes, rows, ..)| {
                    let own = convert(lanes, Self::narrow);
                    let own = if multiplies {
                        fold_rows(own, rows, Mul::mul)
                    } else {
                        fold_rows(own, rows, Add::add)
                    };
                    *lanes = convert(&own, Self::into);
                });
            }

            #[cfg_attr(optimised, inline(never))]
            #[cfg_attr(not(optimised), inline)]
            fn extreme(cpu: Supported, greatest: bool, elements: &[Self]) -> Self {
                let best = if greatest {
                    cpu.run(
                        elements,
                        #[inline(always)] |_, all| extreme(all, $float::NEG_INFINITY, |a, b| a > b)
                    )
                } else {
                    cpu.run(elements, #[inline(always)] |_, all| extreme(all, $float::INFINITY, |a, b| a < b))
                };
                if best != 0.0 && best.is_finite() {
                    return best;
                }
                // Lanes lose which zero came first, and whether an infinity came at all.
                let mut equals = elements.iter().copied().filter(|&element| element == best);
                if greatest { equals.next_back() } else { equals.next() }.unwrap_or($float::NAN)
            }
        }
    )*};
}
floats!(f32 f64);
