//! Guards without a branch.
//!
//! Each node below such a guard gives an option, and each sink is offered one. Some functions here are
//! not `#[inline(always)]` on purpose. The optimiser then works on them before it inlines them, while it
//! still knows that a reference among their arguments can be read in any case, and so turns their `if`
//! into a choice between values. Where that would not be safe, the branch stays.

use crate::numbers::{BuiltIn, is_built_in, is_float};
use crate::optimiser::{held, whole};
use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

/// Whether a call would pack the fields of an `Option<T>` into one integer. A choice between two of those
/// stays one of integers, and vectors then shuffle each field in and out. Such a `T` holds no reference, and
/// so gains nothing by the call.
const fn is_packed<T>() -> bool {
    let (size, align) = (size_of::<T>(), align_of::<T>());
    align < align_of::<&()>() && align < size && size <= 16
}

/// What `node` makes of an element that it takes, if that `passes`.
#[inline(always)]
pub fn when<T, U>(passes: bool, element: T, node: impl FnOnce(T) -> Option<U>) -> Option<U> {
    #[inline]
    fn apart<T, U>(passes: bool, element: T, node: impl FnOnce(T) -> Option<U>) -> Option<U> {
        if passes { node(element) } else { None }
    }
    match const { is_packed::<U>() && align_of::<T>() < align_of::<&()>() } {
        true if passes => node(element),
        true => None,
        false => apart(passes, element, node),
    }
}

/// The same for a node that borrows the element, which is given back.
#[inline(always)]
pub fn when_lent<T, U>(passes: bool, element: T, node: impl FnOnce(&T) -> Option<U>) -> (Option<U>, T) {
    #[inline]
    fn apart<T, U>(passes: bool, element: T, node: impl FnOnce(&T) -> Option<U>) -> (Option<U>, T) {
        (if passes { node(&element) } else { None }, element)
    }
    if const { is_packed::<(U, T)>() } {
        (when(passes, &element, node), element)
    } else {
        apart(passes, element, node)
    }
}

/// The output of a `step` that only counts. Its state moves on only if the element `passes`.
#[inline(always)]
pub fn stepped<S: Copy, U>(passes: bool, state: &mut S, step: impl FnOnce(&mut S) -> U) -> Option<U> {
    let mut next = *state;
    let output = step(&mut next);
    *state = select_unpredictable(passes, next, *state);
    Some(output)
}

/// The element of a slot that the other side of the guard may take instead. A primitive serves both.
#[inline(always)]
pub fn either_side<T>(passes: bool, slot: &mut Option<T>) -> Option<T> {
    if is_built_in::<T>() {
        // SAFETY: those types are `Copy`.
        unsafe { core::ptr::read(slot) }
    } else if passes {
        slot.take()
    } else {
        None
    }
}

/// A copy of one of two primitives, if both are there.
///
/// The optimiser takes out what the two have in common, and forgets that the choice is unpredictable. In a
/// loop that `is_scalar` it would then make a branch of it, so there it is not shown how the first came
/// about.
#[inline(always)]
pub fn chosen<T>(is_first: bool, first: Option<&T>, second: Option<&T>, is_scalar: bool) -> Option<T> {
    if !is_built_in::<T>() {
        return None;
    }
    let (first, second) = (BuiltIn::of(first?).get()?, BuiltIn::of(second?).get()?);
    Some(select_unpredictable(is_first, if is_scalar { whole(first) } else { first }, second))
}

/// Whether an element `passes` and is what a search looks for, as one test. The optimiser would branch on
/// each of the two, and only both together are predictable.
#[inline(always)]
pub fn hits(passes: bool, flag: Option<bool>) -> bool {
    whole(usize::from(passes & or_neutral(flag, false))) != 0
}

/// Whether a conditional move can choose between two `T`s.
pub(crate) const fn is_small<T>() -> bool {
    size_of::<T>() <= 16 && !core::mem::needs_drop::<T>()
}

/// The value of an option, or anything if it has none.
#[inline]
fn or_anything<T>(option: Option<T>) -> MaybeUninit<T> {
    match option {
        Some(value) => MaybeUninit::new(value),
        None => MaybeUninit::uninit(),
    }
}

/// The value of an option, or zeros. A store that left holes uninitialised would be a branch.
#[inline(always)]
pub(crate) fn or_zeros<T>(option: Option<T>) -> MaybeUninit<T> {
    select_unpredictable(option.is_some(), or_anything(option), MaybeUninit::zeroed())
}

/// As `unwrap_or`, for a `T` without drop glue, by a choice that stays one.
#[inline(always)]
pub(crate) fn or_neutral<T>(option: Option<T>, neutral: T) -> T {
    let chosen = select_unpredictable(option.is_some(), or_anything(option), MaybeUninit::new(neutral));
    // SAFETY: the option's value is chosen only if it has one.
    unsafe { chosen.assume_init() }
}

/// The same for a float in a scalar loop. Its bits are chosen as an integer's, since before AVX-512 a choice
/// between floats becomes a branch.
#[inline(always)]
pub(crate) fn or_neutral_float<T>(option: Option<T>, neutral: T) -> T {
    assert!(is_float::<T>());
    let chosen = select_unpredictable(option.is_some(), held(or_anything(option)), MaybeUninit::new(neutral));
    // SAFETY: the option's value is chosen only if it has one, and a float is nothing but its bits.
    unsafe { held(chosen).assume_init() }
}

/// One step of a fold, if there is an element.
#[inline(always)]
pub(crate) fn folded<A, T>(so_far: A, element: Option<T>, worker: impl FnOnce(A, T) -> A) -> A {
    #[inline]
    fn apart<A, T>(so_far: A, element: Option<T>, worker: impl FnOnce(A, T) -> A) -> A {
        match element {
            Some(element) => worker(so_far, element),
            None => so_far,
        }
    }
    match (const { is_packed::<T>() }, element) {
        (true, Some(element)) => worker(so_far, element),
        (true, None) => so_far,
        (false, element) => apart(so_far, element, worker),
    }
}

/// The same for a reduction, which starts with its first element.
#[inline(always)]
pub(crate) fn reduced<T>(so_far: Option<T>, element: Option<T>, worker: impl FnOnce(T, T) -> T) -> Option<T> {
    match so_far {
        Some(so_far) => Some(folded(so_far, element, worker)),
        None => element,
    }
}
