//! `collect::<Int64Array>()` and its kin, which fill an array's buffers as the elements come.

use crate::bits::Bits;
use crate::sinks::bitmap::CollectBits;
use crate::sinks::collection::{Adding, Fill};
use crate::traits::Finish;
use alloc::vec::Vec;
use arrow_array::builder::BooleanBufferBuilder;
use arrow_array::{ArrowPrimitiveType, BooleanArray, PrimitiveArray};

/// An element that goes into an array of `V`s.
pub trait Slot<V>: Copy {
    const MAY_BE_NULL: bool;

    fn get(self) -> Option<V>;
}

macro_rules! slots {
    ($($slot:ty, $may_be_null:literal, |$this:ident| $option:expr;)*) => {$(
        impl<V: Copy> Slot<V> for $slot {
            const MAY_BE_NULL: bool = $may_be_null;

            #[inline(always)]
            fn get(self) -> Option<V> {
                let $this = self;
                $option
            }
        }
    )*};
}
slots! {
    V, false, |value| Some(value);
    &V, false, |value| Some(*value);
    Option<V>, true, |option| option;
    &Option<V>, true, |option| *option;
}

/// Adds a flag for each of the `slots`.
#[inline(always)]
fn append<T: Copy>(bitmap: &mut CollectBits, slots: &[T], flag: impl Fn(T) -> bool) {
    for slots in slots.chunks(64) {
        let mut flags = [0u8; 64];
        for (byte, &slot) in flags.iter_mut().zip(slots) {
            *byte = u8::from(flag(slot));
        }
        let mut word = 0;
        for (index, &eight) in flags.as_chunks().0.iter().enumerate() {
            // The product has the low bit of each byte in its top byte.
            word |= u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * index);
        }
        bitmap.append(word, slots.len());
    }
}

/// The flags as an array with no null.
impl From<Bits> for BooleanArray {
    fn from(bits: Bits) -> BooleanArray {
        let mut buffer = BooleanBufferBuilder::new(bits.len());
        buffer.append_packed_range(0..bits.len(), bits.as_bytes());
        BooleanArray::new(buffer.finish(), None)
    }
}

/// The values of an array, and whether each is valid, if its elements can say otherwise.
#[derive(Default)]
pub struct Buffers<Values> {
    values: Values,
    validity: CollectBits,
}

/// A validity bitmap, unless it would mark no null.
fn nulls(validity: CollectBits) -> Option<BooleanArray> {
    let validity = validity.finish(&mut ());
    (validity.count_ones() != validity.len()).then(|| validity.into())
}

impl<P: ArrowPrimitiveType> From<Buffers<Vec<P::Native>>> for PrimitiveArray<P> {
    fn from(Buffers { values, validity }: Buffers<Vec<P::Native>>) -> Self {
        PrimitiveArray::new(values.into(), nulls(validity).map(|flags| flags.values().clone().into()))
    }
}

impl From<Buffers<CollectBits>> for BooleanArray {
    fn from(Buffers { values, validity }: Buffers<CollectBits>) -> Self {
        let values = BooleanArray::from(values.finish(&mut ()));
        BooleanArray::new(values.values().clone(), nulls(validity).map(|flags| flags.values().clone().into()))
    }
}

impl<P: ArrowPrimitiveType, T: Slot<P::Native>> Fill<T, PrimitiveArray<P>> for Adding {
    type Partial = Buffers<Vec<P::Native>>;

    #[inline(always)]
    fn fill(buffers: &mut Self::Partial, slots: impl Iterator<Item = T>) {
        let Buffers { values, validity } = buffers;
        values.extend(slots.map(
            #[inline(always)]
            |slot| {
                if T::MAY_BE_NULL {
                    validity.append(u64::from(slot.get().is_some()), 1);
                }
                slot.get().unwrap_or_default()
            },
        ));
    }

    #[inline(always)]
    fn fill_at_once(buffers: &mut Self::Partial, slots: &[T]) -> bool {
        buffers.values.extend(slots.iter().map(|&slot| slot.get().unwrap_or_default()));
        if T::MAY_BE_NULL {
            append(&mut buffers.validity, slots, |slot| slot.get().is_some());
        }
        true
    }

    #[inline(always)]
    fn reserve(buffers: &mut Self::Partial, count: usize) {
        let _ = buffers.values.try_reserve(count);
    }
}

impl<T: Slot<bool>> Fill<T, BooleanArray> for Adding {
    type Partial = Buffers<CollectBits>;

    #[inline(always)]
    fn fill(buffers: &mut Self::Partial, slots: impl Iterator<Item = T>) {
        for slot in slots {
            buffers.values.append(u64::from(slot.get() == Some(true)), 1);
            if T::MAY_BE_NULL {
                buffers.validity.append(u64::from(slot.get().is_some()), 1);
            }
        }
    }

    #[inline(always)]
    fn fill_at_once(buffers: &mut Self::Partial, slots: &[T]) -> bool {
        append(&mut buffers.values, slots, |slot| slot.get() == Some(true));
        if T::MAY_BE_NULL {
            append(&mut buffers.validity, slots, |slot| slot.get().is_some());
        }
        true
    }
}

/// The array of any number of `slots`. Arrow's own `FromIterator` must be told how many they are.
pub(super) fn booleans(slots: impl Iterator<Item = Option<bool>>) -> BooleanArray {
    let mut buffers = Buffers::default();
    <Adding as Fill<_, BooleanArray>>::fill(&mut buffers, slots);
    buffers.into()
}
