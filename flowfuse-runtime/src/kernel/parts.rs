//! What a kernel hands over in a merge. Its type says whether the kernel can merge at all.
//!
//! Whether a sink can may depend on its type, so the expansion asks a probe, as in [`probe`](crate::probe).

use crate::error::Outcome;
use crate::traits::{Absorb, Merge, Progress};
use core::marker::PhantomData;
use core::ops::Deref;

/// A state that an earlier kernel can take in.
pub struct Part<S>(pub S);

/// Stands for an operator or a state that none can.
pub struct Serial<Operator>(PhantomData<fn() -> Operator>);

impl<Operator> Serial<Operator> {
    pub(crate) const NEW: Self = Serial(PhantomData);
}

/// What the first obstacle among [`Parts`] must be: none. rustc shows its name to users.
#[diagnostic::on_unimplemented(
    message = "[not-parallel] this kernel cannot merge, because of `{Self}`",
    label = "its input cannot be shared out",
    note = "a kernel can merge if every operator could run under `#![parallel]`, and its loop reads \
        only its parameters",
    note = "replace that operator as the page on parallel flows says, or feed all the input to one kernel"
)]
pub trait CanMerge {}

#[diagnostic::do_not_recommend]
impl CanMerge for () {}

/// A list of [`Part`]s and [`Serial`]s, as nested pairs.
pub trait Parts {
    /// The operator of the first `Serial`, or else `Otherwise`.
    type Obstacle<Otherwise>;
}

impl Parts for () {
    type Obstacle<Otherwise> = Otherwise;
}

impl<S> Parts for Part<S> {
    type Obstacle<Otherwise> = Otherwise;
}

impl<Operator> Parts for Serial<Operator> {
    type Obstacle<Otherwise> = Operator;
}

impl<First: Parts, Rest: Parts> Parts for (First, Rest) {
    type Obstacle<Otherwise> = First::Obstacle<Rest::Obstacle<Otherwise>>;
}

/// Whether anything merges a kernel. Only then are its parts in its type, and so kept from borrowing its
/// own variables.
///
/// The expansion gives an integer literal for it. A use of [`Parts`] makes that a `u8`, and otherwise
/// it falls back to `i32`.
pub trait Need: Sized {
    type Parts<P>;

    fn pack<P>(parts: P) -> Self::Parts<P>;
    fn unpack<P>(parts: Self::Parts<P>) -> P;
}

impl Need for u8 {
    type Parts<P> = P;

    fn pack<P>(parts: P) -> P {
        parts
    }

    fn unpack<P>(parts: P) -> P {
        parts
    }
}

impl Need for i32 {
    type Parts<P> = ();

    fn pack<P>(_: P) {}

    fn unpack<P>((): ()) -> P {
        crate::state::impossible()
    }
}

pub struct Packed<N, P>(N, P);

impl<P: Parts> Parts for Packed<u8, P> {
    type Obstacle<Otherwise> = P::Obstacle<Otherwise>;
}

pub fn pack<N: Need, P>(need: N, parts: P) -> Packed<N, N::Parts<P>> {
    Packed(need, N::pack(parts))
}

pub fn unpack<N: Need<Parts<P> = Q>, P, Q>(packed: Packed<N, Q>) -> P {
    N::unpack(packed.1)
}

type Types<S, W> = PhantomData<fn(S, W)>;

pub struct IfAbsorbs<S, W>(IfMerges<S, W>);
pub struct IfMerges<S, W>(Alone<S, W>);
pub struct Alone<S, W>(Types<S, W>);

/// The probe of a sink's state and its worker. It keeps no borrow.
#[inline(always)]
pub fn if_merges<S, W>(_: &S, _: &W) -> IfAbsorbs<S, W> {
    IfAbsorbs(IfMerges(Alone(PhantomData)))
}

impl<S, W> Deref for IfAbsorbs<S, W> {
    type Target = IfMerges<S, W>;

    fn deref(&self) -> &IfMerges<S, W> {
        &self.0
    }
}

impl<S, W> Deref for IfMerges<S, W> {
    type Target = Alone<S, W>;

    fn deref(&self) -> &Alone<S, W> {
        &self.0
    }
}

impl<S: Absorb<W>, W> IfAbsorbs<S, W> {
    pub fn __part(&self, state: S) -> Part<S::Part> {
        Part(state.into_part())
    }

    pub fn __take_in(&self, state: &mut S, worker: &mut W, part: Part<S::Part>) -> Outcome<()> {
        state.absorb(worker, part.0)
    }
}

impl<S: Merge<W, S>, W> IfMerges<S, W> {
    pub fn __part(&self, state: S) -> Part<S> {
        Part(state)
    }

    pub fn __take_in(&self, state: &mut S, worker: &mut W, part: Part<S>) -> Outcome<()> {
        state.__merge(worker, part.0, Progress::UNKNOWN)
    }
}

/// A sink whose type cannot merge, such as a `fold` of groups, or one of the user's that is no `MergeSink`.
pub struct SinkWithoutMerge;

impl<S, W> Alone<S, W> {
    pub fn __part(&self, _: S) -> Serial<SinkWithoutMerge> {
        Serial::NEW
    }

    pub fn __take_in(&self, _: &mut S, _: &mut W, _: Serial<SinkWithoutMerge>) -> Outcome<()> {
        crate::state::impossible()
    }
}
