//! `collect::<Int64Array>()` and its kin, which fill an array's buffers as the elements come.

use crate::bits::Bits;
use crate::error::check;
use crate::series::Series;
use crate::sinks::absorb::Append;
use crate::sinks::bitmap::{BitsIntake, CollectBits};
use crate::sinks::collect::{Collect, Spare};
use crate::sinks::collection::{Adding, Fill, Filled};
use crate::sinks::collection_choice::{ByStopping, Choosing, decided};
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Open, Progress, Push, State, Strip};
use arrow_array::builder::BooleanBufferBuilder;
use arrow_array::{ArrowPrimitiveType, BooleanArray, PrimitiveArray};
use core::marker::PhantomData;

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

impl<Values: Merge<(), Values>> Append for Buffers<Values> {
    fn append(&mut self, later: Self) {
        check(self.values.__merge(&mut (), later.values, Progress::UNKNOWN));
        check(self.validity.__merge(&mut (), later.validity, Progress::UNKNOWN));
    }
}

/// A validity bitmap, unless it would mark no null.
fn nulls(validity: CollectBits) -> Option<BooleanArray> {
    let validity = validity.__finish(&mut ());
    (validity.count_ones() != validity.len()).then(|| validity.into())
}

impl<P: ArrowPrimitiveType> From<Buffers<Collect<P::Native>>> for PrimitiveArray<P> {
    fn from(Buffers { values, validity }: Buffers<Collect<P::Native>>) -> Self {
        PrimitiveArray::new(
            values.__finish(&mut ()).into(),
            nulls(validity).map(|flags| flags.values().clone().into()),
        )
    }
}

impl From<Buffers<CollectBits>> for BooleanArray {
    fn from(Buffers { values, validity }: Buffers<CollectBits>) -> Self {
        let values = BooleanArray::from(values.__finish(&mut ()));
        BooleanArray::new(values.values().clone(), nulls(validity).map(|flags| flags.values().clone().into()))
    }
}

/// Serves primitive arrays. A strip's values go straight to their vector, and only its flags to a column.
pub struct Apart;

impl<T, P: ArrowPrimitiveType, Next> ByStopping<T, PrimitiveArray<P>, Next>
where
    Apart: Fill<T, PrimitiveArray<P>>,
{
    #[inline]
    pub fn __choose(&self) -> Choosing<PrimitiveArray<P>, Numbers<T, P>> {
        decided((Series::NEW, (), Filled::new()))
    }
}

type Numbers<T, P> = Filled<T, PrimitiveArray<P>, Apart>;

impl<P: ArrowPrimitiveType, T: Slot<P::Native>> Fill<T, PrimitiveArray<P>> for Apart {
    type Partial = Buffers<Collect<P::Native>>;

    #[inline(always)]
    fn fill(buffers: &mut Self::Partial, slots: impl Iterator<Item = T>) {
        let Buffers { values, validity } = buffers;
        values.__vec().extend(slots.map(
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
    fn reserve(buffers: &mut Self::Partial, count: usize) {
        buffers.values.__exactly(count);
    }
}

pub struct SlotIntake<'a, T, V> {
    values: Spare<'a, V>,
    validity: BitsIntake<'a>,
    slots: PhantomData<fn(T)>,
}

impl<'a, P: ArrowPrimitiveType, T: Slot<P::Native> + 'a> Open<'a, Mirror<'a, T>> for Numbers<T, P> {
    type Intake = SlotIntake<'a, T, P::Native>;

    #[inline(always)]
    fn __open(&'a mut self, strip: Strip, room: Mirror<'a, T>) -> Self::Intake {
        let Buffers { values, validity } = &mut self.0;
        let (values, validity) = (values.__open(strip, ()), validity.__open(strip, room.into_room()));
        SlotIntake { values, validity, slots: PhantomData }
    }
}

impl<T: Slot<V>, V: Default> Push<(), T> for SlotIntake<'_, T, V> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), slot: T) {
        if T::MAY_BE_NULL {
            self.validity.__push(&mut (), slot.get().is_some());
        }
        self.values.__push(&mut (), slot.get().unwrap_or_default());
    }
}

impl<T: Slot<V>, V> Intake for SlotIntake<'_, T, V> {
    #[inline(always)]
    fn __close(self) {
        if T::MAY_BE_NULL {
            self.validity.__close();
        }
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
