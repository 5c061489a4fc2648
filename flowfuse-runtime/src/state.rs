//! What the states of all operators have in common, and small helpers for generated code.
//!
//! The helpers are `#[inline(always)]` and call nothing, which keeps debug builds quick.

/// A state that can start again, as it does for each segment.
pub trait Fresh {
    fn fresh(&self) -> Self;
}

/// A state that can be copied for one task of a parallel loop.
pub trait Fork {
    type Part: Fork<Part = Self::Part>;
    /// The state for the task that starts at `position` of the source.
    fn fork(&self, position: usize) -> Self::Part;
}

/// Implements [`Fresh`], and with `+ Fork` also [`Fork`], from the expression for a new state.
macro_rules! fresh {
    ([$($generics:tt)*] $state:ty, |$old:pat_param| $new:expr) => {
        impl<$($generics)*> $crate::state::Fresh for $state {
            #[inline]
            fn fresh(&self) -> Self {
                let $old = self;
                $new
            }
        }
    };
    ([$($generics:tt)*] $state:ty, |$old:pat_param| $new:expr, + Fork) => {
        $crate::state::fresh!([$($generics)*] $state, |$old| $new);

        impl<$($generics)*> $crate::state::Fork for $state {
            type Part = Self;

            #[inline]
            fn fork(&self, _position: usize) -> Self {
                $crate::state::Fresh::fresh(self)
            }
        }
    };
}
pub(crate) use fresh;

/// Ends a segment: gives its state, and leaves a new one.
#[inline]
pub fn restart<S: Fresh>(state: &mut S, template: &S) -> S {
    core::mem::replace(state, template.fresh())
}

/// The bound that an element needs when it goes by value to several consumers.
#[diagnostic::on_unimplemented(
    message = "`{Self}` goes by value to several consumers, so it must implement `Clone`",
    label = "this series is consumed more than once",
    note = "`count`, `map_ref` and predicates that take `&T` only borrow an element"
)]
pub trait SharedElement {
    fn share(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> SharedElement for T {
    #[inline(always)]
    fn share(&self) -> Self {
        self.clone()
    }
}

#[inline(always)]
pub fn clone<T: SharedElement>(element: &T) -> T {
    element.share()
}

/// Moves out of a slot that the schedule has filled.
#[inline(always)]
pub fn take<T>(slot: &mut Option<T>) -> T {
    unwrap(slot.take())
}

/// Moves an element from one place of a channel to the next.
#[inline]
pub fn shift<T>(to: &mut Option<T>, from: &mut Option<T>) {
    *to = from.take();
}

/// Borrows from a slot that the schedule has filled.
#[inline(always)]
pub fn peek<T>(slot: &Option<T>) -> &T {
    match slot {
        Some(value) => value,
        None => empty_slot(),
    }
}

#[inline(always)]
pub fn peek_mut<T>(slot: &mut Option<T>) -> &mut T {
    match slot {
        Some(value) => value,
        None => empty_slot(),
    }
}

/// The element of an option that a guard has found present.
#[inline(always)]
pub fn unwrap<T>(option: Option<T>) -> T {
    match option {
        Some(value) => value,
        None => empty_slot(),
    }
}

#[inline(always)]
pub fn is_present<T>(option: &Option<T>) -> bool {
    option.is_some()
}

/// The next element of the iterator in a slot that the schedule has filled.
#[inline(always)]
pub fn next<I: Iterator>(slot: &mut Option<I>) -> Option<I::Item> {
    match slot {
        Some(iterator) => iterator.next(),
        None => empty_slot(),
    }
}

/// Whether a slot holds this flag.
#[inline(always)]
pub fn is(slot: Option<bool>, flag: bool) -> bool {
    matches!(slot, Some(held) if held == flag)
}

#[cold]
pub(crate) fn empty_slot() -> ! {
    panic!("flowfuse read an empty slot; this is a bug in flowfuse")
}

#[inline(always)]
pub fn least(a: usize, b: usize) -> usize {
    if a < b { a } else { b }
}

/// A sink's result, which `take` gives as a temporary that the user's code may move or mutate. An error
/// about its type is then one about that call, and not about an argument.
pub struct Finished<T>(pub T);

impl<T> Finished<T> {
    #[inline]
    pub fn take(self) -> T {
        self.0
    }
}

/// The value of a block as a temporary.
#[inline]
pub fn result<T>(value: T) -> T {
    value
}

/// The most elements that an inner pipeline may hand on at once, given the length of a strip.
#[inline(always)]
pub fn chunk(strip: usize) -> usize {
    if strip == 0 { usize::MAX } else { strip }
}

/// How many elements of a source make at most a strip, when each becomes arrays of these lengths.
#[inline(always)]
pub fn spread<const N: usize>(strip: usize, lengths: [usize; N]) -> usize {
    lengths.iter().fold(strip, |strip, length| strip / length.next_power_of_two())
}

/// The elements of a search's next strip, at most. They grow, so that an early match stays cheap.
#[inline(always)]
pub fn stride(position: usize, strip: usize) -> usize {
    least(strip, least(position, strip).next_power_of_two().max(64))
}

/// How many elements of `width` bytes a search skims at a time: a few of the widest vectors.
#[inline(always)]
pub fn skim_length(width: usize) -> usize {
    if width == 1 { 256 } else { 128 }
}

/// A state of a machine that no run reaches.
#[cold]
pub fn impossible() -> ! {
    panic!("a flowfuse machine took a path that its processes rule out; this is a bug in flowfuse")
}

/// Drops what a loop has left of its sources, workers and states.
#[inline]
pub fn release<T>(_: T) {}

/// Attributes on a closure are stable only where it is an argument.
#[inline(always)]
pub fn inlined<T, F: FnMut(usize) -> T>(function: F) -> F {
    function
}
