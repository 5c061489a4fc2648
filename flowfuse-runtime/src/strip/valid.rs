//! A strip of a source's own options, which needs no column where they have a validity bitmap.

use super::STRIP;
use super::chosen::Chosen;
use super::column::{Column, Sparse};
use super::flags::Flags;
use super::mask::Mask;
use super::mirror::Mirror;
use super::span::Span;
use super::storage::Storage;
use crate::bits::{BitSlice, bits};
use crate::level::Supported;
use crate::series::Series;
use crate::source::{Nullable, Origin, Plain};

/// If under one slot in this many has a value, a compress of the few costs less than to test them all.
const FEW: usize = 4;

/// It is pushed to like a [`Sparse`], but pushes of options that lie in a source are only counted.
pub enum Valid<'a, T> {
    Pushed(Sparse<'a, 'a, T>),
    InPlace { values: Plain<'a, T>, flags: Flags<'a>, room: &'a mut Storage, count: usize },
}

impl<'a, T> Valid<'a, T> {
    #[inline(always)]
    pub fn new(
        series: Series<T>,
        flags: &'a mut Storage,
        room: &'a mut Storage,
        source: Option<Nullable<'a, impl IntoIterator<Item = T>>>,
    ) -> Self {
        let Some(source) = source else { return Valid::Pushed(Sparse::new(series, flags, room)) };
        let (values, validity) = source.parts();
        let validity: BitSlice<'a> = validity.unwrap_or(bits(&[!0; STRIP / 8 + 8], 0, STRIP));
        Valid::InPlace { values, flags: Flags::new(flags, Some(validity)), room, count: 0 }
    }

    #[inline(always)]
    pub fn __push(&mut self, element: Option<T>) {
        match self {
            Valid::Pushed(sparse) => sparse.__push(element),
            Valid::InPlace { count, .. } => *count = count.wrapping_add(1),
        }
    }

    /// The values and their mask, or else the options that were pushed.
    #[inline(always)]
    fn masked(self, cpu: Supported) -> Result<(Mirror<'a, T>, Mask<'a>), Sparse<'a, 'a, T>> {
        match self {
            Valid::Pushed(sparse) => Err(sparse),
            Valid::InPlace { values, flags, room, count } => Ok((
                Mirror::new(Series::NEW, room, Some(Origin::Plain(values)), count),
                flags.mask(cpu, count),
            )),
        }
    }

    /// As [`Sparse::pack`].
    #[inline(always)]
    pub fn pack(self, cpu: Supported) -> Column<'a, T> {
        match self.masked(cpu) {
            Ok((values, mask)) => values.pack(mask, true),
            Err(sparse) => sparse.pack(cpu),
        }
    }

    /// As [`pack`](Self::pack), for a stage that ends in a compress of its own. If that stage `is_harmless`,
    /// it may get what the null slots hold too, and must then leave those out. It is also told where its
    /// elements lie.
    #[inline(always)]
    pub fn pack_later(
        self,
        cpu: Supported,
        is_harmless: bool,
    ) -> (Span<'a, T>, Option<Origin<'a, T>>, Nulls<'a>) {
        let (values, valid, room, count) = match self {
            Valid::InPlace { values, flags, room, count } => (values, flags.mask(cpu, count), room, count),
            Valid::Pushed(sparse) => return (Span::of(sparse.pack(cpu).into_slice(), 1), None, Nulls(None)),
        };
        let (values, count, nulls) = if is_harmless && valid.__count(true) * FEW >= count {
            (values, count, Some((valid, room)))
        } else {
            let all = Mirror::new(Series::NEW, room, Some(Origin::Plain(values)), count);
            (values.like(all.pack(valid, true).into_slice()), valid.__count(true), None)
        };
        (Span::of(&values.elements()[..count], 1), Some(Origin::Plain(values)), Nulls(nulls))
    }

    /// As [`Sparse::choose`].
    #[inline(always)]
    pub fn __choose(self, cpu: Supported) -> Chosen<'a, T> {
        match self.masked(cpu) {
            Ok((values, mask)) => values.__choose(mask, true),
            Err(sparse) => sparse.__choose(cpu),
        }
    }
}

/// The mask of the slots that have a value, if a stage has been given the others too, and room for one more.
pub struct Nulls<'a>(Option<(Mask<'a>, &'a mut Storage)>);

impl<'a> Nulls<'a> {
    /// `mask`, with no flag set for a null slot.
    #[inline(always)]
    pub fn without(self, mask: Mask<'a>) -> Mask<'a> {
        match self.0 {
            Some((valid, room)) => mask.and(valid, room),
            None => mask,
        }
    }
}
